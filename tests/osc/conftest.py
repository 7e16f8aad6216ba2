from contextlib import ExitStack

import pytest

from support import probe
from support.osc import Surface
from support.server import Server


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", f"p={probe.build()}", "--plugin", "builtin:gain") as running:
        yield running


@pytest.fixture(scope="module")
def host(server):
    return server.client()


@pytest.fixture
def surface(server):
    with Surface(server) as opened:
        yield opened


@pytest.fixture
def subscriber(server):
    """Makes surfaces that have had their first dump."""

    def subscribe():
        opened = stack.enter_context(Surface(server))
        opened.send("/subscribe")
        opened.expect("/param/gain/meter/text")
        return opened

    with ExitStack() as stack:
        yield subscribe
