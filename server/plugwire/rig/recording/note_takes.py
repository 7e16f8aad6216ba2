"""Turns the audio thread's reports of notes into each instrument's sequence."""

import asyncio
import time
from dataclasses import dataclass

from plugwire._core import lib
from plugwire.automation.note_recorder import NoteSpan
from plugwire.automation.sequence import Sequence
from plugwire.engine.ipc.shared import Message
from plugwire.rig.link import Outbox
from plugwire.rig.model import Model, Slot
from plugwire.rig.recording.sequences import Sequences
from plugwire.tasks import Tasks

_SHOW_SECONDS = 0.15
# A long sequence takes a while to splice, and is shown less often.
_MOST_BUSY_SHARE = 0.1


@dataclass
class _Writing:
    load: int
    span: NoteSpan
    old: Sequence | None
    shown_until: int = -1
    next_show: float = 0.0


class NoteTakes:
    """Writes what is played into the slots' notes while it is being played.

    So the file, the remotes and the next pass of a loop have it before its span ends.
    """

    def __init__(self, model: Model, outbox: Outbox, sequences: Sequences) -> None:
        self.open: dict[Slot, _Writing] = {}
        self.written: set[Slot] = set()
        self._model, self._outbox, self._sequences = model, outbox, sequences
        self._loads: dict[int, Slot] = {}
        """Each load's slot, kept for the reports that outlive it."""
        self._showing = Tasks()

    def hear(self, report: Message) -> None:
        if report.slot not in self._loads:
            self._loads.update((slot.number, slot) for slot in self._model.slots.values())
        slot = self._loads.get(report.slot)
        if slot is None or (writing := self._writing(slot, report)) is None:
            return
        span, at = writing.span, max(report.time, writing.span.start)
        if report.kind in (lib.PW_PLAYED, lib.PW_CARRIED):
            event = report.value, int(report.extra), report.length, report.target
            span.add(at, *event, carried=report.kind == lib.PW_CARRIED)
        elif report.kind == lib.PW_OVERRULED:
            span.overrule(at, report.length, report.target)
        elif report.kind == lib.PW_REPLACING and span.replacing is None:
            span.replacing = at
        span.end = max(span.end, at)
        if span.writes and slot not in self.written:
            self.written.add(slot)
            self._sequences.begin_writing(slot)
            writing.old = slot.notes
        if report.kind == lib.PW_NOTES_CUT:
            self._close(slot)

    def _writing(self, slot: Slot, report: Message) -> _Writing | None:
        """In a reload both loads sound for a moment, and the newer one takes over."""
        if writing := self.open.get(slot):
            if writing.load >= report.slot:
                return writing if writing.load == report.slot else None
            self._close(slot)
        if report.kind in (lib.PW_NOTES_CUT, lib.PW_NOTES_PROGRESS):
            return None
        span = NoteSpan(max(report.time, 0), self._outbox.rate)
        self.open[slot] = _Writing(report.slot, span, slot.notes)
        return self.open[slot]

    def tick(self) -> None:
        for slot, writing in list(self.open.items()):
            grew = writing.span.writes and writing.span.end > writing.shown_until
            if slot.number != writing.load and (slot.placed or not slot.number):
                self._close(slot)
            elif grew and time.monotonic() >= writing.next_show:
                writing.shown_until, writing.next_show = writing.span.end, float("inf")
                self._showing.start(self._show(slot, writing, writing.span.copy()))

    async def _show(self, slot: Slot, writing: _Writing, span: NoteSpan) -> None:
        began = time.monotonic()
        notes = await asyncio.to_thread(span.finish, writing.old)
        if self.open.get(slot) is writing:
            self._put(slot, notes)
        pause = max(_SHOW_SECONDS, (time.monotonic() - began) / _MOST_BUSY_SHARE)
        writing.next_show = began + pause

    def _put(self, slot: Slot, notes: Sequence | None) -> None:
        if notes != slot.notes:
            self._sequences.put({slot: notes})

    def _close(self, slot: Slot) -> None:
        writing = self.open.pop(slot)
        if writing.span.writes:
            self._put(slot, writing.span.finish(writing.old))

    def close_all(self) -> None:
        """For when no more reports will come."""
        for slot in list(self.open):
            self._close(slot)

    def finish(self) -> set[Slot]:
        """Ends the take, and returns the slots that it wrote to."""
        written, self.written = self.written, set()
        self._loads.clear()
        for slot in written:
            if slot.notes_mode == "write":
                self._sequences.set_mode(slot, "touch")
        return written
