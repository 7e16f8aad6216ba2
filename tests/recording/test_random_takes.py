"""Takes through the real core, gestures and recorder, in this process and on a stepped clock."""

import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from plugwire._core import lib

from plugwire.automation.lane import Lane
from plugwire.automation.recorder import Span
from plugwire.rig.link.outbox import Outbox
from plugwire.rig.model import Document, Model, Param, Place, Remote, Slot, Track
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.schedule import Schedule
from plugwire.rig.playing.transport import Transport
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.sequences import Sequences
from plugwire.rig.recording.takes import Takes
from support import probe
from support.engine import RATE, Engine, probe_info

LENGTH, TICK = 20_000, 1600
HAND, OTHER_HAND = Remote("hand"), Remote("other")


class Bench:
    """The rig's recording parts around one parameter, whose curve is the output."""

    async def open(self, engine, param_id=probe.LEVEL):
        signal = probe.signal("steps" if param_id == probe.STEPS else "curves")
        loaded = await engine.add(probe_info(), {probe.SIGNAL: signal})
        slot, found = Slot("p", probe_info(), number=loaded.id, placed=True), loaded.find(param_id)
        self.param = slot.params["x"] = Param(slot, "x", found.info, index=found.index)
        slot.reindex()
        document = Document(model := Model((Track("main", places=(Place(slot),)),)))
        # An offline engine starts on any frame, as a live one with the least block would.
        model.audio = replace(model.audio, block=1)
        link = SimpleNamespace(
            shared=engine.shared, call=lambda request, *args: request(engine.service, *args)
        )
        self.engine, self.outbox = engine, Outbox(lambda: self.now)
        self.now, link.outbox = 0.0, self.outbox
        self.outbox.attach(engine.shared)
        self.now = self.outbox.time_at(0)
        self.schedule, self.history = Schedule(self.outbox), document.history
        self.edits = Edits(document, self.outbox, self.schedule)
        self.transport = Transport(document, link, self.edits)
        self.lanes = Lanes(document, link, self.edits)
        self.takes = Takes(document, link, self.transport, self.lanes, Sequences(document, link))
        self.lanes.send_mode(self.param)
        return self

    async def run(self, frames):
        heard = []
        for start in range(0, frames, TICK):
            await self.lanes.delivered()
            heard.append(self.engine.render(min(TICK, frames - start))[:, 0])
            self.now = self.outbox.time_at(self.engine.shared.frame)
            self.schedule.tick()
            self.edits.gestures.expire(self.now)
            self.takes.tick()
        return np.concatenate(heard)

    async def stop(self):
        self.edits.release(HAND)
        self.edits.release(OTHER_HAND)
        self.transport.set_state("stopped")
        await self.run(TICK * 10)

    async def replay(self):
        await self.stop()
        self.transport.locate(0)
        self.transport.set_state("playing")
        heard = await self.run(LENGTH)
        await self.stop()
        return heard

    def play_at_random(self, chance):
        edits, param = self.edits, self.param
        remote = chance.choice([HAND, HAND, OTHER_HAND])
        at = chance.choice([None, None, self.now + chance.random() / 50])
        if (roll := chance.random()) < 0.15:
            edits.begin(remote, param, at)
        elif roll < 0.5:
            edits.end(remote, param, at)
        elif roll < 0.8 and not edits.gestures.blocker(param, remote):
            edits.perform(remote, param, chance.random(), at, whole=chance.random() < 0.3)


@pytest.fixture
async def engine(probe_log):
    async with Engine.opened() as engine:
        yield engine
    assert probe.violations(probe_log) == []


@pytest.mark.parametrize("param_id", [probe.LEVEL, probe.STEPS])
@pytest.mark.parametrize("mode", ["read", "touch", "latch", "write"])
@pytest.mark.parametrize("seed", range(6))
async def test_each_position_replays_as_it_was_last_recorded(
    engine, monkeypatch, seed, mode, param_id
):
    # The glides beside a span have tests of their own, and would cover most of these passes.
    monkeypatch.setattr(Span, "_with_glides", lambda span, lane: lane)
    chance, bench = random.Random(f"{seed}{mode}"), await Bench().open(engine, param_id)
    transport, param = bench.transport, bench.param
    old = Lane.of((chance.uniform(0, LENGTH / RATE), chance.random()) for _ in range(12))
    bench.lanes.put({param: old})
    before = await bench.replay()
    punch = (3000, 15_000) if seed % 2 else (0, LENGTH)
    transport.set_punch((punch[0] / RATE, punch[1] / RATE) if seed % 2 else None)
    transport.set_loop((0, LENGTH / RATE))
    bench.lanes.set_mode(param, mode)
    expected, position = before.copy(), 0
    transport.locate(0)
    transport.set_state("recording")
    for _ in range(120):
        bench.play_at_random(chance)
        if located := chance.random() < 0.04:
            transport.locate((position := chance.randrange(LENGTH - TICK)) / RATE)
        elif chance.random() < (0.02 if transport.state == "recording" else 0.3):
            transport.set_state(chance.choice(["stopped", "playing", "recording", "recording"]))
        heard = await bench.run(2 if located else chance.choice([2, 50, 700, TICK]))
        if transport.state != "stopped":
            passed = (position + np.arange(len(heard))) % LENGTH
            position = round(transport.position() * RATE) % LENGTH
            assert position == (passed[-1] + 1) % LENGTH
        if transport.state == "recording" and mode != "read":
            inside = (passed >= punch[0]) & (passed < punch[1])
            # Until the next tick, a locate plays the lane without the span that it has closed.
            expected[passed[inside]] = np.nan if located else heard[inside]
    known = np.isfinite(expected)
    assert_allclose((await bench.replay())[known], expected[known], rtol=0, atol=1e-6)
    assert (param.lane is old) == (mode == "read")
    while bench.history.done:
        await bench.history.undo()
    assert param.lane is old


