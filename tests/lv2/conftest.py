import pytest

from support.engine import Engine
from support.lv2 import Lv2Probe, type_in


@pytest.fixture(scope="session")
def built_probe(tmp_path_factory):
    return Lv2Probe(tmp_path_factory.mktemp("lv2-probe"))


@pytest.fixture
def probe(built_probe, monkeypatch):
    """Fails the test if the host breaks one of LV2's rules, or leaves an instance behind."""
    monkeypatch.setenv("LV2_PATH", str(built_probe.folder))
    before = built_probe.instances
    yield built_probe
    assert built_probe.take_broken_rule() is None
    assert built_probe.instances == before


@pytest.fixture
async def engine(probe):
    async with Engine.opened(block=128) as engine:
        yield engine


@pytest.fixture
def add_probe(engine, probe):
    """Adds a probe that plays the named signal: await add_probe("Level", split=32)."""

    async def add(signal=None, variant="", **options):
        slot = await engine.add(probe.info(variant), **options)
        if signal:
            type_in(slot, Signal=signal)
        return slot

    return add
