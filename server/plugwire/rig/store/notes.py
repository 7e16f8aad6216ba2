"""A slot's recorded notes, to and from their rows."""

import itertools
import sqlite3
from collections.abc import Iterator, Mapping

import numpy as np

from plugwire.automation.sequence import Sequence, is_sound
from plugwire.midi import EVENT
from plugwire.rig.model import Slot


def rows(slot: str, notes: Sequence | None) -> Iterator[tuple[str, int, bytes]]:
    """One for each minute that has events, so that a take rewrites only the last."""
    if notes:
        minutes, firsts = np.unique(notes.events["time"] // 60, return_index=True)
        for minute, piece in zip(minutes, np.split(notes.events, firsts[1:]), strict=True):
            yield slot, int(minute), piece.tobytes()


def read(db: sqlite3.Connection, slots: Mapping[str, Slot]) -> None:
    for name, mode in db.execute("SELECT slot, mode FROM note_modes"):
        slots[name].notes_mode = mode
    pieces = db.execute("SELECT slot, events FROM notes ORDER BY slot, minute")
    for name, found in itertools.groupby(pieces, lambda row: row[0]):
        events = np.frombuffer(b"".join(row[1] for row in found), EVENT)
        if not (len(events) and is_sound(events)):
            raise ValueError("a slot's notes are out of order or out of range")
        slots[name].notes = Sequence(events)
