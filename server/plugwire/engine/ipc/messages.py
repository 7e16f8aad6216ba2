"""The messages between the control process and the engine.

Slots and tracks go by numbers that the control process gives out.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugwire.hosting import Bus, FileProperty, ParameterGroup, ParameterInfo, RestartFlags
from plugwire.midi import Events

VIRTUAL = "virtual"
OFFLINE = "offline"

Points = tuple[NDArray[np.float64], NDArray[np.float64]]
"""A lane's times in seconds, and its values."""


class Clip(NamedTuple):
    """A stretch of live input in a file of the library. It counts in frames at its own rate."""

    file: str
    rate: int
    channels: int
    start: int
    """Its position."""
    offset: int
    """Where it is in the file."""
    frames: int
    fades_in: bool = False
    """It began amid earlier input. Every clip fades out, in the frames that follow it."""

    @property
    def begin(self) -> float:
        """In seconds, as is `end`."""
        return self.start / self.rate

    @property
    def end(self) -> float:
        return (self.start + self.frames) / self.rate

    def follows(self, other: "Clip") -> bool:
        """Whether it goes on where the other ends, in both the file and the piece."""
        step = self.start - other.start, self.offset - other.offset
        return self.file == other.file and step == (other.frames, other.frames)


def span_of(clips: tuple[Clip, ...]) -> tuple[float, float] | None:
    """From the first of them to the last, in seconds."""
    return (min(c.begin for c in clips), max(c.end for c in clips)) if clips else None


Patch = dict[str, tuple[str, ...]]
"""The JACK ports that each of ours is connected to."""


@dataclass(frozen=True)
class AudioRequest:
    """The audio device and settings that the engine is asked to open."""

    device: str | None = None
    rate: int | None = None
    block: int = 128
    outputs: int = 2
    inputs: int = 0
    """Channels wanted from the device."""
    input_file: Path | None = None
    offline: bool = False
    kept: tuple[Clip, ...] = ()
    """The input of a render that has no file. Live, it waits for `set_kept_input`."""
    input_device: str | None = None
    waits: bool = False
    """A device that is not there yet is no error: the virtual clock runs meanwhile."""
    connect: bool = True
    """Whether JACK ports that are not in `patch` are connected to the devices."""
    patch: Patch = field(default_factory=dict)
    client: str = ""
    """The name that JACK gave this rig before."""


@dataclass(frozen=True)
class AudioReport:
    """The audio device and settings that the engine did open."""

    device: str
    rate: int
    block: int
    inputs: int
    outputs: int
    input_seconds: float = 0.0
    notices: tuple[str, ...] = ()
    input_device: str | None = None
    device_latency: float = 0.0
    """In seconds: of the output, with that of the input if one is open."""
    client: str = ""


@dataclass(frozen=True)
class DeviceState:
    """How the device is doing."""

    paused: bool = False
    """It asks for no blocks, and the virtual clock stands in."""
    changed: bool = False
    """Its rate or its period is no longer what the engine was opened with."""
    patch: Patch = field(default_factory=dict)
    lost: bool = False


@dataclass(frozen=True)
class SlotTopology:
    """A slot's part of a topology: its split and its side-chain."""

    id: int
    split: int = 0
    side_track: int | None = None
    side_inputs: tuple[int, ...] = ()
    whole_blocks: bool | None = None
    """None leaves it to what is known of the plug-in."""


@dataclass(frozen=True)
class TrackTopology:
    """A track's part of a topology: its channels, routing and slots."""

    id: int
    channels: int
    inputs: tuple[int, ...]
    outputs: tuple[int, ...] | None
    """None means the first channels, and both sides for a mono track."""
    slots: tuple[SlotTopology, ...] = ()


Topology = tuple[TrackTopology, ...]


class Score(NamedTuple):
    """A slot's recorded notes and controllers, and their mode."""

    events: Events | None = None
    mode: int = 0


@dataclass(frozen=True)
class SlotSettings:
    """The values, modes and lanes that a slot starts with, by parameter ID."""

    values: dict[int, float]
    modes: dict[int, int]
    lanes: dict[int, Points]
    held: list[int] = field(default_factory=list)
    """IDs that start with a gesture open, so their lanes do not sound meanwhile."""
    score: Score = field(default_factory=Score)


class Reading(NamedTuple):
    """A value as the controller shows it."""

    id: int
    value: float
    text: str
    plain: float


@dataclass(frozen=True)
class ParameterReport:
    """One parameter as its plug-in describes it now."""

    info: ParameterInfo
    index: int
    """What edits name it by."""
    listed: bool
    reading: Reading
    minimum: float
    maximum: float
    labels: tuple[str, ...]
    minimum_text: str = ""
    maximum_text: str = ""


@dataclass(frozen=True)
class SlotReport:
    """A plug-in's parameters, groups and MIDI assignments."""

    parameters: list[ParameterReport]
    groups: list[ParameterGroup]
    controllers: dict[tuple[int, int], int]
    """(MIDI channel, controller) to a parameter's index."""
    files: list[FileProperty] = field(default_factory=list)
    springs: dict[int, float] = field(default_factory=dict)
    """By index, where each parameter that is a pedal, a bend or pressure rests."""


@dataclass(frozen=True)
class Loaded:
    """The outcome of loading a plug-in and restoring its state."""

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
    needs_whole_blocks: bool = False
    delay: int = 0
    """The latency before it, by which it hears the transport late."""


@dataclass(frozen=True)
class RenderJob:
    """The file that an offline render writes, and its length."""

    output: Path
    subtype: str | None
    seconds: float | None
    """Exactly this long, if given."""
    least_seconds: float


# Events, which the engine sends unasked.


@dataclass(frozen=True)
class Rewired:
    """The graph's latency, or the wiring of its slots, has changed."""

    latency: int = 0
    slots: dict[int, Wiring] = field(default_factory=dict)


@dataclass(frozen=True)
class ValuesChanged:
    """Parameters have new values."""

    readings: dict[int, list[Reading]]
    """By slot."""
    by_plugin: bool = False


class PluginEdit(NamedTuple):
    """One step of a gesture that a plug-in made itself."""

    phase: Literal["begin", "perform", "end"]
    param: int
    value: float
    answers: int | None
    """The parameter that the controller was being told of, if any."""
    settling: bool
    """Whether a state or a program had only just been loaded."""


@dataclass(frozen=True)
class PluginEdited:
    """A plug-in has made edits, which share one moment."""

    slot: int
    edits: list[PluginEdit]
    unreported: dict[int, float]
    """By index: the values among them for parameters that no SlotReport names."""


@dataclass(frozen=True)
class Restarted:
    """A plug-in has asked for a restart."""

    slot: int
    flags: RestartFlags
    report: SlotReport | None
    reload: bool


@dataclass(frozen=True)
class StateChanged:
    """A plug-in's state has changed since it was last read."""

    slot: int


@dataclass(frozen=True)
class Faulted:
    """A plug-in has misbehaved, and may have been stopped."""

    slot: int
    message: str
    stopped: bool


@dataclass(frozen=True)
class Progress:
    """How far a render has come."""

    done: float
    total: float


Event = (
    Rewired
    | ValuesChanged
    | PluginEdited
    | Restarted
    | StateChanged
    | Faulted
    | Progress
    | DeviceState
)
