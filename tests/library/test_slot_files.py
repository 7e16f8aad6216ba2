"""Slots' files, `--file` and `--set`, heard through the command with examples/looper.py."""

import base64
import json
import shutil
from pathlib import Path

import pytest
import soundfile
from pytest import approx
from websockets.sync.client import connect

from plugwire import library
from plugwire_client import ClientError
from support.faults import kill_engine
from support.server import Server, wait_until
from support.sounds import LOOPER, steady, upload

METERED = """
import runpy
from plugwire.sdk import Parameter

class Metered(runpy.run_path({source!r})["Looper"]):
    level = Parameter(0, 1, read_only=True)

    def process(self, block):
        super().process(block)
        block.report(self.level, float(block.output[0, -1]))
"""


def metered(folder):
    path = folder / "metered.py"
    path.write_text(METERED.format(source=LOOPER.rpartition(":")[0]))
    return f"loop={path}:Metered"


def shown(host):
    (file,) = host.rig().tracks[0].slots[0].files
    return file.file, file.missing


def plays(host, name, level, missing=False):
    wait_until(lambda: shown(host) == (name, missing))
    wait_until(lambda: host.get("loop", "level").plain == approx(level))


def choose(host, file):
    host.call("slot.set_file", slot="loop", key="sample", file=file)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server("--plugin", metered(tmp_path_factory.mktemp("looper"))) as started:
        yield started


@pytest.fixture
def host(server):
    host = server.client()
    upload(host, "half.wav", steady(0.5))
    upload(host, "quarter.wav", steady(0.25))
    choose(host, "HALF.wav")
    return host


def test_each_choice_is_one_undo_step(host):
    choose(host, "quarter.wav")
    choose(host, None)
    plays(host, None, 0)
    host.call("history.undo")
    plays(host, "quarter.wav", 0.25)
    host.call("history.undo")
    plays(host, "half.wav", 0.5)
    host.call("history.redo")
    plays(host, "quarter.wav", 0.25)


def test_refusals_keep_the_earlier_file(host):
    upload(host, "text.wav", b"no sound in here")
    for file, words in [
        ("text.wav", r"cannot load text\.wav.*RIFF"),
        ("halt.wav", r"nearest: half\.wav"),
        ("../half.wav", "no path"),
        (str(library.folder() / "half.wav"), "no path"),
    ]:
        with pytest.raises(ClientError, match=words):
            choose(host, file)
    with pytest.raises(ClientError, match="used by loop/sample"):
        host.call("files.remove", name="Half.wav")
    with pytest.raises(ClientError, match="nearest: sample"):
        host.call("slot.set_file", slot="loop", key="simple", file=None)
    plays(host, "half.wav", 0.5)


def test_it_outlasts_a_reload_and_the_engine(server, host):
    host.call("slot.reload", slot="loop")
    plays(host, "half.wav", 0.5)
    choose(host, "quarter.wav")
    kill_engine(server, host)
    plays(host, "quarter.wav", 0.25)


def test_it_outlasts_a_replacement_by_the_same_plugin(serve, tmp_path):
    (installed := tmp_path / "looping-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: looping\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[plugwire.processors]\nloop = metered:Metered\n")
    metered(tmp_path)
    host = serve("--plugin", "loop=Metered", env={"PYTHONPATH": str(tmp_path)}).client()
    upload(host, "half.wav", steady(0.5))
    choose(host, "half.wav")
    host.call("slot.replace", slot="loop", plugin="Metered")
    plays(host, "half.wav", 0.5)


def test_a_preset_names_its_file_even_a_missing_one(host):
    preset = host.call("slot.get_preset", slot="loop")["data"]
    assert b"plugwire/files" not in base64.b64decode(preset)
    choose(host, "quarter.wav")
    host.call("slot.set_preset", slot="loop", data=preset)
    plays(host, "half.wav", 0.5)
    choose(host, "quarter.wav")
    host.call("files.remove", name="half.wav")
    host.call("slot.set_preset", slot="loop", data=preset)
    plays(host, "half.wav", 0, missing=True)
    upload(host, "half.wav", steady(0.5))
    plays(host, "half.wav", 0.5)


def test_parts_that_are_sent_without_waiting_keep_their_order(server, host):
    content = steady(0.125, 100)
    with connect(f"ws://{server.printed('Console').split('/')[2]}/rpc") as socket:
        for offset in range(0, len(content), 4):
            data = base64.b64encode(content[offset : offset + 4]).decode()
            params = {"name": "parts.wav", "data": data, "offset": offset, "size": len(content)}
            socket.send(json.dumps({"jsonrpc": "2.0", "method": "files.upload", "params": params}))
        wait_until(
            lambda: "parts.wav" in [file["name"] for file in host.call("files.list")["files"]]
        )
    choose(host, "parts.wav")
    plays(host, "parts.wav", 0.125)


def test_a_rig_travels_by_its_files_names(serve, plugwire, tmp_path):
    rig, spec, out = tmp_path / "a.plugwire", metered(tmp_path), tmp_path / "out.wav"
    (source := tmp_path / "half.wav").write_bytes(steady(0.5))
    first = serve(
        *(rig, "--plugin", spec, "--file", f"loop/sample={source}"),
        *("--plugin", "builtin:gain", "--set", "gain/gain=-6.0206 dB"),
    )
    first.stop()
    assert "copied into the library" in first.errors
    source.unlink()
    assert plugwire("render", rig, "--seconds", 0.1, "--output", out).stderr == ""
    assert soundfile.read(out)[0] == approx(0.25, abs=1e-4)

    shutil.rmtree(library.folder())
    code = Path(spec.removeprefix("loop=").rpartition(":")[0])
    code.rename(aside := tmp_path / "aside")
    host = serve(rig).client()
    assert (host.rig().tracks[0].slots[0].status, shown(host)[0]) == ("missing", "half.wav")
    aside.rename(code)
    host.call("slot.reload", slot="loop")
    plays(host, "half.wav", 0, missing=True)
    assert "loop lacks its sample: half.wav is not in" in host.rig().problems[0].message
    host.call("slot.reload", slot="loop")
    assert "half.wav is not in" in plugwire("render", rig, "--seconds", 0.1, "--output", out).stderr
    upload(host, "Half.wav", steady(0.125))
    plays(host, "half.wav", 0.125)
    assert host.rig().problems == []


def test_a_render_has_both_from_its_first_sample_and_stores_nothing(plugwire, tmp_path):
    (source := tmp_path / "a=b.wav").write_bytes(steady(0.5))
    done = plugwire(
        *("render", "--plugin", LOOPER, "--plugin", "builtin:gain", "--seconds", 0.1),
        *("--file", f"looper/sample={source}", "--set", "gain/Gain=-20 --plain"),
        *("--output", tmp_path / "out.wav"),
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert soundfile.read(tmp_path / "out.wav")[0] == approx(0.05, abs=1e-6)
    assert not library.folder().exists()


def test_a_start_that_fails_leaves_no_copy(plugwire, tmp_path):
    (source := tmp_path / "half.wav").write_bytes(steady(0.5))
    done = plugwire(
        *("serve", tmp_path / "a.plugwire", "--plugin", LOOPER, "--device", "virtual"),
        *("--port", 0, "--osc-port", 0, "--oscquery-port", 0),
        *("--file", f"looper/sample={source}", "--set", "looper/speed=1"),
    )
    assert done.returncode == 1
    assert "no parameter of looper named 'speed'" in done.stderr
    assert (library.listing(), list(tmp_path.iterdir())) == ([], [source])
