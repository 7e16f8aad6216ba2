"""While a sync hangs, edits go on sounding, and replies go on waiting."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
import soundfile
from websockets.sync.client import connect

from plugwire.rig import store
from plugwire_client import ClientError
from support import probe
from support.server import PATIENCE, Server, wait_until


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("slow")


@pytest.fixture(scope="module")
def server(folder):
    shim, source = folder / "held_sync.so", Path(__file__).with_name("held_sync.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, source, "-ldl"], check=True)
    env = {"LD_PRELOAD": shim, "SYNC_GATE": folder / "gate", "XDG_CONFIG_HOME": folder / "config"}
    args = "--plugin", f"p={probe.build()}", "--capture", folder / "out.wav", "--glide", 0
    with Server(folder / "show.plugwire", *args, env=env) as running:
        yield running


@pytest.fixture
def gate(server, folder):
    (path := folder / "gate").touch()
    yield path
    path.unlink(missing_ok=True)


def call(method, id, **params):
    return {"jsonrpc": "2.0", "id": id, "method": method, "params": params}


def next_reply(socket):
    while "method" in (message := json.loads(socket.recv(PATIENCE))):
        pass
    return message


def sounds(folder, level):
    return soundfile.read(folder / "out.wav", start=-1)[0][:, 0].tolist() == [level]


SAVING = [
    (1 / 8, call("transport.set_tempo", "held", tempo=90)),
    (2 / 8, [call("transport.set_loop", "held", end=2.0)]),
    (3 / 8, call("track.add", "held")),
    (4 / 8, call("surfaces.allow", "held", host="192.0.2.1", allowed=True)),
]


@pytest.mark.parametrize(("level", "saving"), SAVING, ids=["tempo", "batch", "track", "device"])
def test_an_edit_overtakes_a_reply_that_waits_for_the_disk(server, folder, gate, level, saving):
    with connect(f"ws://127.0.0.1:{server.port}/rpc") as socket:
        socket.send(json.dumps(saving))
        wait_until(lambda: gate.stat().st_size)
        socket.send(json.dumps(call("edit.set", "edit", slot="p", param="level", value=level)))
        assert next_reply(socket)["id"] == "edit"
        wait_until(lambda: sounds(folder, level))
        socket.send(json.dumps(call("clock.get", "clock")))
        assert next_reply(socket)["id"] == "clock"
        gate.unlink()
        done = {"jsonrpc": "2.0", "id": "held", "result": None}
        reply = next_reply(socket)
        assert (reply[0] if isinstance(saving, list) else reply).keys() == done.keys()


def test_held_calls_act_and_are_answered_in_order(server, folder, gate):
    with connect(f"ws://127.0.0.1:{server.port}/rpc") as socket:
        for tempo in range(60, 100):
            socket.send(json.dumps(call("transport.set_tempo", tempo, tempo=tempo)))
        socket.send(json.dumps(call("transport.get", "get")))
        assert next_reply(socket)["result"]["tempo"] == 99
        subprocess.run(
            ["oscsend", "127.0.0.1", str(server.osc_port), "/param/p/level", "f", "1"], check=True
        )
        wait_until(lambda: sounds(folder, 1))
        gate.unlink()
        assert [next_reply(socket)["id"] for _ in range(40)] == [*range(60, 100)]
    assert store.read(folder / "show.plugwire").settings.tempo == 99


def test_a_device_that_cannot_be_stored_is_refused(server, folder):
    host, stored = server.client(), folder / "config" / "plugwire" / "devices.json"
    stored.unlink(missing_ok=True)
    stored.mkdir(parents=True)
    with pytest.raises(ClientError, match=r"devices\.json"):
        host.call("surfaces.allow", host="192.0.2.2", allowed=True)
    assert "192.0.2.2" not in str(host.call("surfaces.list"))


def test_a_file_that_is_replaced_during_a_commit_is_left_whole(server, folder, gate):
    rig, host = folder / "show.plugwire", server.client()
    theirs = Path(shutil.copy(rig, folder / "theirs"))
    content = theirs.read_bytes()
    with connect(f"ws://127.0.0.1:{server.port}/rpc") as socket:
        socket.send(json.dumps(call("transport.set_tempo", 1, tempo=200)))
        wait_until(lambda: gate.stat().st_size)
        theirs.replace(rig)
        gate.unlink()
        next_reply(socket)
    (problem,) = host.rig().problems
    assert rig.read_bytes() == content
    assert store.read(Path(problem.message.split()[-2])).settings.tempo == 200
