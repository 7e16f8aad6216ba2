import random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from plugwire._core import lib

from support import probe
from support.engine import ideal, probe_info, python_info, track
from support.probe import LEVEL, OTHER, SIGNAL, STEPS

LENGTH = 20000
BLOCKS = {"37": [37], "128": [128], "4096": [4096], "varying": [1, 500, 2, 64, 37, 511, 3, 128]}
CURVES = """
class P(Processor):
    level = Parameter(0, 1)
    steps = Parameter(0, 1, steps=3)

    def process(self, block):
        block.output[0], block.output[1] = block.curve(self.steps), block.curve(self.level)
"""
RAMP = [(1000, 0.0), (2000, 1.0), (2000, 0.25), (3000, 0.75)]


def random_lane(chance):
    """Ramps, plateaus and jumps, some of them a sample apart or on the edge of a block."""
    points, time = [], chance.choice([0, 300])
    while time < LENGTH - 2000:
        held = points and chance.random() < 0.2
        points.append((time, points[-1][1] if held else chance.choice([0, 1, chance.random()])))
        edges = [-time % 128, (-time - 1) % 128, -time % 37, (-time - 1) % 37]
        time += chance.choice([0, 0, 1, 2, *edges, chance.randint(3, 90), chance.randint(3, 3000)])
    return points


def assert_curve(rendered, expected):
    assert_allclose(rendered, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("split", [0, 16])
@pytest.mark.parametrize("blocks", BLOCKS.values(), ids=BLOCKS)
@pytest.mark.parametrize("seed", range(4))
async def test_the_probe_rebuilds_random_lanes_from_its_queues(engine, seed, blocks, split):
    chance = random.Random(seed)
    lanes = {param: random_lane(chance) for param in (LEVEL, OTHER, STEPS)}
    await engine.open(block=max(blocks))
    name = ["Probe", "Probe Split"][seed % 2]
    slot = await engine.add(probe_info(name), lanes=lanes, split=split)
    engine.send(lib.PW_PLAY)
    level, other = engine.render(LENGTH, blocks).T
    slot.set(SIGNAL, probe.signal("steps"))
    engine.send(lib.PW_LOCATE, value=0)
    steps, _ = engine.render(LENGTH, blocks).T
    assert_curve(level, ideal(lanes[LEVEL], np.arange(LENGTH)))
    assert_curve(other, ideal(lanes[OTHER], np.arange(LENGTH)))
    assert_curve(steps, ideal(lanes[STEPS], np.arange(LENGTH), steps=3))


@pytest.mark.parametrize("blocks", BLOCKS.values(), ids=BLOCKS)
@pytest.mark.parametrize("seed", range(2))
async def test_a_python_processor_gets_the_same_curves(engine, tmp_path, seed, blocks):
    chance = random.Random(seed)
    lanes = {"Level": random_lane(chance), "Steps": random_lane(chance)}
    await engine.open(block=max(blocks))
    await engine.add(python_info(tmp_path, CURVES), lanes=lanes)
    engine.send(lib.PW_PLAY)
    steps, level = engine.render(LENGTH, blocks).T
    assert_curve(level, ideal(lanes["Level"], np.arange(LENGTH)))
    assert_curve(steps, ideal(lanes["Steps"], np.arange(LENGTH), steps=3))


async def test_times_round_to_the_nearest_sample(engine):
    await engine.add(probe_info(), lanes={LEVEL: [(9.6, 0), (10.4, 1)]})
    engine.send(lib.PW_PLAY)
    assert_curve(engine.render(20)[:, 0], np.arange(20) >= 10)


async def test_lanes_follow_play_stop_and_locate_on_the_sample(engine):
    await engine.add(probe_info(), lanes={LEVEL: RAMP})
    engine.send(lib.PW_LOCATE, at=50, value=1500)
    engine.send(lib.PW_PLAY, at=200)
    engine.send(lib.PW_STOP, at=901)
    engine.send(lib.PW_PLAY, at=1000)
    engine.send(lib.PW_LOCATE, at=1111, value=1200)
    positions = np.r_[[0] * 50, [1500] * 150, 1500:2201, [2201] * 99, 2201:2312, 1200:1589]
    assert_curve(engine.render(1500)[:, 0], ideal(RAMP, positions))
    assert engine.shared.position == 1589


async def test_a_loop_wraps_lanes_and_the_context_on_the_sample(engine):
    slot = await engine.add(probe_info(), lanes={LEVEL: RAMP})
    engine.send(lib.PW_LOOP, value=1900, extra=2201)
    engine.send(lib.PW_LOCATE, value=1800)
    engine.send(lib.PW_PLAY)
    positions = np.r_[1800:1900, np.tile(np.arange(1900, 2201), 6)]
    assert_curve(engine.render(1000)[:, 0], ideal(RAMP, positions[:1000]))
    slot.set(SIGNAL, probe.signal("position"))
    assert_curve(engine.render(900)[:, 0], positions[1000:1900])


async def test_a_lane_is_replaced_and_removed_while_it_plays(engine):
    slot = await engine.add(probe_info(), lanes={LEVEL: RAMP})
    engine.send(lib.PW_PLAY)
    engine.render(2500)
    await slot.set_lane(LEVEL, falling := [(0, 1.0), (5000, 0.0)])
    assert_curve(engine.render(501)[:, 0], ideal(falling, np.arange(2500, 3001)))
    await slot.set_lane(LEVEL, None)
    assert_curve(engine.render(500)[:, 0], 0.4)


async def test_a_lane_is_replaced_before_its_slot_is_placed(engine):
    slot = await engine.load(probe_info(), lanes={LEVEL: [(0, 1.0)]})
    await slot.set_lane(LEVEL, RAMP)
    await engine.arrange(track(slot))
    engine.send(lib.PW_PLAY)
    assert_curve(engine.render(3000)[:, 0], ideal(RAMP, np.arange(3000)))


@pytest.mark.parametrize("split", [0, 16])
async def test_lanes_too_dense_for_the_queues_still_end_each_block_right(engine, split):
    extras = range(probe.FIRST_EXTRA, probe.FIRST_EXTRA + 600)
    zigzag = [(frame, frame % 2) for frame in range(512)]
    lanes = dict.fromkeys(extras, zigzag)
    values = {SIGNAL: probe.signal("notes")}
    await engine.add(probe_info("Probe Many"), values, lanes=lanes, split=split)
    engine.send(lib.PW_PLAY)
    ends = engine.render(512)[127::128, 1]
    assert_curve(ends, sum(map(probe.extra_weight, extras)))


async def test_a_lane_is_silent_until_its_mode_is_no_longer_off(engine):
    slot = await engine.add(probe_info(), lanes={LEVEL: RAMP}, modes={LEVEL: lib.PW_OFF})
    engine.send(lib.PW_PLAY)
    slot.send(lib.PW_MODE, LEVEL, at=1234, length=lib.PW_READ)
    expected = np.r_[[0.5] * 1234, ideal(RAMP, np.arange(1234, 3000))]
    assert_curve(engine.render(3000)[:, 0], expected)


async def test_a_lane_keeps_its_time_at_a_new_rate(engine):
    await engine.add(probe_info(), lanes={LEVEL: RAMP})
    await engine.open(rate=96000)
    engine.send(lib.PW_PLAY)
    assert_curve(engine.render(7000)[:, 0], ideal(RAMP, np.arange(7000) / 2))
