"""The interface between the engine and any plug-in, VST3 or Python. Private."""

import enum
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Literal, Protocol

INFINITE_TAIL = 0xFFFFFFFF
MAX_PARAMETER_ID = 0x7FFFFFFF
MIDI_CHANNELS = 16
PITCH_BEND = 129
RETURN_SECONDS = 0.05
"""How long a parameter that is let go takes to glide back to its lane."""


class ParameterFlags(enum.IntFlag):
    """What kind of parameter one is, as in VST3."""

    CAN_AUTOMATE = 1
    IS_READ_ONLY = 2
    IS_WRAP_AROUND = 4
    IS_LIST = 8
    IS_HIDDEN = 16
    IS_PROGRAM_CHANGE = 1 << 15
    IS_BYPASS = 1 << 16


class RestartFlags(enum.IntFlag):
    """What a plug-in says has changed when it asks for a restart, as in VST3."""

    RELOAD_COMPONENT = 1
    IO_CHANGED = 2
    PARAM_VALUES_CHANGED = 4
    LATENCY_CHANGED = 8
    PARAM_TITLES_CHANGED = 16
    MIDI_CC_ASSIGNMENT_CHANGED = 32
    NOTE_EXPRESSION_CHANGED = 64
    IO_TITLES_CHANGED = 128
    PREFETCHABLE_SUPPORT_CHANGED = 256
    ROUTING_INFO_CHANGED = 512
    KEYSWITCH_CHANGED = 1024
    PARAM_ID_MAPPING_CHANGED = 2048


def flag_names(flags: enum.IntFlag) -> list[str]:
    """The form in which flags travel to remotes."""
    return [flag.name.lower() for flag in flags if flag.name]


def step_of(value: float, step_count: int) -> int:
    """The choice that a normalized value picks, by VST3's formula."""
    return min(step_count, int(value * (step_count + 1)))


def snap(value: float, step_count: int) -> float:
    """The exact normalized value of that choice. A continuous value stays as it is."""
    return step_of(value, step_count) / step_count if step_count else value


@dataclass(frozen=True)
class PluginInfo:
    """A plug-in class, as known without running it."""

    kind: Literal["vst3", "lv2", "python"]
    class_id: str
    """The same on every machine: 32 hex digits for VST3, the URI for LV2, any text for Python."""
    name: str
    location: str
    """A bundle's absolute path, `package.module:Class`, or `/absolute/file.py:Class`."""
    vendor: str = ""
    version: str = ""
    categories: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()
    """Class IDs of the plug-ins that this one stands in for."""


@dataclass(frozen=True)
class ParameterInfo:
    """A parameter as its plug-in declares it."""

    id: int
    title: str
    units: str = ""
    step_count: int = 0
    default: float = 0.0
    flags: ParameterFlags = ParameterFlags.CAN_AUTOMATE
    group_id: int = 0


HOST_BYPASS = ParameterInfo(
    0x80000000, "Host Bypass", "", 1, 0.0, ParameterFlags.CAN_AUTOMATE | ParameterFlags.IS_BYPASS
)
"""The bypass of a plug-in that has none. VST3 keeps the IDs from here up for the host."""


@dataclass(frozen=True)
class ParameterGroup:
    """A group of parameters, which VST3 calls a unit. The root has ID 0 and parent -1."""

    id: int
    parent_id: int
    name: str
    programs: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileProperty:
    """A file that a plug-in takes, such as a sample, an impulse response or a model."""

    id: str
    """The same in every version of the plug-in: an LV2 property's URI, or an attribute's name."""
    title: str
    path: str | None = None
    """Of the file that it has now, or has been told to load."""
    endings: tuple[str, ...] = ()
    """Those that it reads, such as `.wav`. Empty if it does not say."""


@dataclass(frozen=True)
class Bus:
    """One of a plug-in's audio inputs or outputs."""

    name: str
    channels: int
    main: bool
    """False for side-chains, extra outputs and control voltages."""


