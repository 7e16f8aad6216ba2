"""Turns the audio thread's reports into lanes, and each take into one step of the history."""

import copy
from dataclasses import dataclass, field

from plugwire.automation.lane import Lane
from plugwire.automation.recorder import Span, Stroke
from plugwire.engine import shared
from plugwire.engine._core import lib
from plugwire.engine.shared import Message
from plugwire.rig.events import Events, SpanClosed, SpanGrew
from plugwire.rig.lanes import Lanes
from plugwire.rig.link import Link
from plugwire.rig.model import Model, Param, new_number
from plugwire.rig.outbox import Outbox
from plugwire.rig.transport import Transport

# A lane's way from a report to the audio thread fits in this.
_SEAM_SECONDS = 0.15


@dataclass
class _Writing:
    param: Param
    span: Span
    untold: list[Stroke]
    serial: int = field(default_factory=new_number)


class Takes:
    def __init__(
        self,
        model: Model,
        link: Link,
        outbox: Outbox,
        transport: Transport,
        lanes: Lanes,
        events: Events,
    ) -> None:
        self._model, self._link, self._outbox = model, link, outbox
        self._transport, self._lanes, self._events = transport, lanes, events
        self._open: dict[tuple[int, int], _Writing] = {}
        """By the slot's number and the parameter's index."""
        self._before: dict[Param, Lane | None] = {}
        self._interrupted: dict[Param, float] = {}

    @property
    def running(self) -> bool:
        return self._transport.state == "recording" or bool(self._open or self._before)

    def tick(self) -> None:
        # Read first, so that the reports up to this frame are among those that follow.
        heard = self._link.shared.frame - self._model.latency > self._transport.changed_frame
        ended, silent = self._transport.state != "recording", not self._outbox.attached
        self._read_reports()
        for key, writing in list(self._open.items()):
            if (ended and silent) or writing.param.slot.number != key[0]:
                self._interrupt(key)
            else:
                untold, writing.untold = writing.untold, []
                self._events.emit(SpanGrew(writing.param, writing.serial, writing.span, untold))
                self._prepare_seam(writing.param, writing.span)
        if not ended:
            self._resume()
        elif (heard or silent) and not self._open:
            self._finish()

    def _prepare_seam(self, param: Param, span: Span) -> None:
        """The loop's end will close the span, too late for the start of the next pass."""
        if loop := self._transport.loop:
            near_end = 0 <= loop[1] - span.end / span.rate < _SEAM_SECONDS
            if near_end and (not param.lane or span.start / span.rate < loop[0] + _SEAM_SECONDS):
                self._lanes.send(param, copy.deepcopy(span).finish(param.lane))

    def engine_lost(self) -> None:
        """Keeps what the engine had reported. Call it before the next engine is connected."""
        self._read_reports()
        for key in list(self._open):
            self._interrupt(key)

    def _read_reports(self) -> None:
        for report in shared.read(self._link.shared.reports):
            key = (report.slot, report.target)
            writing = self._open.get(key)
            if report.kind == lib.PW_WROTE:
                stroke = Stroke(report.time, report.length, report.value, report.extra)
                if writing:
                    writing.span.add(stroke)
                    writing.untold.append(stroke)
                else:
                    self._begin(report, stroke)
            elif writing:
                writing.span.end = max(writing.span.end, report.time)
                if report.kind == lib.PW_CUT:
                    self._close(key)

    def _begin(self, report: Message, stroke: Stroke) -> None:
        slot = self._model.numbered(report.slot)
        if slot and stroke.start >= 0 and (param := slot.by_index.get(report.target)):
            span = Span(stroke, self._outbox.rate, param.stepped, self._model.settings.thinning)
            self._open[report.slot, report.target] = _Writing(param, span, [stroke])

    def _close(self, key: tuple[int, int]) -> _Writing:
        writing = self._open.pop(key)
        param = writing.param
        self._before.setdefault(param, param.lane)
        self._lanes.put({param: writing.span.finish(param.lane)})
        self._events.emit(SpanClosed(param, writing.serial))
        return writing

    def _interrupt(self, key: tuple[int, int]) -> None:
        """For a span whose slot was unloaded before it could report the end."""
        writing = self._close(key)
        if writing.param.mode in ("latch", "write"):
            self._interrupted[writing.param] = writing.span.value

    def _resume(self) -> None:
        """A latched value goes on being written by the slot's next load."""
        for param in [p for p in self._interrupted if p.slot.placed and self._outbox.attached]:
            value, number = self._interrupted.pop(param), param.slot.number
            if (number, param.index) not in self._open or param.mode == "write":
                self._outbox.put(lib.PW_SET, self._outbox.now(), number, param.index, 1, value)

    def _finish(self) -> None:
        before, self._before = self._before, {}
        self._interrupted.clear()
        for param in before:
            if param.mode == "write":
                self._lanes.set_mode(param, "touch")
        # A removed slot keeps its part, so that undoing the removal brings both back.
        self._lanes.remember(
            "Take", {p: old for p, old in before.items() if self._model.has(p.slot)}
        )
