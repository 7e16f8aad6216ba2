"""What the rig would tell a new engine is what the real core plays, on a stepped clock."""

import random

import pytest

from plugwire.automation.lane import Lane
from recording.test_random_takes import HAND, TICK, Bench
from support import probe
from support.engine import RATE, Engine

# Glides and the way back to the lane are over by then.
SETTLED = 2 * TICK


@pytest.fixture
async def engine(probe_log):
    async with Engine.opened() as engine:
        yield engine


def foretold(bench):
    param = bench.param
    if param.override:
        return param.override.value
    return param.lane.value_at(bench.transport.position(), param.stepped)


@pytest.mark.parametrize("param_id", [probe.LEVEL, probe.STEPS])
@pytest.mark.parametrize("seed", range(8))
async def test_an_override_lasts_as_long_as_it_does_in_the_core(engine, seed, param_id):
    chance, bench = random.Random(seed), await Bench().open(engine, param_id)
    edits, transport, param = bench.edits, bench.transport, bench.param

    def value():
        return round(chance.random() * (steps := param.info.step_count or 1000)) / steps

    def new_lane():
        times = chance.sample(range(RATE), 4)
        bench.lanes.put({param: Lane.of((time / RATE, value()) for time in times)})

    moves = [
        lambda: edits.perform(HAND, param, value(), whole=True),
        lambda: edits.perform(HAND, param, value(), whole=True),
        lambda: edits.perform(HAND, param, value()),
        lambda: edits.begin(HAND, param),
        lambda: edits.end(HAND, param),
        lambda: edits.end(HAND, param),
        lambda: edits.nudge(param, value()),
        lambda: transport.locate(chance.randrange(RATE // 2) / RATE),
        lambda: transport.set_state("playing"),
        lambda: transport.set_state("playing"),
        new_lane,
    ]
    new_lane()
    transport.set_loop((0, 0.7))
    for _ in range(60):
        for move in chance.choices(moves, k=3):
            move()
            await bench.run(SETTLED)
        transport.set_state("stopped")
        assert (await bench.run(SETTLED))[-1] == pytest.approx(foretold(bench), abs=1e-6)


async def test_a_locate_ends_an_edit_that_a_stalled_engine_has_yet_to_hear(engine):
    bench = await Bench().open(engine)
    bench.lanes.put({bench.param: Lane.of([(0, 0.25)])})
    bench.now += 1
    bench.edits.perform(HAND, bench.param, 0.75, whole=True)
    bench.now += 1
    bench.transport.locate(0)
    assert (await bench.run(RATE))[-1] == 0.25
