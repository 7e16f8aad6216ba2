"""What the engine does for plug-ins that behave as mda's, LSP's, JUCE's and Zam's do."""

import random
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import lib

from plugwire.formats.vst3.discovery import describe
from support import probe
from support.engine import RATE, Engine, ideal, probe_info, track
from support.probe import LEVEL, OTHER, SIGNAL


@pytest.fixture
def habit(monkeypatch):
    return lambda name: monkeypatch.setenv("PROBE_HABITS", name)


@pytest.mark.parametrize("value", [0.0, 0.125, 1.0])
@pytest.mark.parametrize("source", ["lane", "value"])
async def test_a_value_sounds_though_its_flush_was_only_stored(
    engine, habit, tmp_path, source, value
):
    habit("idle-flush")
    lanes = {LEVEL: [(0, value)]} if source == "lane" else {}
    slot = await engine.add(probe_info(), {LEVEL: value}, lanes=lanes)
    state = await engine.service.get_state(slot.id)
    assert_array_equal((await engine.render_file(tmp_path / "a.wav", seconds=0.01))[:, 0], value)
    assert (await engine.load(probe_info(), state=state)).find(LEVEL).reading.value == value


@pytest.mark.parametrize(("split", "whole"), [(0, False), (16, False), (0, True)])
async def test_each_controller_message_is_one_point_on_its_sample(engine, habit, log, split, whole):
    habit("log-controllers")
    slot = await engine.load(probe_info("Probe Synth"), lanes={LEVEL: [(0, 0), (9000, 1)]})
    await engine.arrange(track(slot.placed(split=split, whole_blocks=whole)))
    engine.send(lib.PW_LOOP, value=0, extra=1001)
    engine.send(lib.PW_PLAY)
    chance = random.Random(1)
    sent = [(0, 7, 0.0, 5), (0, 129, 0.0, 5), (0, 123, 0.0, 127), (0, 123, 0.0, 128)]
    sent += [(0, 20, 1.0, 300), (0, 20, 1.0, 300), (0, 20, 0.0, 300)]
    for frame in sorted(chance.choices(range(400, 4000), k=200)):
        sent.append((chance.randrange(2), chance.choice([1, 64]), chance.randrange(2), frame))
    for channel, number, value, frame in sent:
        slot.midi(frame, lib.PW_CONTROLLER, number, value, channel)
    engine.render(4096)
    await engine.service.mirror()
    await engine.service.set_state(slot.id, await engine.service.get_state(slot.id))
    engine.render(512)

    def by_controller(messages):
        return sorted(messages, key=lambda message: message[:2])

    assert by_controller(probe.controller_messages(log)) == by_controller(sent)


async def test_whole_blocks_outlast_a_split_a_loop_and_the_transport(engine, habit):
    habit("whole-blocks")
    ramp = [(0, 0.0), (1000, 1.0)]
    slot = await engine.load(probe_info(), {OTHER: 0.5}, lanes={LEVEL: ramp})
    await engine.arrange(track(slot.placed(split=16, whole_blocks=True)))
    engine.send(lib.PW_LOOP, value=100, extra=777)
    engine.send(lib.PW_PLAY, at=50)
    engine.send(lib.PW_LOCATE, at=1500, value=300)
    engine.send(lib.PW_STOP, at=1900)
    level, other = engine.render(2048).T
    positions = np.r_[[0] * 50, 0:777, 100:773, 300:700, [700] * 148]
    assert_array_equal(other, 0.5)
    assert_allclose(level[127::128], ideal(ramp, positions)[127::128], atol=1e-6)
    await engine.arrange(track(slot.placed(split=16, whole_blocks=False)))
    engine.send(lib.PW_PLAY)
    assert engine.render(128).min() == -1


async def test_a_render_ends_and_stops_in_whole_blocks(engine, habit, tmp_path):
    habit("whole-blocks")
    synth = await engine.load(probe_info("Probe Synth"), {SIGNAL: probe.signal("curves")})
    await engine.arrange(track(synth.placed(whole_blocks=True)))
    exact = await engine.render_file(tmp_path / "a.wav", seconds=1001 / RATE)
    assert_array_equal(exact[:, 0], [0.5] * 1001)
    assert (await engine.render_file(tmp_path / "b.wav", least_seconds=1001 / RATE)).min() == 0


async def test_a_split_leaves_zamverb_as_it_sounds():
    noise = np.random.default_rng(1).normal(scale=0.1, size=(8192, 2))
    (info,) = describe(Path("/usr/lib/vst3/ZamVerb.vst3"))

    async def play(**options):
        async with Engine.opened(block=128) as engine:
            slot = await engine.load(info, lanes={"Master level": [(0, 0.5), (8192, 0.501)]})
            await engine.arrange(track(slot.placed(**options)))
            engine.send(lib.PW_PLAY)
            return engine.render(noise)

    whole = await play()
    assert_array_equal(await play(split=32), whole)
    assert np.abs(await play(split=32, whole_blocks=False) - whole).max() > np.abs(whole).max() / 10


async def test_a_background_load_is_over_before_a_render_and_leaves_no_trace(habit, tmp_path):
    habit("background")
    soundfile.write(tmp_path / "in.wav", np.full((1000, 2), 0.5), RATE, "FLOAT")
    ramp = [(0, 0.0), (1000, 0.25)]
    async with Engine.opened(block=128, input_file=tmp_path / "in.wav") as engine:
        state = await engine.service.get_state((await engine.load(probe_info())).id)
        await engine.add(probe_info(), state=state, lanes={LEVEL: ramp})
        level, age = (await engine.render_file(tmp_path / "out.wav", seconds=1000 / RATE)).T
    assert_allclose(level, ideal(ramp, np.arange(1000)), atol=1e-6)
    assert_array_equal(age * 2**20, np.arange(1000))
