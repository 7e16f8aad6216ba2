"""Turns the audio thread's reports into lanes and notes, and each take into one undo step."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from plugwire._core import lib
from plugwire.automation.recorder import Span, Stroke
from plugwire.automation.tempo_map import TempoMap
from plugwire.engine.ipc import shared
from plugwire.engine.ipc.shared import Message
from plugwire.rig.link import Link
from plugwire.rig.model import Document, Param, Step, new_number
from plugwire.rig.model.events import SpanClosed, SpanGrew
from plugwire.rig.playing import Transport
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.note_takes import NoteTakes
from plugwire.rig.recording.sequences import Sequences

# A lane's way from a report to the audio thread fits in this.
_SEAM_SECONDS = 0.15


@dataclass
class _Writing:
    param: Param
    span: Span
    untold: list[Stroke]
    serial: int = field(default_factory=new_number)


class Takes:
    """Collects what the audio thread reports during a take, and writes it into lanes and notes."""

    def __init__(
        self,
        document: Document,
        link: Link,
        transport: Transport,
        lanes: Lanes,
        sequences: Sequences,
    ) -> None:
        self._model, self._link, self._outbox = document.model, link, link.outbox
        self._transport, self._lanes, self._events = transport, lanes, document.events
        self._history, self._sequences = document.history, sequences
        self._open: dict[tuple[int, int], _Writing] = {}
        """By the slot's number and the parameter's index."""
        self._written: set[Param] = set()
        self._keys: dict[Param, tuple[int, int]] = {}
        self._loads: dict[int, dict[int, Param]] = {}
        """Each load's parameters, kept for the reports that outlive it."""
        self.also_remember: Callable[[], None] = lambda: None
        """Adds the steps for what else a take has written, as it ends."""
        self._notes = NoteTakes(document.model, link.outbox, sequences)
        transport.before_locate = self._prepare_locate

    @property
    def running(self) -> bool:
        unfinished = self._open or self._written or self._notes.open or self._notes.written
        return self._transport.state == "recording" or bool(unfinished)

    def tick(self) -> None:
        # Read first, so that the reports up to this frame are among those that follow.
        heard = self._link.shared.frame - self._model.latency > self._transport.changed_frame
        ended, silent = self._transport.state != "recording", not self._outbox.attached
        self._read_reports()
        self._transport.follow_tempo()
        for key, writing in list(self._open.items()):
            slot = writing.param.slot
            unloaded = slot.number != key[0] and (slot.placed or not slot.number)
            if unloaded or (ended and silent):
                writing.span.arrive()
                self._close(key)
            else:
                untold, writing.untold = writing.untold, []
                self._events.emit(SpanGrew(writing.param, writing.serial, writing.span, untold))
                self._prepare_seam(writing.param, writing.span)
        if ended and silent:
            self._notes.close_all()
        self._notes.tick()
        if ended and (heard or silent) and not (self._open or self._notes.open):
            self._finish()

    def _prepare_seam(self, param: Param, span: Span) -> None:
        """The loop's end will close the span, too late for the start of the next pass."""
        if (loop := self._transport.loop) and 0 <= loop[1] - span.end / span.rate < _SEAM_SECONDS:
            self._sketch(param, span, loop[0])

    def _prepare_locate(self, position: float) -> None:
        """The other modes go on writing after a locate, and play no lane."""
        for writing in self._open.values():
            if writing.param.mode == "touch" and position < writing.span.end / writing.span.rate:
                self._sketch(writing.param, writing.span, position)

    def _sketch(self, param: Param, span: Span, position: float) -> None:
        """Lets an open span sound, if a jump to that position would miss it."""
        if not param.lane or span.start / span.rate < position + _SEAM_SECONDS:
            self._lanes.send(param, copy.deepcopy(span).finish(param.lane))

    def engine_lost(self) -> None:
        """Keeps what the engine had reported. Call it before the next engine is connected."""
        self._read_reports()
        self._notes.close_all()
        resumes = self._outbox.frames(self._transport.position())
        unreported = self._outbox.frames(_SEAM_SECONDS) + self._model.latency
        for key, writing in list(self._open.items()):
            if 0 < resumes - writing.span.end < unreported:
                writing.span.end = resumes
            writing.span.arrive()
            self._close(key)

    def _read_reports(self) -> None:
        self._loads.update((slot.number, slot.by_index) for slot in self._model.slots.values())
        for report in shared.read(self._link.shared.reports):
            key = (report.slot, report.target)
            writing = self._open.get(key)
            if report.kind >= lib.PW_PLAYED:
                self._notes.hear(report)
            elif report.kind == lib.PW_WROTE:
                stroke = Stroke(report.time, report.length, report.value, report.extra)
                if writing:
                    writing.span.add(stroke)
                    writing.untold.append(stroke)
                else:
                    self._begin(report, stroke)
            elif writing:
                writing.span.end = max(writing.span.end, report.time)
                if report.kind == lib.PW_CUT:
                    writing.param.being_written = False
                    self._close(key)

    def _begin(self, report: Message, stroke: Stroke) -> None:
        param = self._loads.get(report.slot, {}).get(report.target)
        if param is None or stroke.start < 0:
            return
        # In a reload both loads sound for a moment, and the newer one takes over.
        if other := self._keys.get(param):
            if other[0] > report.slot:
                return
            old = self._open[other].span
            if old.end < stroke.start < old.end + _SEAM_SECONDS * old.rate:
                old.end = stroke.start
            self._close(other)
        thinning, rest = self._model.settings.thinning, param.slot.springs.get(param.index)
        span = Span(stroke, self._outbox.rate, param.stepped, thinning, rest)
        key = self._keys[param] = (report.slot, report.target)
        self._open[key], param.being_written = _Writing(param, span, [stroke]), True

    def _close(self, key: tuple[int, int]) -> None:
        writing = self._open.pop(key)
        param = writing.param
        del self._keys[param]
        self._written.add(param)
        self._lanes.write(param, writing.span.finish(param.lane))
        self._events.emit(SpanClosed(param, writing.serial))

    def _finish(self) -> None:
        written, self._written = self._written, set()
        played = self._notes.finish()
        self._loads.clear()
        for param in written:
            param.being_written = False
            if param.mode == "write":
                self._lanes.set_mode(param, "touch")
        # A removed slot keeps its part, so that undoing the removal brings both back.
        for slot in {param.slot for param in written} | played:
            if not self._model.has(slot):
                with self._history.together("Take", slot):
                    self._lanes.remember_take([param for param in written if param.slot is slot])
                    self._sequences.remember_take([slot])
        with self._history.together("Take"):
            self._lanes.remember_take(written)
            self._sequences.remember_take(played)
            self._remember_tempo()
            self.also_remember()

    def _remember_tempo(self) -> None:
        transport = self._transport
        if before := transport.overwritten_tempo:
            transport.overwritten_tempo, after = None, self._model.settings.tempo_map
            undo, redo = partial(self._restore_tempo, before), partial(self._restore_tempo, after)
            self._history.add(Step("Take", undo, redo, len(after.points)))

    async def _restore_tempo(self, tempo_map: TempoMap) -> None:
        self._transport.set_tempo_map(tempo_map)
