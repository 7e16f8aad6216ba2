"""Keeps tests away from the user's files and sound, and offers the running product."""

import compileall
import ctypes.util
import faulthandler
import os
import sys
from contextlib import ExitStack

import pytest

from support.browser import chromium
from support.jack import private_jack
from support.peer import peer_process
from support.server import Server, run

# These start first, so that no worker is left alone with one of them at the end.
_LONGEST = [
    *("test_remap", "test_saved_rigs", "test_installs", "test_null", "test_plugin_faults"),
    *("test_sanitizers", "test_midi_ports", "test_remap_states", "test_lan", "test_reconfigure"),
    *("test_render_command", "test_engine_loss", "test_live_takes", "test_device_loss"),
    *("test_exact_replay", "test_kept_input", "test_survey", "test_jack_client", "test_pipewire"),
]
_LONG_AREAS = {"web", "limits", "access", "osc", "conformance"}


def pytest_configure(config):
    """Hundreds of processes start. None should compile our source, or spin up BLAS threads."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.dont_write_bytecode = False
    if "PYTEST_XDIST_WORKER" not in os.environ:
        for folder in ("server", "client", "schemas"):
            compileall.compile_dir(config.rootpath / folder, quiet=2)


def pytest_collection_modifyitems(items):
    ranks = {name: rank for rank, name in enumerate(_LONGEST)}

    def place(path):
        return ranks.get(path.stem, len(ranks)), path.parent.name not in _LONG_AREAS

    items.sort(key=lambda item: place(item.path))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item):
    """pytest-timeout stops watching a test once it has failed, so its teardown could hang."""
    seconds = float(item.config.getini("timeout"))
    faulthandler.dump_traceback_later(seconds, exit=True, file=sys.__stderr__)
    try:
        return (yield)
    finally:
        faulthandler.cancel_dump_traceback_later()


_LIBM = ctypes.CDLL(ctypes.util.find_library("m"))
_LIBM.fegetenv(_FLOAT_MODE := ctypes.create_string_buffer(64))


def pytest_runtest_setup():
    """Loading a plug-in that was built with -ffast-math changes the loader's floating point."""
    _LIBM.fesetenv(_FLOAT_MODE)


def _isolate(monkeypatch, home):
    for kind in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))
    monkeypatch.setenv("PROBE_LOG", str(home / "probe.log"))


@pytest.fixture(scope="session", autouse=True)
def session_environment(tmp_path_factory):
    """What fixtures of a wider scope than one test see."""
    base = tmp_path_factory.getbasetemp()
    whole_run = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as monkeypatch:
        _isolate(monkeypatch, tmp_path_factory.mktemp("home"))
        monkeypatch.setenv("XDG_CACHE_HOME", str(whole_run / "cache"))
        # A machine may have hundreds. Tests of LV2 name the bundles that they need.
        monkeypatch.setenv("LV2_PATH", str(tmp_path_factory.mktemp("lv2")))
        monkeypatch.setenv("JACK_NO_START_SERVER", "1")
        monkeypatch.setenv("JACK_DEFAULT_SERVER", "plugwire-test-absent")
        monkeypatch.setenv("PIPEWIRE_REMOTE", "plugwire-test-absent")
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={whole_run}/absent")
        yield


@pytest.fixture(autouse=True)
def user_folders(tmp_path_factory, monkeypatch):
    """Holds this test's config, data and state folders. The scan cache is shared."""
    home = tmp_path_factory.mktemp("home")
    _isolate(monkeypatch, home)
    return home


@pytest.fixture
def probe_log(user_folders):
    """Where the Probes that this test starts write."""
    return user_folders / "probe.log"


@pytest.fixture
def plugwire():
    """Runs the command to its end: plugwire(*args) -> CompletedProcess."""
    return run


@pytest.fixture
def serve():
    """Starts servers that stop with the test: serve(*args, env=None) -> Server."""
    with ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(Server(*args, **options))


@pytest.fixture
def jack(monkeypatch):
    """A running JACK server, which is the default for whatever this test starts."""
    with private_jack() as server:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
        yield server


@pytest.fixture(scope="module")
def ask_peer():
    """Runs a function of support.peer: ask_peer(function, *args) -> its result."""
    with peer_process() as ask:
        yield ask


@pytest.fixture(scope="module")
def browser():
    """Playwright occupies the thread's event loop, so its modules can hold no async tests."""
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()
