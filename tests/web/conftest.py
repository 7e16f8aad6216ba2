from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from support.console import opened

expect.set_options(timeout=30_000)


@pytest.fixture
def console(browser):
    """Opens pages that close with the test: console(server, width=, has_touch=, ...) -> Page."""
    with ExitStack() as stack:
        yield lambda server, **options: stack.enter_context(opened(browser, server, **options))
