"""Plans the way from one topology to the next, so that it is never louder than both.

Where one run of slots gives way to another, the two play side by side and are cross-faded.
Any other change passes through silence, since the dry signal may be far louder than either sound.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from plugwire.engine.ipc.messages import SlotTopology, Topology, TrackTopology


class Crossfade(NamedTuple):
    """A fade in which a track's slots [first, middle) give way to its slots [middle, end)."""

    first: int
    middle: int
    end: int
    from_silence: bool = False
    to_silence: bool = False


@dataclass(frozen=True)
class Stage:
    """A topology, with the fades that run when it takes over. Tracks and slots go by ID."""

    topology: Topology
    crossfades: Mapping[int, Crossfade] = field(default_factory=dict)
    fading_out: Set[int] = frozenset()
    fading_in: Set[int] = frozenset()
    unplugged: Set[int] | None = None
    """Given once the fades to silence are over: the slots that are no longer called."""


class Transition(NamedTuple):
    """The stages that lead from one topology to the next."""

    leaving: Stage | None
    """The way into silence, or None if the change is direct."""
    arriving: Stage
    displaced: Set[int] = frozenset()
    """The slots that hold echoes of a signal that they no longer get."""


class _Difference(NamedTuple):
    """The one run of slots in which two chains differ."""

    first: int
    old: tuple[SlotTopology, ...]
    new: tuple[SlotTopology, ...]

    @property
    def old_end(self) -> int:
        return self.first + len(self.old)


def slot_ids(topology: Topology) -> set[int]:
    return {slot.id for track in topology for slot in track.slots}


def _routing(slot: SlotTopology) -> object:
    """How its blocks are cut can change with no fade."""
    return slot.id, slot.side_track, slot.side_inputs


def _difference(old: TrackTopology, new: TrackTopology, restarting: Set[int]) -> _Difference | None:
    def shared(one: tuple[SlotTopology, ...], other: tuple[SlotTopology, ...]) -> int:
        pairs = zip(one, other, strict=False)
        same = [_routing(a) == _routing(b) and a.id not in restarting for a, b in pairs]
        return [*same, False].index(False)

    same_input = (old.inputs, old.channels) == (new.inputs, new.channels)
    first = shared(old.slots, new.slots) if same_input else 0
    last = shared(old.slots[first:][::-1], new.slots[first:][::-1])
    runs = [track.slots[first : len(track.slots) - last] for track in (old, new)]
    return _Difference(first, *runs) if any(runs) or not same_input else None


def _with_listeners(track_ids: Set[int], topology: Topology) -> set[int]:
    """Adds the tracks whose side-chains these feed, since a ducker opens when its key is silent."""
    found = set(track_ids)
    for _ in topology:
        found |= {t.id for t in topology if any(slot.side_track in found for slot in t.slots)}
    return found


def from_silence(topology: Topology) -> Stage:
    """Every track fades in."""
    fades = {track.id: Crossfade(0, 0, len(track.slots), from_silence=True) for track in topology}
    return Stage(topology, fades, fading_in=fades.keys())


def plan(old: Topology, new: Topology, restarting: Set[int], resized: Set[int]) -> Transition:
    """`restarting` names slots that must be activated anew, and `resized` tracks of a new width."""
    before, after = ({track.id: track for track in topology} for topology in (old, new))
    kept, staying = before.keys() & after.keys(), slot_ids(old) & slot_ids(new)
    runs = {id: run for id in kept if (run := _difference(before[id], after[id], restarting))}
    runs |= {id: _Difference(0, before[id].slots, ()) for id in before.keys() - kept}
    runs |= {id: _Difference(0, (), after[id].slots) for id in after.keys() - kept}
    displaced = staying & {slot.id for run in runs.values() for slot in run.old}
    rerouted = {
        id
        for id in kept
        if id in resized or replace(before[id], slots=()) != replace(after[id], slots=())
    }
    if not (runs or rerouted):
        return Transition(None, Stage(new))
    if len(runs) == 1 and runs.keys() <= kept and not (displaced or rerouted):
        ((id, run),) = runs.items()
        slots = after[id].slots
        both = replace(after[id], slots=(*slots[: run.first], *run.old, *slots[run.first :]))
        topology = tuple(both if track.id == id else track for track in new)
        fade = Crossfade(run.first, run.old_end, run.old_end + len(run.new))
        return Transition(None, Stage(topology, {id: fade}))

    out = {
        id: Crossfade(run.first, run.old_end, run.old_end, to_silence=True)
        for id, run in runs.items()
        if id in before
    }
    back = {
        id: Crossfade(run.first, run.first, run.first + len(run.new), from_silence=True)
        for id, run in runs.items()
        if id in after
    }
    silent = _with_listeners(runs.keys() | rerouted, old + new)
    return Transition(
        Stage(old, out, fading_out=silent), Stage(new, back, fading_in=silent), displaced
    )
