import pytest

from support import probe
from support.engine import Engine


@pytest.fixture
def log(tmp_path, monkeypatch):
    """The Probe's log. A broken host rule in it fails the test."""
    path = tmp_path / "probe.log"
    monkeypatch.setenv("PROBE_LOG", str(path))
    yield path
    assert probe.violations(path) == []


@pytest.fixture
async def engine(log):
    async with Engine.opened() as engine:
        yield engine
