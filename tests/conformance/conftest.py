import pytest

from support.probe_host import KINDS, added, probe_server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with probe_server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(params=KINDS)
def slot(server, request):
    with added(server, request.param) as played:
        yield played
