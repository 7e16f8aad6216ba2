"""One server for each module, which every test finds as it was at the start."""

import pytest

from support import probe
from support.server import Server


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", f"p={probe.build()}", "--plugin", "builtin:gain") as running:
        yield running


@pytest.fixture(scope="module")
def connection(server):
    return server.client()


@pytest.fixture
def host(connection):
    yield connection
    while connection.rig().history.undo:
        connection.call("history.undo")
