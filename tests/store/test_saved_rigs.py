"""Rig files as `serve` and `render` use them."""

import asyncio
import os
import random
import resource
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import soundfile

from plugwire.engine.catalog.catalog import Catalog
from plugwire.rig import store
from plugwire.rig.loading.finder import Finder
from support import probe
from support.server import wait_until

GAIN = ("--plugin", "builtin:gain")
FREE = ("--device", "virtual", "--port", 0, "--osc-port", 0, "--oscquery-port", 0)
VOLUME = Path(__file__).parents[2] / "examples" / "volume.py"


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "rigs").mkdir()
    return tmp_path / "rigs" / "show.plugwire"


def files(rig):
    return {path.name: path.read_bytes() for path in rig.parent.iterdir()}


def slots(host):
    return {slot.name: slot for track in host.rig().tracks for slot in track.slots}


def assert_refused(result, words):
    assert result.returncode
    assert words in result.stderr.splitlines()[-1]
    assert "Traceback" not in result.stderr


def test_a_reply_means_that_it_is_on_disk(serve, rig):
    server = serve(rig, "--plugin", "builtin:synth")
    host = server.client()
    host.call("slot.add", plugin="builtin:gain")
    assert store.read(rig).slots["gain"].state
    host.set_lane("gain", "pan", [(1, 0.25)])
    assert store.read(rig).param("gain", "pan").lane.points() == [(1, 0.25)]
    host.set_mode("gain", "pan", "read")
    assert store.read(rig).param("gain", "pan").mode == "read"
    host.call("history.undo")
    assert store.read(rig).param("gain", "pan").lane is None
    host.call("transport.set_tempo", tempo=90)
    assert store.read(rig).settings.tempo == 90
    host.record()
    host.set("gain", "gain", 0.3)
    host.stop()
    assert store.read(rig).param("gain", "gain").lane.points() == host.lane("gain", "gain").points
    host.call("slot.set_program", slot="synth", program="Bass")
    before = slots(host)["synth"]
    server.stop(signal.SIGKILL)
    again = slots(serve(rig, "--plugin", "builtin:synth").client())
    assert list(again) == ["synth", "gain"]
    assert [p.text for p in again["synth"].parameters] == [p.text for p in before.parameters]


@pytest.mark.parametrize("seed", range(2))
def test_a_kill_costs_a_take_half_a_second_at_most(serve, rig, seed):
    chance = random.Random(seed)
    server = serve(rig, *GAIN, "--thinning", 0)
    host = server.client()
    host.set_lane("gain", "pan", [(0, 0)])
    host.record()
    host.call("edit.begin", slot="gain", param="pan")
    fatal, sent = chance.uniform(0.8, 1.4), []
    while (position := host.call("transport.get")["position"]) < fatal:
        sent.append((position, chance.uniform(0.1, 1)))
        host.call("edit.perform", slot="gain", param="pan", value=sent[-1][1])
        wait_until(lambda at=position: host.call("transport.get")["position"] > at + 0.03)
    server.stop(signal.SIGKILL)
    lane = store.read(rig).param("gain", "pan").lane
    assert lane.times[-1] >= position - 0.5
    for at, value in sent:
        assert at > position - 0.5 or np.abs(lane.values - value).min() < 1e-6
    server = serve(rig)
    assert server.client().lane("gain", "pan").points == lane.points()
    assert server.stop() == 0
    assert list(files(rig)) == [rig.name]
    assert store.read(rig).param("gain", "pan").lane == lane


def test_a_second_server_and_a_failed_start_change_nothing(serve, plugwire, rig, tmp_path):
    server = serve(rig, *GAIN)
    server.client().set("gain", "pan", 0.125)
    (link := tmp_path / "link").symlink_to(rig)
    assert_refused(plugwire("serve", link, *FREE), "in use")
    new = rig.with_name("new.plugwire")
    assert_refused(plugwire("serve", new, *FREE, "--port", server.port), str(server.port))
    assert_refused(plugwire("render", new, "--output", tmp_path / "a.wav"), "no rig")
    assert server.stop() == 0
    assert store.read(rig).param("gain", "pan").value == 0.125
    before = files(rig)
    bad = ("--plugin", "builtin:delay", "--plugin", "builtin:nope", "--glide", 0.5)
    assert_refused(plugwire("serve", rig, *FREE, *bad), "nope")
    assert files(rig) == before == {rig.name: rig.read_bytes()}


def test_a_rig_with_no_name_is_kept_only_if_changed(serve, user_folders, tmp_path):
    soundfile.write(tmp_path / "in.wav", np.zeros((24000, 2)), 48000)
    played, used = serve("--input", tmp_path / "in.wav"), serve(*GAIN)
    host = played.client()
    assert host.call("transport.get")["loop"] in ([0, 0.5], {"start": 0, "end": 0.5})
    host.call("note.on", slot="synth", pitch=60)
    host.call("note.control", slot="synth", controller=129, value=1)
    host.call("note.control", slot="synth", controller=64, value=1)
    host.call("transport.locate", position=0.25)
    host.stop()
    used.client().set("gain", "pan", 0.125)
    assert (played.stop(), used.stop()) == (0, 0)
    kept = Path(used.printed("Rig"))
    assert list(user_folders.rglob("*.plugwire*")) == [kept]
    assert f"kept as {kept}" in used.errors
    assert "kept" not in played.errors
    assert store.read(kept).param("gain", "pan").value == 0.125