async def test_a_fader_held_through_a_punch_glides_from_its_lane_and_back(engine):
    bench = await Bench().open(engine)
    bench.lanes.put({bench.param: Lane.of([(0, 0.25)])})
    bench.transport.set_punch((5000 / RATE, 10_000 / RATE))
    bench.edits.begin(HAND, bench.param)
    bench.edits.perform(HAND, bench.param, 0.75)
    bench.transport.set_state("recording")
    await bench.run(LENGTH)
    expected = np.interp(np.arange(LENGTH), [2599, 4999, 9999, 12_399], [0.25, 0.75, 0.75, 0.25])
    assert_allclose(await bench.replay(), expected, atol=1e-6)


async def test_a_locate_to_the_very_place_and_a_stop_lose_no_value(engine):
    await engine.add(probe_info(), lanes={probe.LEVEL: [(0, 0), (100, 0), (100, 1)]})
    engine.send(lib.PW_PLAY)
    engine.send(lib.PW_LOCATE, at=100, value=100)
    engine.send(lib.PW_STOP, at=100)
    assert engine.render(300)[[99, 100, 299], 0].tolist() == [0, 1, 1]


async def test_a_first_pass_plays_from_the_first_sample_of_the_second(engine):
    bench = await Bench().open(engine)
    bench.transport.set_loop((0, LENGTH / RATE))
    bench.transport.set_state("recording")
    bench.edits.begin(HAND, bench.param, bench.now + 0.01)
    for at, value in [(0.02, 0.1), (0.2, 0.9), (0.39, 0.3)]:
        bench.edits.perform(HAND, bench.param, value, bench.now + at)
    bench.edits.end(HAND, bench.param, bench.now + 0.39)
    first, second = (await bench.run(2 * LENGTH)).reshape(2, -1)
    assert_allclose(first[[0, 5000, 15_000, -1]], [0.5, 0.1, 0.9, 0.3], atol=1e-6)
    assert_allclose(second, first, atol=1e-6)


async def test_a_release_just_after_a_locate_spares_the_first_pass(engine):
    bench = await Bench().open(engine)
    bench.transport.set_state("recording")
    bench.edits.begin(HAND, bench.param)
    bench.edits.perform(HAND, bench.param, 0.1, bench.now + 0.1)
    bench.edits.perform(HAND, bench.param, 0.9, bench.now + 0.3)
    first = await bench.run(LENGTH)
    bench.transport.locate(0)
    bench.edits.end(HAND, bench.param, bench.now + 0.001)
    await bench.run(LENGTH)
    assert_allclose((await bench.replay())[6000:], first[6000:], atol=1e-6)


@pytest.mark.parametrize("move", ["locate", "play"])
async def test_a_stopped_edit_holds_until_the_transport_moves_however_soon(engine, move):
    bench = await Bench().open(engine)
    bench.lanes.put({bench.param: Lane.of([(0, 0.25)])})
    for wait in (RATE, 500):
        bench.edits.perform(HAND, bench.param, 0.75)
        assert (await bench.run(wait))[-1] == 0.75
        if move == "locate":
            bench.transport.locate(1)
        else:
            bench.transport.set_state("playing")
        assert (await bench.run(10))[-1] == 0.25
        await bench.stop()


@pytest.mark.parametrize("old", [[], [(0, 0.25), (9, 0.25)]])
async def test_a_locate_back_into_an_open_span_plays_what_it_wrote(engine, old):
    bench = await Bench().open(engine)
    bench.lanes.put({bench.param: Lane.of(old)})
    bench.transport.set_state("recording")
    for at, value in [(0.05, 0.1), (0.2, 0.9)]:
        bench.edits.perform(HAND, bench.param, value, bench.now + at, whole=True)
    first = await bench.run(LENGTH)
    bench.transport.locate(9000 / RATE)
    assert_allclose(await bench.run(TICK), first[9000 : 9000 + TICK], atol=1e-6)
