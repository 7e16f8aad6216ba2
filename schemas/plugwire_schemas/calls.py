"""What methods take."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from plugwire_schemas.base import (
    Call,
    Channels,
    Index,
    Mode,
    Name,
    Normalized,
    ParamName,
    Points,
    Seconds,
)
from plugwire_schemas.limits import (
    MAX_CHANNELS,
    MAX_RENDER_SECONDS,
    MAX_SECONDS,
    MAX_TEMPO,
    MAX_TEMPO_POINTS,
    MIN_TEMPO,
)

_At = Annotated[
    float | None, Field(description="When it sounds, on the server's clock. The default is now.")
]
_Width = Annotated[int, Field(ge=1, le=MAX_CHANNELS)]
_MidiChannel = Annotated[int, Field(ge=0, le=15)]
_Factor = Annotated[float, Field(gt=0, le=1000)]
_Error = Annotated[
    float, Field(ge=0, le=1, description="How far a move may stray, as a share of its own height.")
]
_SOURCES = {"osc": "(/[^/]+)+", "midi": "cc([1-9]?[0-9]|1[01][0-9])"}


class Nothing(Call):
    pass


class Identify(Call):
    name: Annotated[str, Field(min_length=1, max_length=40)]
    undo_edits: bool | None = None
    """Whether its moves, programs, presets, tempo and ranges are undo steps. At first, no."""


class OfSlot(Call):
    slot: Name


class OfParam(OfSlot):
    param: ParamName


class Touch(OfParam):
    at: _At = None


class Edit(Touch):
    """Give one of `value`, `plain` and `text`."""

    value: Normalized | None = None
    plain: float | None = None
    """In real units."""
    text: Annotated[str, Field(max_length=127)] | None = None
    """As the plug-in shows it."""

    @model_validator(mode="after")
    def _has_one_value(self) -> Self:
        if (self.value is None) + (self.plain is None) + (self.text is None) != 2:
            raise ValueError("give one of value, plain and text")
        return self


class Note(OfSlot):
    pitch: Annotated[int, Field(ge=0, le=127)]
    velocity: Normalized = 0.8
    """For `note.pressure`, the pressure."""
    channel: _MidiChannel = 0
    at: _At = None


class Control(OfSlot):
    controller: Annotated[int, Field(ge=0, le=129)]
    """0 to 127 as in MIDI, 128 for channel pressure, 129 for pitch bend."""
    value: Normalized
    channel: _MidiChannel = 0
    at: _At = None


class Locate(Call):
    position: Seconds


class SetRange(Call):
    start: Seconds = 0.0
    end: Seconds | None = None
    """At least 0.01 s after `start`. Null turns it off."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end is not None and self.end < self.start + 0.01:
            raise ValueError("end must be at least 0.01 s after start")
        return self


_Tempo = Annotated[float, Field(ge=MIN_TEMPO, le=MAX_TEMPO)]


class SetTempo(Call):
    """What is left out stays as it is."""

    tempo: _Tempo | None = None
    """Quarter notes a minute."""
    numerator: Annotated[int, Field(ge=1, le=64)] | None = None
    denominator: Literal[1, 2, 4, 8, 16, 32] | None = None
    keep_beats: bool = False
    """While stopped: lanes, notes, the loop, the punch and the position stay on their beats."""


class TempoChange(Call):
    time: Seconds
    tempo: _Tempo


class SetTempoMap(Call):
    points: Annotated[list[TempoChange], Field(min_length=1, max_length=MAX_TEMPO_POINTS)]
    """The first tempo holds from 0."""
    keep_beats: bool = False
    """As for `transport.set_tempo`. The points' times are then read by the old map."""


class OfSpan(OfParam):
    start: Seconds | None = None
    """The default is the lane's start."""
    end: Seconds | None = None
    """The default is the lane's end."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.start is not None and self.end is not None and self.end < self.start:
            raise ValueError("end must not be before start")
        return self


class SetPoints(OfSpan):
    points: Points
    """[time, value] pairs. With `start` or `end`, the curve outside stays as it is."""


class SetMode(OfParam):
    mode: Mode


class MoveSpan(OfSpan):
    by: Annotated[float, Field(ge=-MAX_SECONDS, le=MAX_SECONDS)]
    """Seconds."""


class ScaleSpan(OfSpan):
    factor: _Factor
    """2 makes the span last twice as long, from its start."""


class ShiftSpan(OfSpan):
    by: float
    """In the parameter's real units."""


class CopySpan(OfSpan):
    to: Seconds
    """Where the copy begins."""


class SimplifySpan(OfSpan):
    error: _Error = 0.01


class LaneName(OfSlot):
    param: ParamName | None = None
    """The parameter's key or ID. Null means the slot's notes."""


class OfRange(Call):
    start: Seconds
    end: Seconds
    lanes: Annotated[list[LaneName], Field(max_length=10_000, fail_fast=True)] | None = None
    """The default is every lane and all notes."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end < self.start + 1e-6:
            raise ValueError("end must be after start")
        return self


class MoveRange(OfRange):
    to: Seconds | None = None
    """Where it is to begin. The default is `start`."""
    factor: _Factor = 1.0
    """2 makes it last twice as long."""
    keep: bool = False
    """The original stays too."""


class PasteRange(Call):
    name: Name
    """What `range.copy` returned."""
    to: Seconds
    """Where it is to begin."""
    into: LaneName | None = None
    """Another place for a copy of one lane, or of one slot's notes."""


