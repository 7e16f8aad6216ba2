"""Rearranges tracks. Each function returns new tracks and changes nothing."""

import graphlib
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from plugwire.errors import PlugwireError
from plugwire.rig.model.model import Place, Track, Tracks, slots_of
from plugwire.rig.model.slot import Slot

T = TypeVar("T")

MOST_TRACKS = 128
MOST_SLOTS = 512


def check(tracks: Tracks) -> None:
    slots = slots_of(tracks)
    if len(tracks) > MOST_TRACKS or len(slots) > MOST_SLOTS:
        raise PlugwireError(f"a rig holds at most {MOST_TRACKS} tracks and {MOST_SLOTS} slots")
    for kind, names in ("track", [t.name for t in tracks]), ("slot", [s.name for s in slots]):
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise PlugwireError(f"there is a {kind} named {twice!r} already; choose another name")
    feeders = {t.name: [p.side_track for p in t.places if p.side_track] for t in tracks}
    try:
        graphlib.TopologicalSorter(feeders).prepare()
    except graphlib.CycleError as error:
        circle = " to ".join(error.args[1])
        raise PlugwireError(f"side-chains would run in a circle, from {circle}") from None


def _inserted(items: tuple[T, ...], item: T, index: int | None) -> tuple[T, ...]:
    index = len(items) if index is None else index
    return (*items[:index], item, *items[index:])


def _each_place(tracks: Tracks, change: Callable[[Place], Place | None]) -> Tracks:
    return tuple(
        replace(track, places=tuple(filter(None, map(change, track.places)))) for track in tracks
    )


def add_track(tracks: Tracks, track: Track, index: int | None) -> Tracks:
    return _inserted(tracks, track, index)


def change_track(tracks: Tracks, changed: Track) -> Tracks:
    return tuple(changed if track.name == changed.name else track for track in tracks)


def move_track(tracks: Tracks, moved: Track, index: int) -> Tracks:
    return _inserted(tuple(track for track in tracks if track is not moved), moved, index)


def remove_track(tracks: Tracks, name: str) -> Tracks:
    """The side-chains that it fed go off."""
    rest = tuple(track for track in tracks if track.name != name)
    return _each_place(rest, lambda p: replace(p, side_track=None) if p.side_track == name else p)


def find(tracks: Tracks, slot: Slot) -> tuple[Track, Place]:
    return next((t, place) for t in tracks for place in t.places if place.slot is slot)


def add_place(tracks: Tracks, track_name: str, place: Place, index: int | None) -> Tracks:
    return tuple(
        replace(t, places=_inserted(t.places, place, index)) if t.name == track_name else t
        for t in tracks
    )


def change_place(tracks: Tracks, slot: Slot, changed: Place | None) -> Tracks:
    """None removes it."""
    return _each_place(tracks, lambda place: changed if place.slot is slot else place)
