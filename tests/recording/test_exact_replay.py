"""A take on other makers' plug-ins, with no flags, nulls against a render and a second replay."""

from typing import NamedTuple

import numpy as np
import pytest
import soundfile

from support import lv2, probe, processors
from support.engine import RATE
from support.faults import await_blocks
from support.server import Server, run, wait_until

NULL_DB = -100
LEAD_IN, START = 2 * RATE, RATE + 1237
RULER_FRAMES = 2**23


class Case(NamedTuple):
    plugins: list[str]
    param: str | None = None
    sweep: tuple[float, float] = (0, 0)
    setup: dict[str, float] | None = None


CASES = {
    "makeup": Case(["ZamComp"], "makeup", (0, 0.6), {"threshold": 0.7}),
    "a narrow sweep": Case(["ZamEQ2"], "frequency-1", (0.003, 0.008), {"boost-cut-1": 0.9}),
    "no lane": Case(["ZamVerb"]),
    "behind a latency": Case(["ZaMaximX2", "ZamComp"], "makeup", (0, 0.3)),
    "bypass": Case(["ZamComp"], "host-bypass", (0.2, 0.9), {"makeup": 0.3}),
    "tempo": Case(["builtin:delay"]),
    "lv2": Case(["lv2:urn:zamaudio:ZamComp"], "makeup", (0, 0.6), {"threshold": 0.7}),
}


def build(host):
    """Each case has an output of its own. The last one tells the position."""
    host.call("track.remove", track="main")
    for index, case in enumerate(CASES.values()):
        track = host.call("track.add", inputs=[0], outputs=[index])["name"]
        for place, plugin in enumerate(reversed(case.plugins)):
            name = f"s{index}" + "-before" * place
            host.call("slot.add", plugin=plugin, track=track, name=name, index=0)
        for key, value in (case.setup or {}).items():
            host.set(f"s{index}", key, value)
    track = host.call("track.add", outputs=[len(CASES), len(CASES) + 1])["name"]
    host.call("slot.add", plugin="Probe", track=track, name="ruler")
    host.set_lane("ruler", "other", [(0, 0), (RULER_FRAMES / RATE, 1)])


def position(host):
    return host.call("transport.get")["position"]


def play_a_loop(host):
    """Each pass leaves the position elsewhere in the device's block."""
    host.call("transport.set_loop", start=START / RATE, end=(START + 1001) / RATE)
    host.play()
    due = host.now() + 0.1
    wait_until(lambda: host.now() > due)
    host.call("transport.set_loop")


def perform(host):
    """Live edits, which land anywhere in a block."""
    wait_until(lambda: position(host) > LEAD_IN / RATE)
    for along in np.linspace(0, 1, 30):
        for index, case in enumerate(CASES.values()):
            if case.param:
                value = np.interp(along, (0, 1), case.sweep)
                host.call("edit.perform", slot=f"s{index}", param=case.param, value=value)
        if 0.2 < along < 0.4:
            host.call("transport.set_tempo", tempo=900 - 500 * along)
        due = host.now() + 0.01
        wait_until(lambda due=due: host.now() > due, interval=0.001)


def passes(capture, end):
    """Each run of the transport from START, as far as `end`."""
    frames = soundfile.read(capture)[0]
    positions = np.rint(frames[:, -1] * RULER_FRAMES)
    mark = LEAD_IN - 1
    found = (positions[:-2] == mark - 2) & (positions[1:-1] == mark - 1) & (positions[2:] == mark)
    return [frames[at + 3 : at + 3 + end - LEAD_IN] for at in np.flatnonzero(found)]


class Sounds(NamedTuple):
    take: np.ndarray
    render: np.ndarray
    replays: list[np.ndarray]


@pytest.fixture(scope="module", params=[[], ["--block", 96]], ids=["default", "96, looped"])
def sounds(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exact")
    rig, source = folder / "a.plugwire", folder / "in.wav"
    noise = np.random.default_rng(1).normal(0, 0.05, 60 * RATE)
    noise[:LEAD_IN] = 0
    soundfile.write(source, noise, RATE, "FLOAT")
    (folder / "ZamComp.lv2").symlink_to(lv2.INSTALLED / "ZamComp.lv2")
    common = [rig, "--input", source, "--plugin-path", probe.build().parent]
    env = {"LV2_PATH": folder}

    def live(name, *flags):
        channels = ["--channels", len(CASES) + 2, "--capture", folder / name]
        return Server(*common, *channels, *flags, env=env)

    with live("take.wav", "--plugin", "builtin:gain", *request.param) as server:
        host = server.client()
        host.stop()
        build(host)
        host.locate(START / RATE)
        if request.param:
            play_a_loop(host)
        host.record()
        perform(host)
        end = round(position(host) * RATE)
        wait_until(lambda: position(host) > end / RATE + 0.05)
        host.stop()
    with live("replay.wav") as server:
        host = server.client()
        host.stop()
        for slot in [slot.name for track in host.rig().tracks for slot in track.slots]:
            host.call("slot.reload", slot=slot)
        host.locate((START + 55) / RATE)
        host.play()
        wait_until(lambda: position(host) > end / RATE + 0.05)
    done = run("render", *common, "--seconds", end / RATE, "--output", folder / "out.wav", env=env)
    assert done.returncode == 0, done.stderr
    take, replay = (passes(folder / name, end)[-1] for name in ("take.wav", "replay.wav"))
    return Sounds(take, soundfile.read(folder / "out.wav")[0][LEAD_IN:], [replay])


def null(heard, again):
    return 20 * np.log10(max(np.abs(heard - again).max(), 1e-20) / np.abs(heard).max())


@pytest.mark.parametrize("name", CASES)
def test_a_render_and_a_replay_null_against_the_take(sounds, name):
    index = list(CASES).index(name)
    heard = sounds.take[:, index]
    assert np.abs(heard).max() > 0.01
    nulls = [null(heard, again[:, index]) for again in (sounds.render, *sounds.replays)]
    assert max(nulls) < NULL_DB


def test_a_timed_edit_lands_on_its_position_behind_a_latency(serve):
    host = serve("--plugin", "ZaMaximX2", "--plugin", f"p={probe.build()}").client()
    assert host.rig().tracks[0].slots[0].latency == 480
    host.record()
    wait_until(lambda: position(host) > 0.1)
    now = host.call("transport.get")
    wanted = np.ceil(now["position"] * 2 + 1) / 2
    host.set("p", "steps", 1.0, at=now["time"] + wanted - now["position"])
    wait_until(lambda: position(host) > wanted + 0.05)
    host.stop()
    jump = next(time for time, value in host.lane("p", "steps").points if value == 1)
    assert abs(jump - wanted) * RATE <= 1


def test_a_new_plugin_sounds_as_it_will_with_its_state_read_back(serve, tmp_path):
    source = """
        class P(Processor):
            level = 0.1

            def save_state(self):
                return b"x"

            def load_state(self, data):
                self.level = 0.5

            def process(self, block):
                block.output[:] = self.level
    """
    capture = tmp_path / "live.wav"
    server = serve("--plugin", processors.write(tmp_path, source), "--capture", capture)
    await_blocks(server.client())
    server.stop()
    assert soundfile.read(capture)[0].max() == 0.5
