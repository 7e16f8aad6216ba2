"""The core plays notes and reports takes, and the recorder splices them. Times are in frames."""

import random
from types import SimpleNamespace

import numpy as np
import pytest
from plugwire._core import lib

from plugwire.automation import sequence
from plugwire.automation.sequence import Note
from plugwire.engine.ipc import shared
from plugwire.engine.ipc.messages import Score
from plugwire.midi import BEND, CONTROLLER, EVENT, KEY_PRESSURE, NOTE_OFF, NOTE_ON
from plugwire.rig.model import MODES, Slot
from plugwire.rig.recording.note_takes import NoteTakes
from support import probe
from support.engine import RATE, Engine, probe_info

PEDAL, WHEEL = 64, 1


class Desk:
    """A Probe Synth, with as much of the control process as a take needs.

    Its left side is the sum of the held notes' velocities, and its right that of the controllers.
    """

    def __init__(self, engine, synth):
        self.engine, self.synth, self.slot = engine, synth, Slot("synth", None, number=synth.id)
        sequences = SimpleNamespace(begin_writing=lambda slot: None, put=self._put)
        model = SimpleNamespace(slots={"synth": self.slot})
        self._takes = NoteTakes(model, SimpleNamespace(rate=RATE), sequences)

    def _put(self, changes):
        self.slot.notes = changes[self.slot]

    async def load(self, notes=None, controls=(), mode="touch"):
        """Notes are (start, end, pitch, velocity), and controls (time, controller, value)."""
        if notes is not None:
            notes = [Note(on / RATE, (off - on) / RATE, *rest, 0) for on, off, *rest in notes]
            moves = [(at / RATE, value, CONTROLLER, 0, number) for at, number, value in controls]
            old = sequence.merged(np.array(moves, EVENT))
            self.slot.notes = sequence.with_notes(old, notes) if notes else old
        score = Score(self.slot.notes and self.slot.notes.events, MODES.index(mode))
        await self.engine.service.set_score(self.synth.id, score)

    def run(self, command, frames, events=(), position=0):
        """Events are (frames from now, kind, number, value)."""
        if position is not None:
            self.engine.send(lib.PW_LOCATE, value=position)
        if command is not None:
            self.engine.send(command)
        for at, *event in events:
            self.synth.midi(self.engine.shared.frame + at, *event)
        heard = self.engine.render(frames)
        for report in shared.read(self.engine.shared.reports):
            self._takes.hear(report)
        return heard

    def stop(self, events=()):
        return self.run(lib.PW_STOP, 128, events, None)[-1].tolist()

    def notes(self):
        found = self.slot.notes.notes()
        return [
            (round(n.start * RATE), round((n.start + n.duration) * RATE), n.pitch) for n in found
        ]

    def controls(self):
        moves = self.slot.notes.controls().tolist()
        return [(round(time * RATE), number, value) for time, value, _, _, number in moves]


def note(start, end, pitch, velocity=0.5):
    return [(start, NOTE_ON, pitch, velocity), (end, NOTE_OFF, pitch, 0)]


def weight(controller):
    return probe.extra_weight(probe.midi_controller(0, controller))


@pytest.fixture
async def desk(tmp_path, monkeypatch):
    monkeypatch.setenv("PROBE_LOG", str(log := tmp_path / "probe.log"))
    async with Engine.opened() as engine:
        yield Desk(engine, await engine.add(probe_info("Probe Synth")))
    assert probe.violations(log) == []


def improvised(chance, frames):
    events = []
    for _ in range(12):
        start, pitch = chance.randrange(0, frames, 50), chance.randrange(60, 64)
        events += note(
            start, start + chance.randrange(0, 9000, 50), pitch, chance.randint(1, 8) / 8
        )
        events.append((chance.randrange(frames), KEY_PRESSURE, pitch, chance.random()))
    for controller in chance.choices([PEDAL, WHEEL], k=8):
        value = chance.choice([0, 0, 0.5, 1])
        events.append((chance.randrange(0, frames, 50), CONTROLLER, controller, value))
    return sorted((event for event in events if event[0] < frames), key=lambda event: event[0])


