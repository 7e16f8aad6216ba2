from dataclasses import replace

import numpy as np
import pytest
import soundfile

from plugwire.builtin import BUILTINS
from plugwire.builtin.synth_patterns import BAR, LENGTH
from plugwire.cli import rigs
from plugwire.engine.ipc.messages import AudioRequest, RenderJob
from plugwire.engine.process import EngineProcess
from plugwire.rig.demo import BARS, demo
from support.server import wait_until

RATE = 48000


def render(model, path, seconds, block=1024, source=None):
    engine = EngineProcess()

    async def work(rig):
        await rig.open(
            engine, AudioRequest(rate=RATE, block=block, input_file=source, offline=True)
        )
        await rig.render(RenderJob(path, "FLOAT", seconds, 0), lambda *_: None)

    rigs.run(engine, model, None, work)
    return soundfile.read(path)[0]


def run_blocks(host, count):
    goal = host.call("engine.stats")["blocks"] + count
    wait_until(lambda: host.call("engine.stats")["blocks"] > goal)


def peak_db(sound):
    return 20 * np.log10(np.abs(sound).max())


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    model = demo()
    return model, render(model, tmp_path_factory.mktemp("demo") / "demo.wav", 16)


def test_it_runs_every_builtin_with_its_programs(played):
    slots = played[0].slots
    assert {slot.plugin.class_id for slot in slots.values()} == set(BUILTINS)
    assert {(slot.status, slot.message) for slot in slots.values()} == {("running", None)}
    programs = [slots[name].param("program").text for name in ("synth", "pad", "bass", "kick")]
    assert programs == ["Pluck", "Pad", "Bass", "Kick"]
    assert slots["kick"].param("wave").text == "Sine"


def test_its_lanes_play_and_meet_at_the_loop_point(played):
    model = played[0]
    lanes = {str(p): p.lane for p in model.params() if p.plays and not p.orphan}
    assert set(lanes) == {"filter/cutoff", "delay/mix", "pad/cutoff"}
    assert LENGTH == BARS * BAR
    for lane in lanes.values():
        assert (lane.times[0], lane.times[-1]) == model.settings.loop
        assert lane.values[0] == lane.values[-1]


def test_every_bar_sounds_at_a_safe_level(played):
    assert all(-14 < peak_db(bar) < -8 for bar in np.split(played[1], BARS))
    assert np.abs(played[1].mean(axis=0)).max() < 1e-3


def test_the_block_size_cannot_be_heard(played, tmp_path):
    sound = render(demo(), tmp_path / "small.wav", 2, block=100)
    np.testing.assert_allclose(sound, played[1][: len(sound)], atol=1e-4)


def test_the_kick_ducks_the_pad(tmp_path):
    model = demo()
    model.set_tracks((replace(model.track("pad"), outputs=(2, 3)), model.track("kick")))
    beats = render(model, tmp_path / "pad.wav", 8)[:, 2].reshape(16, -1)
    assert beats[:, 1000:6000].std() < 0.5 * beats[:, -5000:].std()


def test_the_input_passes_through_untouched(played, tmp_path):
    noise = np.random.default_rng(1).uniform(-0.1, 0.1, (RATE, 2))
    soundfile.write(tmp_path / "in.wav", noise, RATE, "FLOAT")
    sound = render(demo(), tmp_path / "out.wav", 1, source=tmp_path / "in.wav")
    np.testing.assert_allclose(sound - played[1][:RATE], noise, atol=1e-6)


@pytest.mark.parametrize(
    ("method", "params"), [("transport.play", {}), ("note.on", {"slot": "synth", "pitch": 60})]
)
def test_serve_is_silent_until_it_is_played(serve, tmp_path, method, params):
    server = serve("--capture", tmp_path / "heard.wav")
    host = server.client()

    run_blocks(host, 100)
    host.call(method, **params)
    run_blocks(host, 200)
    assert server.stop() == 0
    heard = soundfile.read(tmp_path / "heard.wav")[0]
    assert not heard[: 90 * 128].any()
    assert -30 < peak_db(heard) < -8


def test_the_limiters_hold_with_every_level_turned_up(serve, played, tmp_path):
    server = serve("--capture", tmp_path / "heard.wav")
    host = server.client()
    for param in played[0].params():
        if param.key in ("volume", "resonance", "drive", "feedback", "makeup", "gain"):
            host.set(param.slot.name, param.key, 1.0)
    host.play()
    run_blocks(host, 400)
    assert server.stop() == 0
    assert -8 < peak_db(soundfile.read(tmp_path / "heard.wav")[0]) < -3
