"""What a rig tells those who listen. Events point into the model, which has the details."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from plugwire.automation.recorder import Span, Stroke
from plugwire.hosting import RestartFlags
from plugwire.rig.model.slot import Param, Slot

Level = Literal["info", "warning", "error"]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ValuesChanged:
    params: list[Param]


@dataclass(frozen=True)
class HolderChanged:
    param: Param


@dataclass(frozen=True)
class LaneChanged:
    param: Param


@dataclass(frozen=True)
class ModeChanged:
    param: Param


@dataclass(frozen=True)
class NotesChanged:
    slot: Slot


@dataclass(frozen=True)
class NotesModeChanged:
    slot: Slot


@dataclass(frozen=True)
class BindingsChanged:
    param: Param


@dataclass(frozen=True)
class LearnChanged:
    pass


@dataclass(frozen=True, eq=False)
class SpanGrew:
    """About 30 times a second, for each span that a take is writing."""

    param: Param
    serial: int
    span: Span
    strokes: list[Stroke]
    """Those that are new."""


@dataclass(frozen=True)
class SpanClosed:
    """It is in the parameter's lane now."""

    param: Param
    serial: int


@dataclass(frozen=True)
class InputGrew:
    """About 30 times a second, while a take keeps the live input."""


@dataclass(frozen=True)
class RigChanged:
    """Tracks, slots, or what their plug-ins declare."""


@dataclass(frozen=True)
class SlotChanged:
    """Its state, status or parameters are not as they were stored."""

    slot: Slot


@dataclass(frozen=True)
class PresetLoaded:
    slot: Slot


@dataclass(frozen=True)
class StateChanged:
    """Its plug-in says that more than a parameter has changed."""

    slot: Slot


@dataclass(frozen=True)
class TransportChanged:
    pass


@dataclass(frozen=True)
class HistoryChanged:
    pass


@dataclass(frozen=True)
class Restarted:
    slot: Slot
    flags: RestartFlags


@dataclass(frozen=True)
class Notice:
    level: Level
    message: str
    slot: Slot | None = None


@dataclass(frozen=True)
class ProblemsChanged:
    """A problem began, changed or ended. `Events.problems` has those that hold."""


Event = (
    ValuesChanged
    | HolderChanged
    | LaneChanged
    | ModeChanged
    | NotesChanged
    | NotesModeChanged
    | BindingsChanged
    | LearnChanged
    | SpanGrew
    | SpanClosed
    | InputGrew
    | RigChanged
    | SlotChanged
    | PresetLoaded
    | StateChanged
    | TransportChanged
    | HistoryChanged
    | Restarted
    | Notice
    | ProblemsChanged
)


class Events:
    """Tells listeners of each change to the rig, and keeps the problems that still hold."""

    def __init__(self) -> None:
        self.problems: dict[str, Notice] = {}
        """Those that still hold, by a key of their owner's choosing."""
        self._listeners: list[Callable[[Event], None]] = []

    def listen(self, listener: Callable[[Event], None]) -> None:
        self._listeners.append(listener)

    def emit(self, event: Event) -> None:
        for listener in self._listeners:
            try:
                listener(event)
            except Exception:
                # One listener's fault must not leave a change half made.
                _log.exception("A listener failed on %s", type(event).__name__)

    def notice(self, level: Level, message: str, slot: Slot | None = None) -> None:
        text = f"{slot.name}: {message}" if slot else message
        _log.info("%s", text)
        self.emit(Notice(level, text, slot))

    def problem(self, key: str, level: Level, message: str, *, quiet: bool = False) -> None:
        """Gives a notice that stays on show until `solved`. Repeating it does nothing.

        With `quiet` it is only put on show, for what has had a notice already.
        """
        if self.problems.get(key) != (problem := Notice(level, message)):
            self.problems[key] = problem
            self.emit(ProblemsChanged())
            if not quiet:
                self.notice(level, message)

    def solved(self, key: str, message: str | None = None) -> None:
        """Ends that problem, if it holds, and then gives any `message` as a notice."""
        if self.problems.pop(key, None):
            self.emit(ProblemsChanged())
            if message:
                self.notice("info", message)
