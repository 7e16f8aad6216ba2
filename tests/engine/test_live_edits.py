import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import lib

from plugwire.engine.ipc.messages import ValuesChanged
from support import probe
from support.engine import ideal, probe_info
from support.probe import LEVEL, METER, SIGNAL, STEPS


def queues(engine, slot):
    """Of the last process call, as {ID: [(offset, value), ...]}."""
    changes = engine.service._slot(slot.id).active.c.data.input_changes
    return {
        queue.id: [(point.offset, point.value) for point in queue.points[0 : queue.count]]
        for queue in changes.queues[0 : changes.count]
    }


@pytest.mark.parametrize("glide", [1, 2, 240])
@pytest.mark.parametrize("at", [0, 1, 127, 128, 300])
async def test_an_edit_starts_on_its_own_sample_and_glides_in_a_line(engine, at, glide):
    slot = await engine.add(probe_info())
    slot.set(LEVEL, 0.9, at=at, glide=glide)
    expected = ideal([(at - 1, 0.5), (at - 1 + glide, 0.9)], np.arange(1000))
    assert_allclose(engine.render(1000)[:, 0], expected, atol=1e-6)


@pytest.mark.parametrize("block", [37, 4096])
async def test_each_edit_of_a_flurry_glides_on_from_where_the_last_had_got(engine, block):
    await engine.open(block=block)
    slot = await engine.add(probe_info())
    chance, expected = random.Random(1), np.full(9000, 0.5)
    for at in sorted(chance.sample(range(1, 8000), 500)):
        value, glide = chance.random(), chance.choice([1, 5, 240])
        slot.set(LEVEL, value, at=at, glide=glide)
        expected[at:] = np.interp(np.arange(9000 - at) + 1, [0, glide], [expected[at - 1], value])
    assert_allclose(engine.render(9000)[:, 0], expected, atol=1e-6)


async def test_a_stepped_edit_jumps(engine):
    slot = await engine.add(probe_info(), {SIGNAL: probe.signal("steps")})
    slot.set(STEPS, 1.0, at=70, glide=240)
    assert_array_equal(engine.render(128)[:, 0], np.arange(128) >= 70)
    assert queues(engine, slot)[STEPS] == [(69, 0.0), (70, 1.0)]


async def test_a_ramp_ends_each_block_with_a_point_and_a_constant_has_no_queue(engine):
    slot = await engine.add(probe_info(), lanes={LEVEL: [(137, 0.5), (393, 1.0), (9000, 1.0)]})
    engine.send(lib.PW_PLAY)
    seen = []
    for _ in range(6):
        engine.render(128)
        seen.append(queues(engine, slot))
    assert seen == [
        {},
        {LEVEL: [(9, 0.5), (127, 0.5 + 118 / 512)]},
        {LEVEL: [(127, 0.5 + 246 / 512)]},
        {LEVEL: [(9, 1.0)]},
        {},
        {},
    ]


async def test_an_edit_that_comes_late_lands_at_once(engine):
    slot = await engine.add(probe_info())
    engine.render(500)
    slot.set(LEVEL, 0.25, at=100)
    assert_array_equal(engine.render(10)[:, 0], 0.25)


async def test_the_last_of_a_full_ring_of_edits_arrives(engine):
    slot = await engine.add(probe_info())
    for number in range(1, lib.PW_RING_SIZE + 1):
        slot.set(LEVEL, number / lib.PW_RING_SIZE, at=5)
    assert engine.render(512)[-1, 0] == 1


async def test_the_controller_is_told_of_edits_and_meters_once_they_are_heard(engine):
    slot = await engine.add(probe_info("Probe Split"))
    slot.set(LEVEL, 0.75, at=200)
    shown = []
    for _ in range(2):
        engine.render(128)
        await engine.service.mirror()
        readings = engine.emitted(ValuesChanged)[-1].readings[slot.id]
        shown.append({reading.id: reading.value for reading in readings})
    assert shown == [{METER: 0.5}, {LEVEL: 0.75, METER: 0.75}]


async def test_a_split_plugin_has_each_jump_at_the_start_of_a_call(engine):
    slot = await engine.add(probe_info(), split=32)
    slot.set(LEVEL, 0.25, at=100)
    assert_array_equal(engine.render(128)[:, 0], np.where(np.arange(128) < 100, 0.5, 0.25))
    assert queues(engine, slot) == {LEVEL: [(0, 0.25)]}
    assert engine.service._slot(slot.id).active.c.data.frames == 28


@pytest.mark.parametrize("split", [0, 16])
async def test_notes_land_on_their_own_samples(engine, split):
    slot = await engine.add(probe_info("Probe Synth"), split=split)
    slot.set(LEVEL, 1.0, glide=500)
    for at, kind in [(70, lib.PW_NOTE_ON), (300, lib.PW_NOTE_OFF)]:
        engine.send(lib.PW_NOTE, at=at, slot=slot.id, target=60, value=0.5, extra=kind)
    assert_array_equal(engine.render(500)[:, 0], [0] * 70 + [0.5] * 230 + [0] * 200)


async def test_a_nudge_moves_a_free_parameter_but_not_one_in_a_hand(engine):
    slot = await engine.add(probe_info())
    slot.begin(probe.OTHER)
    for param in (LEVEL, probe.OTHER):
        slot.send(lib.PW_NUDGE, param, at=3, value=1.0)
    assert_array_equal(engine.render(5), [[0.5, 0]] * 3 + [[1, 0]] * 2)
