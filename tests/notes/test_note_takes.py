"""Takes of notes on a real server: they null, loop, undo and outlast a crash."""

import signal

import numpy as np
import pytest
import soundfile

from plugwire_client import ClientError
from support import lv2, probe
from support.engine import RATE
from support.server import Server, run, wait_until

SYNTHS = {
    "python": "builtin:synth",
    "vst3": "Probe Synth",
    "lv2": "lv2:http://drobilla.net/plugins/mda/EPiano",
}
RULER_FRAMES = 2**23
PEDAL, BEND = 64, 129


def position(host):
    return host.call("transport.get")["position"]


def play_on(host, seconds):
    goal = host.now() + seconds
    wait_until(lambda: host.now() > goal, interval=0.002)


def recorded(host, slot="synth"):
    return host.call("notes.get", slot=slot)


def pitches(host):
    return [note["pitch"] for note in recorded(host)["notes"]]


def pedal(host):
    return host.get("synth", "pedal").value


@pytest.fixture(scope="module")
def take_and_render(tmp_path_factory):
    """Each instrument has an output of its own, and the last tells the position."""
    folder = tmp_path_factory.mktemp("null")
    (folder / "mda.lv2").symlink_to(lv2.INSTALLED / "mda.lv2")
    common, env = (
        [folder / "a.plugwire", "--plugin-path", probe.build().parent],
        {"LV2_PATH": folder},
    )
    flags = ["--plugin", "builtin:gain", "--channels", 5, "--capture", folder / "take.wav"]
    with Server(*common, *flags, env=env) as server:
        host = server.client()
        host.call("track.remove", track="main")
        for index, (name, plugin) in enumerate(SYNTHS.items()):
            track = host.call("track.add", outputs=[index])["name"]
            host.call("slot.add", plugin=plugin, track=track, name=name)
        track = host.call("track.add", outputs=[3, 4])["name"]
        host.call("slot.add", plugin="Probe", track=track, name="ruler")
        host.set_lane("ruler", "other", [(0, 0), (RULER_FRAMES / RATE, 1)])
        host.locate(1237 / RATE)
        host.record()
        play_on(host, 0.05)
        for step in range(12):
            for slot in SYNTHS:
                host.call("note.on", slot=slot, pitch=50 + step, velocity=0.3 + step / 20)
                host.call("note.off", slot=slot, pitch=48 + step)
                host.call("note.control", slot=slot, controller=PEDAL, value=step // 3 % 2)
                host.call("note.control", slot=slot, controller=BEND, value=step / 12)
                host.call("note.control", slot=slot, controller=128, value=step / 12)
                host.call("note.pressure", slot=slot, pitch=50 + step, velocity=0.5)
            play_on(host, 0.02)
        end = round(position(host) * RATE)
        play_on(host, 0.05)
        host.stop()
    done = run("render", *common, "--output", folder / "out.wav", env=env)
    assert done.returncode == 0, done.stderr
    take = soundfile.read(folder / "take.wav")[0]
    start = np.flatnonzero(np.rint(take[:, -1] * RULER_FRAMES) == 2000)[-1]
    return take[start : start + end - 2000], soundfile.read(folder / "out.wav")[0][2000:end]


@pytest.mark.parametrize("index", range(len(SYNTHS)), ids=SYNTHS)
def test_a_render_nulls_against_the_take(take_and_render, index):
    heard, rendered = (sound[:, index] for sound in take_and_render)
    assert np.abs(heard).max() > 0.01
    assert np.abs(heard - rendered).max() < np.abs(heard).max() * 10 ** (-100 / 20)


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "builtin:synth") as running:
        yield running


@pytest.fixture
def host(server):
    with server.client() as host:
        yield host
        host.stop()
        host.call("transport.set_loop", end=None)
        host.call("notes.set", slot="synth", notes=[])
        host.call("automation.clear", slot="synth", param="pedal")
        host.locate(0)


def tap(host, pitch):
    host.call("note.on", slot="synth", pitch=pitch)
    host.call("note.off", slot="synth", pitch=pitch)


