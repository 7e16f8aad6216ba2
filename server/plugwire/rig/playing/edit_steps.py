"""Makes steps of the history out of moves and settings, for the remotes that ask for that."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from plugwire.automation.tempo_map import TempoMap
from plugwire.errors import PlugwireError
from plugwire.hosting import snap
from plugwire.rig.link import Outbox
from plugwire.rig.model import Document, Param, Remote, Step
from plugwire.rig.model.events import Event, HolderChanged
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.notes import springs_back
from plugwire.rig.playing.transport import Range, Transport

T = TypeVar("T")
_Ranges = tuple[Range | None, ...]

RUN_SECONDS = 1.5
"""Nudges of one control that follow each other within this time are one step."""
# A few clicks of a wheel or a key, as a share of a parameter's range and in BPM.
_NUDGE, _TEMPO_NUDGE = 0.035, 1.0


@dataclass(eq=False)
class _Change(Generic[T]):
    """One remote's change of one thing. It may still grow after its step is in the history."""

    remote: Remote
    subject: object
    before: T
    after: T
    apply: Callable[[T], None]
    began: float
    ended: float = math.inf

    async def undo(self) -> None:
        self.apply(self.before)

    async def redo(self) -> None:
        self.apply(self.after)


class EditSteps:
    """Adds a step for each gesture, tempo and range of a remote that has `undo_edits`."""

    def __init__(
        self, document: Document, outbox: Outbox, edits: Edits, transport: Transport
    ) -> None:
        self._model, self._history = document.model, document.history
        self._outbox, self._edits, self._transport = outbox, edits, transport
        self._open: dict[Param, tuple[_Change[float | None], Step, float]] = {}
        """The gestures under way, each with the value at which it began."""
        self._run: tuple[_Change[Any], Step] | None = None
        """The latest change, if it was a nudge."""
        edits.watchers.append(self._moved)
        document.events.listen(self._hear)

    def _moved(self, remote: Remote, param: Param, old: float) -> None:
        if not (remote.undo_edits or self._open):
            return
        wanted = remote.undo_edits and not (param.is_program or self._is_in_take(param))
        if param in self._open and not (wanted and self._open[param][0].remote is remote):
            self._end(param)
        if not wanted:
            return
        if param not in self._open:
            if springs_back(param) or (old == param.edited_value and not param.plays):
                return
            before = None if self._is_lanes_value(param, old) else old
            apply = partial(self._set, remote, param)
            change = _Change(remote, param, before, before, apply, self._outbox.now())
            step = self._add(f"{param.info.title or param.key} of {param.slot.name}", change)
            self._open[param] = change, step, old
        self._open[param][0].after = param.edited_value
        if not self._edits.gestures.holder(param):
            self._end(param)

    def _is_in_take(self, param: Param) -> bool:
        """Whether a take has the move, or else a lane wipes it out."""
        if self._transport.state != "recording":
            return False
        start, end = self._model.settings.punch or (0, math.inf)
        writes = param.mode not in ("off", "read") and start <= self._transport.position() < end
        return writes or param.plays

    def _is_lanes_value(self, param: Param, value: float) -> bool:
        if not (param.lane and param.plays):
            return False
        played = param.lane.value_at(self._transport.position(), param.stepped)
        return self._transport.rolling or abs(snap(played, param.info.step_count) - value) < 1e-4

    def _hear(self, event: Event) -> None:
        if isinstance(event, HolderChanged) and event.param in self._open:
            self._end(event.param)

    def _end(self, param: Param) -> None:
        change, step, start = self._open.pop(param)
        steps = param.info.step_count
        nudge = max(_NUDGE, 1.001 / steps) if steps > 2 else _NUDGE
        self._finish(change, step, abs((change.after or 0) - start) <= nudge)

    def _set(self, remote: Remote, param: Param, value: float | None) -> None:
        if holder := self._edits.gestures.blocker(param, remote):
            raise PlugwireError(f"{holder.name} holds {param}; try again once it lets go")
        self._edits.restore(param, value, remote)

    def _add(self, label: str, change: _Change[T]) -> Step:
        self._history.add(step := Step(label, change.undo, change.redo, minor=True))
        return step

    def _finish(self, change: _Change[T], step: Step, is_nudge: bool) -> None:
        """A nudge joins the one before it, and a change that came to nothing is dropped."""
        change.ended = self._outbox.now()
        run, self._run = self._run, (change, step) if is_nudge else None
        if run and is_nudge and self._history.follows(step, run[1]):
            first = run[0]
            same = (first.remote, first.subject) == (change.remote, change.subject)
            if same and change.began < first.ended + RUN_SECONDS:
                first.after, first.ended, self._run = change.after, change.ended, run
                self._history.discard(step)
                change, step = run
        if change.before == change.after:
            self._history.discard(step)

    @contextmanager
    def _changing(
        self,
        remote: Remote,
        label: str,
        read: Callable[[], T],
        apply: Callable[[T], None],
        is_nudge: bool = False,
    ) -> Iterator[None]:
        before = read()
        yield
        if remote.undo_edits and (after := read()) != before:
            change = _Change(remote, label, before, after, apply, self._outbox.now())
            self._finish(change, self._add(label, change), is_nudge)

    def of_loop(self, remote: Remote) -> AbstractContextManager[None]:
        """Makes a step of what is done to the loop within it."""
        transport, settings = self._transport, self._model.settings

        def read() -> _Ranges:
            return settings.loop, transport.input_loop, settings.idle_loop

        def apply(ranges: _Ranges) -> None:
            transport.set_loop(ranges[0], ranges[1])
            settings.idle_loop = ranges[2]

        return self._changing(remote, "Loop", read, apply)

    def of_punch(self, remote: Remote) -> AbstractContextManager[None]:
        settings = self._model.settings

        def read() -> _Ranges:
            return settings.punch, settings.idle_punch

        def apply(ranges: _Ranges) -> None:
            self._transport.set_punch(ranges[0])
            settings.idle_punch = ranges[1]

        return self._changing(remote, "Punch", read, apply)

    def of_tempo(self, remote: Remote, tempo: float | None) -> AbstractContextManager[None]:
        if tempo is None:
            return self._of_time(remote, "Time signature")
        if self._transport.state == "recording":
            return nullcontext()
        return self._of_time(remote, "Tempo", abs(tempo - self._transport.tempo) <= _TEMPO_NUDGE)

    def of_tempo_map(self, remote: Remote) -> AbstractContextManager[None]:
        return self._of_time(remote, "Tempo map")

    def _of_time(
        self, remote: Remote, label: str, is_nudge: bool = False
    ) -> AbstractContextManager[None]:
        settings = self._model.settings

        def read() -> tuple[TempoMap, int, int]:
            return settings.tempo_map, settings.numerator, settings.denominator

        def apply(earlier: tuple[TempoMap, int, int]) -> None:
            self._transport.set_tempo_map(earlier[0])
            self._transport.set_tempo(None, *earlier[1:])

        return self._changing(remote, label, read, apply, is_nudge)
