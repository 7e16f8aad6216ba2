import pytest

from plugwire_client import Client
from support.server import Server


@pytest.fixture(scope="session")
def gain_server():
    """Two gains, `a` and `b`, for tests that leave it running."""
    with Server("--plugin", "a=builtin:gain", "--plugin", "b=builtin:gain") as server:
        yield server


@pytest.fixture
def host(gain_server):
    """A blocking client of `gain_server`, whose gains are stopped at 0 dB with no lanes."""
    with Client(gain_server.url, name="script") as client:
        client.stop()
        client.locate(0)
        for slot in "ab":
            client.set_lane(slot, "gain", [])
            client.set_mode(slot, "gain", "touch")
            client.set(slot, "gain", plain=0)
        yield client