def test_notes_and_lanes_of_all_passes_are_one_step(host):
    host.call("transport.set_loop", start=0, end=0.1)
    host.call("notes.set_mode", slot="synth", mode="touch")
    host.record()
    host.set("synth", "cutoff", 0.9)
    for pitch in (60, 62):
        tap(host, pitch)
        play_on(host, 0.12)
    wait_until(lambda: sorted(pitches(host)) == [60, 62])
    with pytest.raises(ClientError, match="a take is recording the notes of synth"):
        host.call("notes.set", slot="synth", notes=[])
    host.stop()
    take = recorded(host)
    host.call("history.undo")
    assert (pitches(host), host.lane("synth", "cutoff").points) == ([], [])
    host.call("history.redo")
    assert recorded(host) == take


def test_write_becomes_touch(host):
    host.call("notes.set", slot="synth", notes=[{"start": 0, "duration": 1, "pitch": 40}])
    host.call("notes.set_mode", slot="synth", mode="write")
    host.record()
    tap(host, 60)
    host.stop()
    assert (pitches(host), recorded(host)["mode"]) == ([60], "touch")


def test_a_removed_instrument_comes_back_with_its_take(host):
    host.record()
    tap(host, 60)
    wait_until(lambda: pitches(host))
    host.call("slot.remove", slot="synth")
    host.stop()
    host.call("history.undo")
    assert pitches(host) == [60]
    host.call("history.undo")
    assert pitches(host) == []


def test_a_take_goes_on_through_a_reload(host):
    host.record()
    host.call("note.on", slot="synth", pitch=60)
    wait_until(lambda: pitches(host))
    host.call("slot.reload", slot="synth")
    tap(host, 62)
    host.stop()
    assert pitches(host) == [60, 62]


@pytest.mark.parametrize("by", ["controller", "switch"])
def test_a_pedal_that_is_down_at_the_end_of_a_take_comes_up(host, by):
    host.record()
    play_on(host, 0.05)
    if by == "controller":
        host.call("note.control", slot="synth", controller=PEDAL, value=1)
    else:
        host.set("synth", "pedal", 1)
    wait_until(lambda: pedal(host) == 1)
    middle = position(host)
    play_on(host, 0.4)
    host.stop()
    wait_until(lambda: pedal(host) == 0)
    moves = [(move["time"], move["value"]) for move in recorded(host)["controls"]]
    moves = moves or host.lane("synth", "pedal").points
    assert [value for _, value in moves][-2:] == [1, 0]
    host.call("transport.set_loop", start=middle, end=middle + 0.1)
    host.locate(middle)
    host.play()
    wait_until(lambda: pedal(host) == 1)
    host.stop()
    wait_until(lambda: pedal(host) == 0)


def test_a_preset_does_not_put_the_pedal_down(host):
    host.call("note.control", slot="synth", controller=PEDAL, value=1)
    wait_until(lambda: pedal(host) == 1)
    preset = host.call("slot.get_preset", slot="synth")["data"]
    host.call("note.control", slot="synth", controller=PEDAL, value=0)
    wait_until(lambda: pedal(host) == 0)
    host.call("slot.set_preset", slot="synth", data=preset)
    wait_until(lambda: pedal(host) == 0)


def test_a_killed_server_keeps_the_notes_and_lifts_the_pedal(serve, tmp_path):
    server = serve(rig := tmp_path / "a.plugwire", "--plugin", "builtin:synth")
    host = server.client()
    host.call("notes.set", slot="synth", notes=[{"start": 70, "duration": 1, "pitch": 40}])
    host.call("notes.set_mode", slot="synth", mode="latch")
    host.record()
    host.call("note.control", slot="synth", controller=PEDAL, value=1)
    host.call("note.control", slot="synth", controller=BEND, value=1)
    host.set("synth", "pressure", 1)
    host.call("note.on", slot="synth", pitch=60)
    wait_until(lambda: 60 in pitches(host) and host.get("synth", "pressure").value == 1)
    play_on(host, 0.1)
    host.call("slot.get_preset", slot="synth")
    host.call("track.add")  # It returns once all that came before is on disk.
    server.stop(signal.SIGKILL)
    host = serve(rig).client()
    assert (pitches(host), recorded(host)["mode"]) == ([60, 40], "latch")
    moves = [(move["controller"], move["value"]) for move in recorded(host)["controls"]]
    assert sorted(moves, key=lambda move: move[0]) == [(64, 1), (64, 0), (129, 1), (129, 0.5)]
    assert [value for _, value in host.lane("synth", "pressure").points][-2:] == [1, 0]
    assert (pedal(host), host.get("synth", "bend").value) == (0, 0.5)
