"""What methods return."""

from typing import Literal

from pydantic import Field

from plugwire_schemas.base import Data, Mode


class Binding(Data):
    """A control that moves a parameter."""

    kind: Literal["osc", "midi"]
    source: str
    """An OSC address, or `cc` and a MIDI controller's number, as in `cc74`."""
    channel: int | None
    """For MIDI, from 0. Null is any."""
    soft: bool
    """It takes over only once it has passed the parameter's value."""


class Parameter(Data):
    id: int
    key: str
    title: str
    units: str
    step_count: int
    default: float
    flags: list[str]
    value: float
    text: str
    """The value as the plug-in shows it."""
    plain: float
    """The value in real units."""
    minimum: float
    """The plain value at 0."""
    maximum: float
    """The plain value at 1."""
    minimum_text: str = ""
    """The value at 0, as the plug-in shows it."""
    maximum_text: str = ""
    labels: list[str]
    """The text of each step, where there are few enough to list."""
    unit: int
    """The ID of its group among the slot's `units`."""
    mode: Mode
    has_lane: bool
    holder: str | None
    """The remote whose gesture is open."""
    bindings: list[Binding]


class Unit(Data):
    """A group of parameters. The fields `unit` and a slot's `units` keep VST3's word for one."""

    id: int
    parent: int
    name: str
    programs: list[str]


class Bus(Data):
    name: str
    channels: int
    main: bool


class SideChain(Data):
    track: str | None
    inputs: list[int]


class SlotFile(Data):
    """A file that a plug-in takes, such as a sample, an impulse response or a model."""

    key: str
    title: str
    file: str | None
    """Its name in the library."""
    missing: bool
    """The library lacks `file`, or the plug-in would not load it. A problem says which."""
    external: str | None
    """The bare name of a file from outside the library, such as the plug-in's own default."""
    endings: list[str]
    """Those that the plug-in reads, such as `.wav`. Empty if it does not say."""


class Slot(Data):
    name: str
    plugin: str
    """The plug-in's name."""
    class_id: str
    status: Literal["running", "missing", "crashed"]
    message: str | None
    """Why it is not running, or what else its user should know."""
    latency: int
    """In samples."""
    bypassed: bool
    split: int
    whole_blocks: bool | None = None
    """Whether its blocks are never cut. Null follows `needs_whole_blocks`."""
    needs_whole_blocks: bool = False
    """Whether the plug-in is known to need them."""
    dual_mono: bool = False
    """Whether a mono plug-in runs as two linked copies."""
    side_chain: SideChain | None
    inputs: list[Bus]
    outputs: list[Bus]
    takes_notes: bool
    has_notes: bool = False
    """Whether it has recorded notes or controllers."""
    notes_mode: Mode = "touch"
    programs: list[str]
    program: int | None
    units: list[Unit]
    parameters: list[Parameter]
    files: list[SlotFile] = Field(default=[])
    orphans: list[str]
    """The keys of lanes that are kept although the plug-in no longer has their parameter."""


class Track(Data):
    name: str
    channels: int
    inputs: list[int]
    """Device channels, from 0."""
    outputs: list[int] | None
    """Device channels, from 0. Null means the first ones, and both sides for a mono track."""
    slots: list[Slot]


class Range(Data):
    start: float
    end: float


class TempoPoint(Data):
    time: float
    tempo: float
    """Quarter notes a minute, from `time` until the next point."""


class Transport(Data):
    state: Literal["stopped", "playing", "recording"]
    position: float
    time: float
    """The `at` that lands on `position`."""
    loop: Range | None
    punch: Range | None
    loop_range: Range | None = None
    """The loop's range, which it keeps while it is off."""
    punch_range: Range | None = None
    """Likewise for the punch."""
    tempo: float
    """At `position`."""
    tempo_map: list[TempoPoint]
    numerator: int
    denominator: int


class Audio(Data):
    device: str
    rate: int
    block: int
    inputs: int
    outputs: int
    latency: int
    """The whole rig's, in samples."""
    glide: float
    thinning: float
    live_input: bool = False
    """Whether the inputs are the device's."""
    keep_input: bool = False
    input_device: str | None = None
    device_latency: float = 0.0
    """What the device says that it adds, in seconds. With an input open, there and back."""


class History(Data):
    undo: str | None
    """What an undo would take back."""
    redo: str | None


class Problem(Data):
    """A notice that still holds."""

    level: Literal["info", "warning", "error"]
    message: str
    slot: str | None


class Rig(Data):
    tracks: list[Track]
    transport: Transport
    audio: Audio
    history: History
    problems: list[Problem] = Field(default=[])
    """Those that still hold, such as a full disk."""
    kept_input: Range | None = None
    """From the first to the last of the live input that takes have kept."""


class Lane(Data):
    mode: Mode
    points: list[tuple[float, float]]


class Note(Data):
    start: float
    duration: float
    pitch: int
    velocity: float
    channel: int


class Control(Data):
    """A recorded move of a pedal, a wheel or another MIDI controller."""

    time: float
    controller: int
    """0 to 127 as in MIDI, 128 for pressure, 129 for pitch bend."""
    value: float
    channel: int
    pitch: int | None
    """For pressure on one key."""


class Notes(Data):
    mode: Mode
    notes: list[Note]
    """In the order of their starts."""
    controls: list[Control]
    """One that was played on a knob among the slot's `parameters` is in that lane instead."""


class Render(Data):
    """It is running until it has a `size` or an `error`."""

    id: int
    name: str
    done: float
    due: float
    """Seconds of sound, as is `done`. It is 0 while the plug-ins load."""
    size: int | None
    """Of the finished file, in bytes."""
    error: str | None


class LatestRender(Data):
    render: Render | None


class Part(Data):
    data: str
    """Up to 512 kB as Base64, and empty at the end of the file."""


class Stats(Data):
    blocks: int
    late_blocks: int
    load: float
    """The share of each block's time that processing takes."""
    restarts: int
    """How often the engine was rebuilt."""


class Clock(Data):
    time: float


class Named(Data):
    name: str


class Plugin(Data):
    name: str
    class_id: str
    kind: Literal["vst3", "lv2", "python"]
    vendor: str
    version: str
    categories: list[str]


class Plugins(Data):
    plugins: list[Plugin]
    failures: dict[str, str]
    """Why each bundle that could not be scanned failed."""


class Surface(Data):
    """A sender of OSC."""

    name: str
    """As it shows as a parameter's holder."""
    host: str
    port: int
    transport: Literal["udp", "tcp"]
    feedback_port: int | None
    idle_seconds: float


class MidiPort(Data):
    name: str
    """While it is not connected, the name that was asked for."""
    slot: str | None
    """What it plays. Null is the rig's first instrument."""
    connected: bool


class Device(Data):
    """Another machine, and whether it may use OSC and OSCQuery."""

    host: str
    status: Literal["paired", "approved", "refused"]


class Surfaces(Data):
    osc_port: int
    surfaces: list[Surface]
    devices: list[Device]
    midi_ports: list[MidiPort]


class File(Data):
    name: str
    data: str
    """Base64."""


class LibraryFile(Data):
    name: str
    size: int
    """In bytes."""


class Library(Data):
    files: list[LibraryFile]


class Uploaded(Data):
    name: str
    """As the library spells it."""
    received: int
    """Bytes so far, which is the next part's `offset`."""
    done: bool
    """The file is in the library."""


class Simplified(Data):
    before: int
    """How many points the span had."""
    after: int


class Imported(Data):
    lanes: int
    points: int
    notes: int = 0
    """Only for a MIDI file."""
