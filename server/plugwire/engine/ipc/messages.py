"""What crosses the pipe. Slots and tracks go by numbers that the control process gives out."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugwire.hosting import Bus, ParameterGroup, ParameterInfo, RestartFlags

VIRTUAL = "virtual"
OFFLINE = "offline"

Points = tuple[NDArray[np.float64], NDArray[np.float64]]
"""A lane's times in seconds, and its values."""


@dataclass(frozen=True)
class AudioRequest:
    device: str | None = None
    rate: int | None = None
    block: int = 128
    outputs: int = 2
    inputs: int = 0
    """Channels wanted from the device."""
    input_file: Path | None = None
    offline: bool = False


@dataclass(frozen=True)
class AudioReport:
    device: str
    rate: int
    block: int
    inputs: int
    outputs: int
    input_seconds: float = 0.0
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class SlotTopology:
    id: int
    split: int = 0
    side_track: int | None = None
    side_inputs: tuple[int, ...] = ()


@dataclass(frozen=True)
class TrackTopology:
    id: int
    channels: int
    inputs: tuple[int, ...]
    outputs: tuple[int, ...] | None
    """None means the first channels, and both sides for a mono track."""
    slots: tuple[SlotTopology, ...] = ()


Topology = tuple[TrackTopology, ...]


@dataclass(frozen=True)
class SlotSettings:
    """By parameter ID."""

    values: dict[int, float]
    modes: dict[int, int]
    lanes: dict[int, Points]
    bypassed: bool
    held: list[int] = field(default_factory=list)
    """IDs that start with a gesture open, so their lanes do not sound meanwhile."""


class Reading(NamedTuple):
    """A value as the controller shows it."""

    id: int
    value: float
    text: str
    plain: float


@dataclass(frozen=True)
class ParameterReport:
    info: ParameterInfo
    index: int
    """What edits name it by."""
    listed: bool
    reading: Reading
    minimum: float
    maximum: float
    labels: tuple[str, ...]


@dataclass(frozen=True)
class SlotReport:
    parameters: list[ParameterReport]
    groups: list[ParameterGroup]
    controllers: dict[tuple[int, int], int]
    """(MIDI channel, controller) to a parameter's index."""


@dataclass(frozen=True)
class Loaded:
    report: SlotReport
    new_ids: dict[int, int | None] | None
    """From each saved parameter ID, when the plug-in remaps them."""
    state_error: str | None


@dataclass(frozen=True)
class Wiring:
    """How a slot sits in its track."""

    latency: int = 0
    inputs: tuple[Bus, ...] = ()
    outputs: tuple[Bus, ...] = ()
    takes_notes: bool = False
    notice: str | None = None


@dataclass(frozen=True)
class RenderJob:
    output: Path
    subtype: str | None
    seconds: float | None
    """Exactly this long, if given."""
    least_seconds: float


# Events, which the engine sends unasked.


@dataclass(frozen=True)
class Rewired:
    latency: int = 0
    slots: dict[int, Wiring] = field(default_factory=dict)


@dataclass(frozen=True)
class ValuesChanged:
    readings: dict[int, list[Reading]]
    """By slot."""
    by_plugin: bool = False


class PluginEdit(NamedTuple):
    phase: Literal["begin", "perform", "end"]
    param: int
    value: float
    answers: int | None
    """The parameter that the controller was being told of, if any."""
    settling: bool
    """Whether a state or a program had only just been loaded."""


@dataclass(frozen=True)
class PluginEdited:
    """Edits that share one moment."""

    slot: int
    edits: list[PluginEdit]
    unreported: dict[int, float]
    """By index: the values among them for parameters that no SlotReport names."""


@dataclass(frozen=True)
class Restarted:
    slot: int
    flags: RestartFlags
    report: SlotReport | None
    reload: bool


@dataclass(frozen=True)
class StateChanged:
    slot: int


@dataclass(frozen=True)
class Faulted:
    slot: int
    message: str
    stopped: bool


@dataclass(frozen=True)
class Progress:
    done: float
    total: float


Event = Rewired | ValuesChanged | PluginEdited | Restarted | StateChanged | Faulted | Progress
