from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from plugwire.formats.vst3 import objects
from plugwire.formats.vst3.discovery import describe
from plugwire.formats.vst3.plugin import load
from support import probe


class RecordingHost:
    """Keeps each call as (method, *arguments)."""

    def __init__(self):
        self.calls = []
        self.guarded = 0

    def __getattr__(self, method):
        return lambda *arguments: self.calls.append((method, *arguments))

    @contextmanager
    def running_plugin_code(self):
        self.guarded += 1
        yield


@pytest.fixture
def host():
    return RecordingHost()


@pytest.fixture
def other_host():
    return RecordingHost()


@pytest.fixture
def zam_info():
    return lambda name: describe(Path(f"/usr/lib/vst3/{name}.vst3"))[0]


@pytest.fixture
def zam(zam_info, host):
    """Loads a Zam plug-in by name, and closes it after the test."""
    with ExitStack() as stack:
        yield lambda name: stack.enter_context(closing(load(zam_info(name), host)))


@pytest.fixture
def log(tmp_path, monkeypatch):
    path = tmp_path / "probe.log"
    monkeypatch.setenv("PROBE_LOG", str(path))
    before = set(objects._living)
    yield path
    assert probe.violations(path) == []
    assert set(objects._living) <= before, "host objects leaked"


@pytest.fixture
async def start(log, host):
    with ExitStack() as stack:

        def start(name="Probe", variant="v1", host=host):
            info = next(info for info in describe(probe.build(variant)) if info.name == name)
            return stack.enter_context(closing(load(info, host)))

        yield start