def is_mono(inputs: tuple[Bus, ...], outputs: tuple[Bus, ...]) -> bool:
    """Whether these are the buses of an effect with one channel in and one out."""
    return all([bus.channels for bus in buses if bus.main] == [1] for buses in (inputs, outputs))


@dataclass(frozen=True)
class Setup:
    """The audio settings that a plug-in is activated with."""

    rate: float
    max_block: int
    channels: int
    """The width wanted for the main buses. The plug-in may settle on another."""
    side_chain: bool = False
    """Whether the first input that is not a main bus is fed, and so must be activated."""
    offline: bool = False

    @property
    def process_mode(self) -> int:
        """VST3's kOffline or kRealtime."""
        return 2 if self.offline else 0


USUAL_SETUP = Setup(48000, 128, 2)


@dataclass(frozen=True)
class Activation:
    """What an activated plug-in settled on."""

    inputs: tuple[Bus, ...]
    outputs: tuple[Bus, ...]
    takes_notes: bool
    latency: int
    tail: int
    """In samples. A generator has INFINITE_TAIL."""
    process_address: int
    """A C function, `int32_t process(void *instance, ProcessData *data)`."""
    instance_address: int
    needs_whole_blocks: bool = False
    """It is known to go wrong in a call of fewer than `max_block` frames."""
    loads_in_background: bool = False
    """It may finish loading a state or a file only as blocks flow and time passes."""


@dataclass(frozen=True)
class State:
    """A plug-in's saved state."""

    component: bytes
    controller: bytes = b""


class Host(Protocol):
    """One plug-in's way back to the engine. Calls return at once, on any thread."""

    def begin_edit(self, param: int) -> None: ...
    def perform_edit(self, param: int, value: float) -> None: ...
    def end_edit(self, param: int) -> None: ...
    def start_group_edit(self) -> None: ...
    def finish_group_edit(self) -> None: ...
    def set_dirty(self) -> None: ...
    def restart(self, flags: RestartFlags) -> None: ...

    def fail(self, details: str) -> None:
        """The processor cannot go on. `details` is its traceback."""

    def running_plugin_code(self) -> AbstractContextManager[None]:
        """Wraps main-thread calls that the engine did not ask for, so a crash finds its owner."""


class Plugin(Protocol):
    """A loaded plug-in. Every method belongs to the engine's main thread.

    Each format makes one with `load(info, host, setup)`, where `setup` has the rate and the block
    size that are likely to follow. A refusal by the plug-in raises PlugwireError.
    """

    def parameters(self) -> list[ParameterInfo]:
        """All of them, read afresh, hidden ones included."""

    def groups(self) -> list[ParameterGroup]: ...

    def midi_map(self) -> dict[tuple[int, int], int]:
        """(channel, controller) to parameter ID."""

    def get_value(self, param: int) -> float: ...

    def set_value(self, param: int, value: float) -> None:
        """Tells the controller. The processor hears of values only through its queues."""

    def to_text(self, param: int, value: float) -> str: ...
    def from_text(self, param: int, text: str) -> float | None: ...
    def to_plain(self, param: int, value: float) -> float: ...
    def from_plain(self, param: int, plain: float) -> float: ...

    def remap(self, old_class_id: str, old_param: int) -> int | None:
        """The ID that stands for an older plug-in's parameter, if the plug-in names one."""

    def files(self) -> list[FileProperty]:
        """The files that it takes. It announces a change of its own as PARAM_TITLES_CHANGED."""

    def set_file(self, file_id: str, path: str | None) -> None:
        """Has it load a file, or drop it. Allowed whether or not it is active."""

    def get_state(self) -> State: ...
    def set_state(self, state: State) -> None: ...

    def activate(self, setup: Setup) -> Activation:
        """From bus negotiation to setProcessing(true)."""

    def buses(self) -> tuple[tuple[Bus, ...], tuple[Bus, ...]]:
        """Audio inputs and outputs, read afresh. Allowed while active."""

    def deactivate(self) -> None:
        """The engine has stopped calling process. Harmless when inactive."""

    def close(self) -> None: ...
