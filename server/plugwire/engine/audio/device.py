"""What every sound system's devices have in common."""

from dataclasses import dataclass
from typing import Protocol

from plugwire.engine.ipc.messages import AudioReport, Patch
from plugwire.errors import PlugwireError

JACK, PIPEWIRE = "JACK Audio Connection Kit", "PipeWire"
MONITOR = "Monitor of "


class NoSoundError(PlugwireError):
    """There is nothing to play on."""


class AbsentError(NoSoundError):
    """The device is not there now, but may come."""


@dataclass(frozen=True)
class Device:
    """A sound card, a JACK client, or a sink or source of PipeWire."""

    name: str
    api: str
    inputs: int
    outputs: int
    rate: int
    default: bool = False
    """Whether its system plays on it when no device is named."""
    default_input: bool = False
    sources: tuple[str, ...] = ()
    """What JACK or PipeWire knows its inputs by: ports, or a node."""
    sinks: tuple[str, ...] = ()
    index: int = -1
    """What PortAudio knows it by."""

    @property
    def is_monitor(self) -> bool:
        """Whether it hears what is played, and so may feed back."""
        return self.name.startswith(MONITOR)


class Clock(Protocol):
    """Whatever drives the audio thread in real time."""

    report: AudioReport

    def start(self) -> None: ...
    def close(self) -> None: ...

    @property
    def dead(self) -> bool:
        """Whether it will never ask for a block again."""

    def look(self) -> tuple[bool, Patch]:
        """Whether the device still runs as `report` says, and what its ports are connected to."""
