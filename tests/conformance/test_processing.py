"""Buses, silence, flushes and latency, to the sample, for VST3 and Python alike."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import lib

from support import probe
from support.engine import Engine, family_info, track
from support.probe import LATENCY, LEVEL, METER, SIGNAL, TAIL
from support.studio import FAMILIES

both = pytest.mark.parametrize("family", FAMILIES)
THROUGH = {SIGNAL: probe.signal("Through")}
NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, (2000, 6)).astype(np.float32)
STEREO = NOISE[:, :2]


@pytest.fixture
async def engine(probe_log):
    async with Engine.opened() as engine:
        yield engine
    assert probe.violations(probe_log) == []


@both
async def test_mono_in_and_stereo_out_widens_a_mono_track(engine, family):
    values = {SIGNAL: probe.signal("Through Plus Curve")}
    await engine.add(family_info(family, "Widener"), values, channels=1)
    await engine.add(family_info(family), THROUGH, channels=1)
    left, right = engine.render(STEREO).T
    assert_array_equal(left, NOISE[:, 0])
    assert_array_equal(right, 0.5)


@both
async def test_six_channels_stay_apart(engine, family):
    engine.service.audio.configure(48000, 128, 6, 6)
    await engine.add(family_info(family), THROUGH | {LEVEL: 0.25}, channels=6)
    assert_array_equal(engine.render(NOISE, [37, 128]), NOISE / 2)


@both
async def test_an_instrument_adds_to_its_track(engine, family):
    synth = await engine.add(family_info(family, "Synth"), {SIGNAL: probe.signal("Notes")})
    engine.send(lib.PW_NOTE, at=301, slot=synth.id, target=60, value=0.25, extra=lib.PW_NOTE_ON)
    added = engine.render(STEREO)[:, 0] - NOISE[:, 0]
    assert_allclose(added, 0.25 * (np.arange(2000) >= 301), atol=1e-6)


@both
async def test_a_plugins_own_bypass_is_on_the_sample_and_keeps_its_latency(engine, family):
    values = THROUGH | {LEVEL: 0.25, LATENCY: probe.latency(64)}
    slot = await engine.add(family_info(family), values)
    slot.set(probe.BYPASS, 1, at=500)
    heard = engine.render(STEREO)[64:]
    assert_array_equal(heard[:436], STEREO[:436] / 2)
    assert_array_equal(heard[500:], STEREO[500:-64])


@both
async def test_a_lane_keeps_to_the_audio_behind_a_late_side_chain(engine, family):
    late = await engine.load(family_info(family), THROUGH | {LATENCY: probe.latency(480)})
    jump = {LEVEL: [(0, 0.5), (700, 0.5), (700, 0.25)]}
    keyed = await engine.load(family_info(family), THROUGH, lanes=jump)
    await engine.arrange(track(late, outputs=()), track(keyed.placed(side_track=1), id=2))
    engine.send(lib.PW_PLAY)
    heard = engine.render(STEREO)[480:]
    assert_array_equal(heard[:700], STEREO[:700])
    assert_array_equal(heard[700:], STEREO[700:-480] / 2)


@pytest.mark.parametrize(
    ("kind", "tail", "blocks"),
    [
        ("Sleeper", "None", 1),
        ("Sleeper", "4800", 38),
        ("Sleeper", "Infinite", 100),
        ("Sleeping Generator", "None", 100),
    ],
)
async def test_a_silent_plugin_sleeps_after_its_tail_and_wakes(engine, kind, tail, blocks):
    slot = await engine.add(family_info("Twin", kind), {TAIL: probe.tail(tail)})

    def count():
        values = engine.service.audio.c.graph.tracks[0].steps[0].slot.values
        return values[slot.find(METER).index] * 1024

    assert_array_equal(engine.render(STEREO[:128]), 0.5)
    before = count()
    assert not engine.render(100 * 128).any()
    assert count() - before == blocks
    assert_array_equal(engine.render(STEREO), 0.5)


@pytest.mark.parametrize(
    ("kind", "tail", "sleeps"),
    [("", "None", True), ("", "4800", True), ("", "Infinite", False), ("Generator", "None", False)],
)
async def test_a_vst3_sleeps_only_if_it_may(engine, kind, tail, sleeps):
    await engine.add(family_info("Probe", kind), THROUGH | {TAIL: probe.tail(tail)})
    engine.render(STEREO)
    assert not engine.render(12800).any()
    assert engine.service.audio.c.graph.tracks[0].steps[0].plugin.asleep == sleeps
    assert_array_equal(engine.render(STEREO), STEREO)


@both
async def test_values_are_flushed_to_the_processor_when_no_audio_runs(engine, family):
    slot = await engine.add(family_info(family), {LEVEL: 0.125})
    state = await engine.service.get_state(slot.id)
    assert engine.shared.frame == 0
    await engine.arrange(track(await engine.load(family_info(family), state=state)))
    assert_array_equal(engine.render(128)[:, 0], 0.125)


@pytest.mark.parametrize(("offline", "mode", "level"), [(1, "offline", 0.5), (0, "realtime", 0.25)])
async def test_plugins_are_told_whether_it_is_a_render(engine, probe_log, offline, mode, level):
    await engine.open(offline=bool(offline), device="virtual", inputs=2)
    await engine.add(family_info("Probe"), THROUGH)
    await engine.add(family_info("Twin", "Sleeper"))
    assert_array_equal(engine.render(STEREO), level)
    assert f"setupProcessing rate=48000 block=128 mode={mode}" in probe.calls(probe_log, "Probe")