@pytest.mark.parametrize("seed", range(6))
async def test_any_take_over_any_other_replays_as_it_was_heard(desk, seed):
    chance = random.Random(seed)
    rest = [(0, NOTE_OFF, pitch, 0) for pitch in range(60, 64)] + [(0, CONTROLLER, WHEEL, 0)]
    for mode in chance.choices(["touch", "touch", "latch", "write"], k=5):
        frames = chance.randrange(20000, 50000)
        await desk.load(mode=mode)
        heard = desk.run(lib.PW_RECORD, frames, improvised(chance, frames))
        assert desk.stop(rest) == [0, 0]
        assert sequence.is_sound(desk.slot.notes.events)
        await desk.load(mode="read")
        desk.engine.render(RATE // 3)
        assert np.array_equal(desk.run(lib.PW_PLAY, frames), heard)
        assert desk.stop(rest) == [0, 0]
        desk.engine.render(RATE // 3)


async def test_notes_and_pedals_sound_on_their_samples(desk):
    await desk.load([(37, 1001, 60, 0.5)], [(130, PEDAL, 1), (777, PEDAL, 0)])
    left, right = desk.run(lib.PW_PLAY, 2000).T
    assert np.flatnonzero(left).tolist() == list(range(37, 1001))
    assert np.flatnonzero(right).tolist() == list(range(130, 777))


@pytest.mark.parametrize("how", ["stop", "locate", "loop", "mode", "clear"])
async def test_nothing_hangs(desk, how):
    await desk.load([(300, 9000, 60, 0.5)], [(300, PEDAL, 1), (300, BEND, 1), (9000, PEDAL, 0)])
    desk.engine.send(lib.PW_LOOP, value=0, extra=1000 * (how == "loop"))
    assert desk.run(lib.PW_PLAY, 1000)[-1] == pytest.approx([0.5, weight(PEDAL) + weight(BEND)])
    if how in ("mode", "clear"):
        await (desk.load(mode="off") if how == "mode" else desk.load([]))
    command = lib.PW_STOP if how == "stop" else None
    heard = desk.run(command, 100, position=0 if how == "locate" else None)
    assert heard == pytest.approx(np.tile([0, weight(BEND) / 2], (100, 1)))


async def test_a_locate_finds_the_pedal_and_leaves_the_players_notes(desk):
    await desk.load([(0, 9000, 60, 0.5)], [(100, PEDAL, 1), (9000, PEDAL, 0)])
    heard = desk.run(lib.PW_PLAY, 100, [(0, NOTE_ON, 70, 0.25)], position=5000)
    assert heard[0] == pytest.approx([0.25, weight(PEDAL)])
    assert desk.stop() == [0.25, 0]


async def test_more_notes_than_a_block_holds_all_end(desk):
    notes = [Note(key / RATE, 1, key % 128, 0.5, key // 128) for key in range(2048)]
    desk.slot.notes = sequence.with_notes(None, notes)
    await desk.load()
    assert desk.run(lib.PW_PLAY, 4096)[-1, 0] == 1024
    assert desk.run(lib.PW_STOP, 512, position=None)[-1, 0] == 0


OLD = [(0, 3000, 50, 0.5), (3500, 3600, 51, 0.5), (12000, 13000, 52, 0.5)]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("read", [(0, 3000, 50), (3500, 3600, 51), (12000, 13000, 52)]),
        ("touch", [(0, 3000, 50), (2000, 2500, 60), (3500, 3600, 51), (12000, 13000, 52)]),
        ("latch", [(0, 2000, 50), (2000, 2500, 60), (12000, 13000, 52)]),
        ("write", [(0, 1000, 50), (2000, 2500, 60), (12000, 13000, 52)]),
    ],
)
async def test_each_mode_inside_a_punch(desk, mode, expected):
    await desk.load(OLD, mode=mode)
    desk.engine.send(lib.PW_PUNCH, value=1000, extra=10000)
    heard = desk.run(lib.PW_RECORD, 14000, note(500, 900, 59) + note(2000, 2500, 60))
    desk.stop()
    assert desk.notes() == expected
    assert (heard[3550, 0], heard[12500, 0]) == (0.5 * (mode in ("read", "touch")), 0.5)


async def test_what_is_held_through_a_punch_is_written_inside_it(desk):
    await desk.load([])
    desk.engine.send(lib.PW_PUNCH, value=1000, extra=10000)
    played = note(500, 12000, 60) + note(600, 1100, 61) + [(700, CONTROLLER, PEDAL, 1)]
    heard = desk.run(lib.PW_RECORD, 14000, played)
    assert heard[11000] == pytest.approx([0.5, weight(PEDAL)])
    assert desk.stop() == [0, 0]
    assert desk.notes() == [(1000, 10000, 60)]
    assert desk.controls() == [(1000, PEDAL, 1), (10000, PEDAL, 0)]


async def test_after_a_take_the_old_pedal_is_where_it_was(desk):
    await desk.load([], [(0, PEDAL, 1), (9000, PEDAL, 0)], mode="write")
    desk.run(lib.PW_RECORD, 1000, position=2000)
    desk.stop()
    assert desk.controls() == [(0, PEDAL, 1), (2000, PEDAL, 0), (3000, PEDAL, 1), (9000, PEDAL, 0)]


async def test_a_wheel_that_was_left_up_is_written_only_with_notes(desk):
    await desk.load([])
    desk.stop([(0, CONTROLLER, WHEEL, 0.5)])
    desk.run(lib.PW_RECORD, 1000)
    desk.stop()
    assert desk.slot.notes is None
    desk.run(lib.PW_RECORD, 1000, note(10, 20, 60))
    desk.stop()
    assert desk.controls() == [(0, WHEEL, 0.5)]


@pytest.mark.parametrize(("command", "count"), [(lib.PW_PLAY, 1), (lib.PW_RECORD, 0)])
async def test_a_stray_note_off_reaches_the_plugin_only_outside_a_take(desk, command, count):
    await desk.load([])
    desk.run(command, 128, [(5, NOTE_OFF, 60, 0)])
    assert desk.engine.service._slot(desk.synth.id).active.c.events.count == count
