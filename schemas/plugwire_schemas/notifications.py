"""What the server sends unasked."""

from typing import Literal

from plugwire_schemas.base import Data, Mode
from plugwire_schemas.state import Binding, Problem


class Change(Data):
    slot: str
    param: int
    value: float
    text: str
    plain: float
    origin: str
    """A remote's name, `automation`, `plugin` or `undo`."""


class ParamsChanged(Data):
    changes: list[Change]


class ComponentRestarted(Data):
    slot: str
    flags: list[str]


class RigChanged(Data):
    pass


class GestureChanged(Data):
    slot: str
    param: int
    holder: str | None


class AutomationChanged(Data):
    slot: str
    param: int
    mode: Mode
    has_lane: bool


class AutomationWriting(Data):
    slot: str
    param: int
    start: float
    """Where the span began, in seconds. A loop or a locate begins a new one."""
    position: float
    """How far it has got."""
    value: float


class NotesChanged(Data):
    slot: str
    mode: Mode
    has_notes: bool


class LearnChanged(Data):
    slot: str | None
    param: int | None


class BindingsChanged(Data):
    slot: str
    param: int
    bindings: list[Binding]


class Heard(Data):
    kind: Literal["osc", "midi"]
    source: str
    """A host and port, or a MIDI port's name."""
    address: str
    arguments: str
    """The latest message's, as text for people."""
    refusal: str | None
    count: int
    """How many messages this stands for."""


class SurfacesHeard(Data):
    messages: list[Heard]
    skipped: int
    """How many more came than fit. Refusals are the last to be left out."""


class ProblemsChanged(Data):
    problems: list[Problem]
    """All that hold now."""


class Notice(Data):
    level: Literal["info", "warning", "error"]
    message: str
    slot: str | None
