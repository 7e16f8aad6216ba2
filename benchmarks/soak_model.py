"""What the rig must hold, going by the changes that the server has acknowledged."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from plugwire.rig.model.history import MOST_STEPS
from plugwire_client import Client
from plugwire_schemas.state import Parameter

Points = list[tuple[float, float]]

# Plug-ins keep their values as 32-bit floats.
_VALUE_SLACK = 1e-4


@dataclass(eq=False)
class Slot:
    """A parameter is played either by hand or by a lane, so its value is never in doubt."""

    name: str
    plugin: str
    values: dict[str, float]
    lanes: dict[str, Points]
    modes: dict[str, str] = field(default_factory=dict)


Tracks = dict[str, list[Slot]]


class _LaneStep(NamedTuple):
    slot: Slot
    key: str
    points: Points


class Expected:
    def __init__(self, tracks: Tracks) -> None:
        self.tracks = tracks
        self.tempo = 120.0
        self.done: deque[Tracks | _LaneStep] = deque(maxlen=MOST_STEPS)
        self.undone: deque[Tracks | _LaneStep] = deque(maxlen=MOST_STEPS)

    @property
    def slots(self) -> list[Slot]:
        return [slot for slots in self.tracks.values() for slot in slots]

    def without(self, gone: Slot | None = None) -> Tracks:
        """A copy of the tracks, to change and pass to `change`."""
        return {name: [s for s in slots if s is not gone] for name, slots in self.tracks.items()}

    def change(self, step: Tracks | _LaneStep) -> None:
        self.done.append(self._exchange(step))
        self.undone.clear()

    def change_lane(self, slot: Slot, key: str, points: Points) -> None:
        self.change(_LaneStep(slot, key, points))

    def undo(self) -> None:
        self.undone.append(self._exchange(self.done.pop()))

    def redo(self) -> None:
        self.done.append(self._exchange(self.undone.pop()))

    def _exchange(self, step: Tracks | _LaneStep) -> Tracks | _LaneStep:
        if isinstance(step, dict):
            tracks, self.tracks = self.tracks, step
            return tracks
        points, step.slot.lanes[step.key] = step.slot.lanes[step.key], step.points
        return step._replace(points=points)

    def differences(self, host: Client) -> list[str]:
        rig = host.rig()
        live = [(t.name, [(s.name, s.plugin) for s in t.slots]) for t in rig.tracks]
        wanted = [(t, [(s.name, s.plugin) for s in slots]) for t, slots in self.tracks.items()]
        if live != wanted:
            return [f"the tracks are {live}, not {wanted}"]
        found = [] if rig.transport.tempo == self.tempo else [f"the tempo is not {self.tempo}"]
        for slot, state in zip(self.slots, (s for t in rig.tracks for s in t.slots), strict=True):
            if state.status != "running":
                found.append(f"{slot.name} is {state.status}: {state.message}")
            for param in state.parameters:
                place = f"{slot.name}/{param.key} ({slot.plugin})"
                found += [f"{place} {fault}" for fault in _faults(host, slot, param)]
        return found


def _faults(host: Client, slot: Slot, param: Parameter) -> Iterator[str]:
    if abs(slot.values.get(param.key, param.value) - param.value) > _VALUE_SLACK:
        yield f"is {param.value}, not {slot.values[param.key]}"
    if slot.modes.get(param.key, param.mode) != param.mode:
        yield f"is in {param.mode} mode, not {slot.modes[param.key]}"
    if param.holder:
        yield f"is still held by {param.holder}"
    points = host.lane(slot.name, param.key).points if param.has_lane else []
    if points != (wanted := slot.lanes.get(param.key, [])):
        yield f"has another lane, of {len(points)} points for {len(wanted)}"
