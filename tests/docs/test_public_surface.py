"""What is public may grow, and may not change."""

import plugwire


def test_nothing_that_was_promised_has_changed(surface):
    assert sorted(surface.frozen() - surface.current()) == []


def test_nothing_becomes_public_unnoticed(surface):
    assert sorted(surface.current() - surface.frozen()) == [], "if it is meant, run `make docs`"


def test_the_server_package_itself_exports_nothing():
    assert plugwire.__all__ == []
