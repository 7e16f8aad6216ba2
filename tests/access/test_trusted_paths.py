"""Neither a rig file nor a remote runs code that the user has not allowed."""

import asyncio

import pytest

from plugwire.errors import PlugwireError
from plugwire.hosting import PluginInfo
from plugwire.rig.loading.finder import Finder
from plugwire_client import ClientError
from plugwire_schemas import METHODS
from support import probe

SOURCE = """
from pathlib import Path
from plugwire.sdk import Processor

Path(__file__).with_name("ran").touch()

class Guest(Processor):
    def process(self, block):
        pass
"""


@pytest.fixture
def guest(tmp_path):
    (file := tmp_path / "guest.py").write_text(SOURCE)
    return file


def test_another_users_rig_runs_a_file_only_once_it_is_allowed(serve, plugwire, guest, tmp_path):
    rig, ran = tmp_path / "show.plugwire", tmp_path / "ran"
    serve(rig, "--plugin", f"{guest}:Guest", env={"XDG_CONFIG_HOME": tmp_path / "author"}).stop()
    ran.unlink()
    guest.write_text(SOURCE + "\n")  # Or the scan cache would stand in for the scanner.

    with serve(rig) as server:
        assert server.printed("Slot").endswith("missing")
        assert "not allowed it" in server.errors
        host = server.client()
        with pytest.raises(ClientError, match="--plugin-path"):
            host.call("slot.reload", slot="guest")
        for path in (f"{guest}:Guest", str(probe.build())):
            with pytest.raises(ClientError):
                host.call("slot.add", plugin=path, track="main")
            with pytest.raises(ClientError, match="no plug-in named"):
                host.call("slot.replace", plugin=path, slot="guest")
    render = ("render", rig, "--seconds", 0.1, "--output", tmp_path / "out.wav")
    assert "not allowed it" in plugwire(*render).stderr
    assert not ran.exists()

    assert plugwire("plugins", "--plugin-path", guest.parent).returncode == 0
    assert plugwire(*render).returncode == 0
    assert ran.exists()


def test_no_spelling_gets_round_the_allowed_paths(guest, tmp_path, monkeypatch, probe_log):
    (allowed := tmp_path / "guest").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    finder, files = Finder([allowed]), (guest, allowed / "../guest.py", "guest.py", "guest")
    for location in [*(f"{file}:Guest" for file in files), str(probe.build())]:
        for kind in ("python", "vst3"):
            with pytest.raises(PlugwireError, match=r"not allowed|not installed"):
                asyncio.run(finder.stored(PluginInfo(kind, "0" * 32, "Guest", location)))
    assert not (tmp_path / "ran").exists()
    assert not probe_log.exists()


def test_no_method_takes_a_path():
    places = {"path", "file", "folder", "location", "url"}
    taken = [(name, f) for name, m in METHODS.items() for f in m.params.model_fields if f in places]
    # That is a name in the library, and tests/library shows that a path is refused there.
    assert taken == [("slot.set_file", "file")]