class ShiftRange(OfRange):
    by: float
    """As a share of each parameter's range."""
    plain: bool = False
    """`by` is in each parameter's real units instead."""


class SimplifyRange(OfRange):
    error: _Error = 0.01


class NewNote(Call):
    start: Seconds
    duration: Seconds
    pitch: Annotated[int, Field(ge=0, le=127)]
    velocity: Annotated[float, Field(gt=0, le=1)] = 0.8
    channel: _MidiChannel = 0


class SetNotes(OfSlot):
    notes: Annotated[list[NewNote], Field(fail_fast=True)]
    """With none, the pedals, bends and pressure go too."""
    start: Seconds = 0.0
    """Notes that begin before this stay as they are."""
    end: Seconds | None = None
    """So do those that begin here or later."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise ValueError("end must not be before start")
        return self


class SetNotesMode(OfSlot):
    mode: Mode
    """In a take, `touch` adds notes, `latch` replaces from the first, and `write` replaces all."""


class Import(Call):
    data: str
    """A CSV or JSON automation file, or a standard MIDI file, in Base64."""
    slot: Name | None = None
    """The instrument for a MIDI file whose tracks are not named after slots."""


class Export(Call):
    format: Literal["csv", "json", "dawproject", "mid"]


class ExportLayout(Call):
    format: Literal["touchosc", "open-stage-control"]


class NewBinding(Call):
    kind: Literal["osc", "midi"]
    source: Name
    """An OSC address, or `cc` and a MIDI controller's number, as in `cc74`."""
    channel: _MidiChannel | None = None
    """For MIDI. Null is any."""
    soft: bool = False
    """It takes over only once it has passed the parameter's value."""

    @model_validator(mode="after")
    def _names_a_control(self) -> Self:
        if not re.fullmatch(_SOURCES[self.kind], self.source):
            raise ValueError("a source is an address such as /1/fader3, or cc0 to cc119")
        return self


class SetBindings(OfParam):
    bindings: Annotated[list[NewBinding], Field(max_length=16)]


class Monitor(Call):
    enabled: bool


class Allow(Call):
    host: Annotated[str, Field(max_length=45)]
    """An IPv4 address."""
    allowed: bool = True


class OfTrack(Call):
    track: Name


class AddTrack(Call):
    name: Name | None = None
    channels: _Width = 2
    inputs: Channels = Field(default_factory=list)
    """Device channels, from 0."""
    outputs: Channels | None = None
    index: Index | None = None


class ConfigureTrack(OfTrack):
    """What is left out stays as it is."""

    channels: _Width | None = None
    inputs: Channels | None = None
    outputs: Channels | None = None


class MoveTrack(OfTrack):
    index: Index


class AddSlot(Call):
    plugin: Name
    """`builtin:gain`, or an installed plug-in's name or class ID. Never a path."""
    track: Name | None = None
    """The default is the first track."""
    name: Name | None = None
    index: Index | None = None


class MoveSlot(OfSlot):
    index: Index
    track: Name | None = None


class ReplaceSlot(OfSlot):
    plugin: Name


class SetBypass(OfSlot):
    bypassed: bool


class SetProgram(OfSlot):
    program: Index | Name
    """Its place in the slot's `programs`, from 0, or its name."""


class SetSplit(OfSlot):
    split: Annotated[int, Field(ge=0, le=8192)]
    """Cuts blocks at jumps and every so many frames of a ramp. 0 is off."""


class SetWholeBlocks(OfSlot):
    whole_blocks: bool | None
    """Null gives whole blocks only to a plug-in that is known to need them."""


class SetDualMono(OfSlot):
    dual_mono: bool


class SetSideChain(OfSlot):
    """Give `track` or `inputs`. With neither, the side-chain is off."""

    track: Name | None = None
    inputs: Channels = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.track and self.inputs:
            raise ValueError("give track or inputs, not both")
        return self


class SetPreset(OfSlot):
    data: str
    """A .vstpreset file, in Base64."""


class SetFile(OfSlot):
    key: Name
    """One of the slot's `files`."""
    file: Name | None
    """A name in the library, never a path. Null drops the file."""


class OfFile(Call):
    name: Name
    """A name in the library, never a path."""


class UploadFile(OfFile):
    """A whole file, or its parts in order over one connection."""

    data: str
    """Its bytes, or this part's, in Base64."""
    offset: Annotated[int, Field(ge=0)] = 0
    """How many bytes came before this part."""
    size: Annotated[int, Field(ge=0)] | None = None
    """Of the whole file, in bytes. The default makes this part the last."""


class ConfigureEngine(Call):
    """What is left out stays as it is."""

    rate: Annotated[int, Field(ge=8000, le=384000)] | None = None
    block: Annotated[int, Field(ge=16, le=8192)] | None = None
    glide: Annotated[float, Field(ge=0, le=1)] | None = None
    """Seconds that a live edit of a continuous parameter takes."""
    thinning: Annotated[float, Field(ge=0, le=0.1)] | None = None
    """The largest error that thinning may leave in a take."""
    keep_input: bool | None = None
    """Whether takes keep the device's input."""


class StartRender(Call):
    source: Literal["rig", "input"] = "rig"
    """The rig's output, or the kept input as it came in."""
    format: Literal["wav", "flac"] = "wav"
    seconds: Annotated[float, Field(gt=0, le=MAX_RENDER_SECONDS)] | None = None
    """For the rig: an exact length, in place of all that it holds plus the tail."""


class ReadRender(Call):
    id: int
    offset: Annotated[int, Field(ge=0)] = 0
