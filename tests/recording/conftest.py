import pytest

from support.studio import studio as running_studio


@pytest.fixture(scope="module")
def shared_studio(tmp_path_factory):
    with running_studio(tmp_path_factory.mktemp("studio"), audio=None) as studio:
        yield studio


@pytest.fixture
def studio(shared_studio):
    """Stopped at 0, with a new Probe `p` that puts out its level and its other."""
    shared_studio.host.stop()
    shared_studio.call("transport.set_loop", end=None)
    shared_studio.call("transport.set_punch", end=None)
    shared_studio.host.locate(0)
    shared_studio.clear()
    shared_studio.call("track.add")
    shared_studio.add("Probe", "p", "Curves")
    return shared_studio


@pytest.fixture
def host(studio):
    return studio.host
