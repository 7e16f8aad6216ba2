"""An instrument's recorded notes and controllers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugwire import midi
from plugwire.midi import CONTROLLER, EVENT, KEY_PRESSURE, NOTE_OFF, NOTE_ON, Events

Indices = NDArray[np.intp]


class Note(NamedTuple):
    """Times are in seconds."""

    start: float
    duration: float
    pitch: int
    velocity: float
    channel: int


@dataclass(frozen=True, eq=False, slots=True)
class Sequence:
    """One or more events, in the order in which they sound.

    Each note ends before the next on its key begins. The array is trusted, and is not copied.
    """

    events: Events

    def __post_init__(self) -> None:
        self.events.flags.writeable = False

    def __len__(self) -> int:
        return len(self.events)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and np.array_equal(self.events, other.events)

    @property
    def end(self) -> float:
        return float(self.events["time"][-1])

    @property
    def note_count(self) -> int:
        return int((self.events["kind"] == NOTE_ON).sum())

    def notes(self) -> list[Note]:
        """In the order of their starts."""
        return notes_of(self.events, *pairs(self.events))

    def retimed(self, warp: Callable[[NDArray[np.float64]], NDArray[np.float64]]) -> Sequence:
        """Has its times mapped through a function that never runs backwards."""
        events = self.events.copy()
        events["time"] = np.maximum.accumulate(warp(events["time"]))
        return Sequence(events)

    def controls(self) -> Events:
        """All that is no note's start or end."""
        return self.events[self.events["kind"] >= CONTROLLER]


def pairs(events: Events) -> tuple[Indices, Indices]:
    """Where each note begins and where it ends, in the order of their starts."""
    notes = np.flatnonzero(events["kind"] <= NOTE_OFF)
    by_key = notes[np.argsort(midi.sources(events)[notes], kind="stable")]
    order = np.argsort(by_key[::2])
    return by_key[::2][order], by_key[1::2][order]


def notes_of(events: Events, ons: Indices, offs: Indices) -> list[Note]:
    on = events[ons]
    durations = events["time"][offs] - on["time"]
    columns = on["time"], durations, on["number"], on["value"], on["channel"]
    return list(map(Note._make, zip(*(column.tolist() for column in columns), strict=True)))


def is_sound(events: Events) -> bool:
    """Whether events from outside may be trusted as a sequence."""
    times, kinds, values = events["time"], events["kind"], events["value"]
    highest = np.where(kinds == CONTROLLER, midi.BEND, 127)
    in_range = (kinds <= KEY_PRESSURE) & (events["channel"] < 16) & (events["number"] <= highest)
    in_range &= np.isfinite(times) & (times >= 0) & (values >= 0) & (values <= 1)
    if not (in_range.all() and (np.diff(times) >= 0).all()) or (kinds <= NOTE_OFF).sum() % 2:
        return False
    (ons, offs), sources = pairs(events), midi.sources(events)
    paired = (kinds[ons] == NOTE_ON) & (kinds[offs] == NOTE_OFF) & (sources[ons] == sources[offs])
    return bool(paired.all())


def merged(*parts: Events) -> Sequence | None:
    """The parts, each fit to be a sequence, played together. At one time, the first goes first."""
    starts = np.cumsum([0, *map(len, parts)])
    found = [np.stack(pairs(part)) + start for part, start in zip(parts, starts, strict=False)]
    ons, offs = np.concatenate(found, axis=1)
    return arranged(np.concatenate(parts), ons, offs)


def arranged(events: Events, ons: Indices, offs: Indices) -> Sequence | None:
    """Sorts events by time, given where each note begins and ends among them.

    A note that is struck again ends there, as it does live.
    """
    if not len(events):
        return None
    ranks = np.empty(len(events))
    ranks[np.argsort(events["time"], kind="stable")] = np.arange(len(events))
    keys = midi.sources(events)[ons]
    order = np.lexsort((ranks[ons], keys))
    keys, ends, following = keys[order], offs[order][:-1], ons[order][1:]
    cut = (keys[:-1] == keys[1:]) & (ranks[following] < ranks[ends])
    ends, following = ends[cut], following[cut]
    events["time"][ends], events["value"][ends] = events["time"][following], 0
    ranks[ends] = ranks[following] - 0.5
    return Sequence(events[np.argsort(ranks, kind="stable")])


def with_notes(
    old: Sequence | None, notes: Iterable[Note], start: float = 0.0, end: float = np.inf
) -> Sequence | None:
    """Has `notes` in place of those that begin in the span. With none, its controllers go too.

    A note that is there already keeps its release velocity, and its turn within its sample.
    """
    events = old.events if old else np.empty(0, EVENT)
    wanted, (ons, offs) = dict.fromkeys(notes, False), pairs(events)
    inside = (events["time"] >= start) & (events["time"] < end)
    keep = np.ones(len(events), bool) if wanted else ~inside
    for note, on, off in zip(notes_of(events, ons, offs), ons.tolist(), offs.tolist(), strict=True):
        keep[on] = keep[off] = note in wanted or not inside[on]
        if note in wanted:
            wanted[note] = True
    if not wanted and inside.any():
        keep |= inside & _brings_to_rest(events, inside)
    new = np.array(sorted(note for note, known in wanted.items() if not known)).reshape(-1, 5)
    struck, released = np.zeros((2, len(new)), EVENT)
    for each in (struck, released):
        each["number"], each["channel"] = new[:, 2], new[:, 4]
    struck["time"], struck["value"], released["kind"] = new[:, 0], new[:, 3], NOTE_OFF
    # Rounded, so that a note of 0.2 s at 0.1 s has ended when one begins at 0.3 s.
    released["time"] = np.maximum((new[:, 0] + new[:, 1]).round(9), new[:, 0])
    # At one time, notes end before others begin.
    lasts, kept = released["time"] > struck["time"], events[keep]
    parts = released[lasts], kept, struck, released[~lasts]
    places = np.split(np.arange(sum(map(len, parts))), np.cumsum(list(map(len, parts[:-1]))))
    ons, offs = pairs(kept)
    ons = np.concatenate([places[1][ons], places[2][lasts], places[2][~lasts]])
    offs = np.concatenate([places[1][offs], places[0], places[3]])
    return arranged(np.concatenate(parts), ons, offs)


def rests(events: Events) -> NDArray[np.float64]:
    """Where each event's controller springs back to, or NaN if it does not."""
    table = np.full(256, np.nan)
    table[list(midi.AT_REST)] = list(midi.AT_REST.values())
    return np.where(events["kind"] == CONTROLLER, table[events["number"]], np.nan)


def latest(events: Events, among: NDArray[np.bool_]) -> Indices:
    """Where each controller has its last event among those."""
    places = np.flatnonzero(among & (events["kind"] == CONTROLLER))[::-1]
    return places[np.unique(midi.sources(events)[places], return_index=True)[1]]


def _brings_to_rest(events: Events, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Marks the event in a span that lifts each pedal that was down when the span began."""
    marks, at_rest, sources = np.zeros(len(events), bool), rests(events), midi.sources(events)
    for last in latest(events, np.arange(len(events)) < inside.argmax()):
        if events["value"][last] != at_rest[last]:
            lifts = inside & (sources == sources[last]) & (events["value"] == at_rest)
            marks[np.flatnonzero(lifts)[:1]] = True
    return marks
