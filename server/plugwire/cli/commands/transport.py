"""`plugwire play` and `plugwire stop`: work a running server's transport."""

from plugwire.cli import remote


def play(url: remote.Url = None) -> None:
    """Start a running server's transport."""
    remote.talk(url, lambda host: host.play())


def stop(url: remote.Url = None) -> None:
    """Stop a running server's transport, and end any take."""
    remote.talk(url, lambda host: host.stop())