def test_a_moved_plugin_is_kept_while_missing_and_found_again(serve, plugwire, rig, tmp_path):
    bundle = shutil.copytree(probe.build(), tmp_path / "old" / "Probe.vst3")
    script = shutil.copy(VOLUME, tmp_path / "old")
    server = serve(rig, "--plugin", bundle, "--plugin", f"{script}:Volume")
    host = server.client()
    host.set_lane("probe", "level", [(0, 0), (0.25, 1)])
    host.set("probe", "other", 0.75)
    host.call("transport.set_loop", start=0, end=0.5)
    server.stop()
    state = store.read(rig).slots["probe"].state
    moved = bundle.parent.rename(tmp_path / "new")

    server = serve(rig)
    found = slots(server.client())
    assert [slot.status for slot in found.values()] == ["missing", "missing"]
    assert next(p.value for p in found["probe"].parameters if p.key == "other") == 0.75
    server.stop()
    assert store.read(rig).slots["probe"].state == state

    before, sound = files(rig), tmp_path / "out.wav"
    result = plugwire("render", rig, "--plugin-path", moved, "--rate", 32000, "--output", sound)
    assert result.returncode == 0, result.stderr
    frames = soundfile.read(sound)[0]
    np.testing.assert_allclose(frames[:16000, 0], np.minimum(np.arange(16000) / 8000, 1), atol=1e-6)
    np.testing.assert_allclose(frames[:16000, 1], 0.75)
    assert files(rig) == before


def test_a_plugin_that_is_where_it_was_needs_no_scan(monkeypatch):
    plugin = Catalog().resolve(str(probe.build()))
    monkeypatch.delattr(Catalog, "scan")
    Finder(specs=[plugin.location])
    assert asyncio.run(Finder().stored(plugin)) == plugin


def test_a_state_that_an_older_version_refuses_is_kept(serve, rig):
    serve(rig, "--plugin", probe.build("v2")).stop()
    state = store.read(rig).slots["probe"].state
    serve(rig, "--plugin-path", probe.build("v1").parent).stop()
    assert store.read(rig).slots["probe"].state == state


def limit_files(server, size):
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_full_disk_is_told_once_and_loses_nothing(serve, rig):
    server = serve(rig, *GAIN)
    host = server.client()
    notices = host.notifications("notice", timeout=30)
    limit_files(server, rig.stat().st_size)
    points = [(n, n % 2) for n in range(20_000)]
    host.set_lane("gain", "pan", points)
    host.call("transport.set_tempo", tempo=90)
    blocks = host.call("engine.stats")["blocks"]
    wait_until(lambda: host.call("engine.stats")["blocks"] > blocks)
    assert store.read(rig).settings.tempo == 120
    (problem,) = server.client().rig().problems
    assert (problem.level, problem.slot) == ("error", None)
    assert "kept in memory" in problem.message
    limit_files(server, resource.RLIM_INFINITY)
    told = []
    for _, notice in notices:
        told.append(notice.message)
        if "saved again" in notice.message:
            break
    assert sum("cannot save" in message for message in told) == 1
    assert host.rig().problems == []
    model = store.read(rig)
    assert (model.settings.tempo, model.param("gain", "pan").lane.points()) == (90, points)


def test_edits_made_while_the_engine_is_stopped_are_saved(serve, rig):
    server = serve(rig, *GAIN)
    host, pid = server.client(), server.process.pid
    changes = host.notifications("problems.changed", timeout=30)
    engine = int(Path(f"/proc/{pid}/task/{pid}/children").read_text().split()[0])
    os.kill(engine, signal.SIGSTOP)
    try:
        host.set("gain", "pan", 0.125)
        assert f"kill -CONT {engine}" in next(changes).params.problems[0].message
        wait_until(lambda: store.read(rig).param("gain", "pan").value == 0.125)
    finally:
        os.kill(engine, signal.SIGCONT)
    assert next(changes).params.problems == []


def test_what_the_file_cannot_take_at_the_end_is_saved_elsewhere(serve, rig, user_folders):
    server = serve(rig, *GAIN)
    rig.unlink()
    server.client().set_lane("gain", "pan", [(1, 0.25)])
    assert server.stop() != 0
    (spare,) = user_folders.rglob("*.plugwire")
    assert str(spare) in server.errors
    assert "moved, deleted or replaced; put it back" in server.errors
    assert store.read(spare).param("gain", "pan").lane.points() == [(1, 0.25)]
