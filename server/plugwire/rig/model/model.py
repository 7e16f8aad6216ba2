"""The rig's data: its tracks of slots, and its settings.

It holds all that is needed to build the engine anew.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from plugwire.automation.tempo_map import TempoMap, TempoPoint
from plugwire.engine.ipc.messages import AudioReport, Clip
from plugwire.errors import UnknownNameError
from plugwire.rig.model.slot import Param, Slot, new_number


@dataclass(frozen=True)
class Place:
    """A slot as it sits in a track."""

    slot: Slot
    split: int = 0
    side_track: str | None = None
    side_inputs: tuple[int, ...] = ()
    whole_blocks: bool | None = None
    """Whether its blocks are never cut. None leaves it to what is known of the plug-in."""


@dataclass(frozen=True)
class Track:
    """A chain of slots, with its inputs and outputs."""

    name: str
    channels: int = 2
    inputs: tuple[int, ...] = ()
    outputs: tuple[int, ...] | None = None
    places: tuple[Place, ...] = ()
    number: int = field(default_factory=new_number)


Tracks = tuple[Track, ...]
"""Never changed in place, so an earlier one is all that an undo needs."""


def slots_of(tracks: Tracks) -> list[Slot]:
    return [place.slot for track in tracks for place in track.places]


@dataclass
class Settings:
    """The settings of the whole rig. Ranges are a start and an end in seconds."""

    tempo: float = 120.0
    numerator: int = 4
    denominator: int = 4
    loop: tuple[float, float] | None = None
    punch: tuple[float, float] | None = None
    glide: float = 0.005
    thinning: float = 0.0
    keep_input: bool = False
    idle_loop: tuple[float, float] | None = None
    """The range that the loop keeps while it is off."""
    idle_punch: tuple[float, float] | None = None
    tempo_changes: tuple[TempoPoint, ...] = ()
    """What follows `tempo`, which is the tempo at 0."""

    @property
    def tempo_map(self) -> TempoMap:
        return TempoMap((TempoPoint(0.0, self.tempo), *self.tempo_changes))

    @tempo_map.setter
    def tempo_map(self, tempo_map: TempoMap) -> None:
        self.tempo, self.tempo_changes = tempo_map.points[0].tempo, tempo_map.points[1:]


class Model:
    """The whole rig as data, with look-ups by name."""

    def __init__(self, tracks: Tracks = (), settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.audio = AudioReport("", 48000, 128, 0, 2)
        self.played_rate: int | None = None
        self.played_block = 128
        """What it last ran with live. Many plug-ins sound the same only in the same blocks."""
        self.kept_input: tuple[Clip, ...] = ()
        """Each lies over those before it."""
        self.latency = 0
        self.set_tracks(tracks)

    def set_tracks(self, tracks: Tracks) -> None:
        self.tracks = tracks
        self.slots = {slot.name: slot for slot in slots_of(tracks)}

    def track(self, name: str) -> Track:
        for track in self.tracks:
            if track.name == name:
                return track
        raise UnknownNameError("track", name, [track.name for track in self.tracks])

    def slot(self, name: str) -> Slot:
        if slot := self.slots.get(name):
            return slot
        raise UnknownNameError("slot", name, self.slots)

    def param(self, slot: str, param: int | str) -> Param:
        return self.slot(slot).param(param)

    def has(self, slot: Slot) -> bool:
        return self.slots.get(slot.name) is slot

    def numbered(self, number: int) -> Slot | None:
        return next((slot for slot in self.slots.values() if slot.number == number), None)

    def params(self) -> Iterator[Param]:
        """Every slot's parameters, including those that their plug-in no longer has."""
        for slot in self.slots.values():
            yield from slot.params.values()
