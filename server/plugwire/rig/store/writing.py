"""Brings the tables in line with a batch, touching only the rows that differ."""

import contextlib
import itertools
import json
import sqlite3
from collections.abc import Iterable, Iterator

import numpy as np

from plugwire.automation.lane import Lane
from plugwire.rig.store import notes, schema
from plugwire.rig.store.encoding import Batch, Row, SlotRows

PIECE_POINTS = 4096
_READING_COLUMNS = 3


@contextlib.contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """All of it or none."""
    db.execute("PRAGMA foreign_keys = ON")
    with db:
        db.execute("BEGIN IMMEDIATE")
        yield


def write(db: sqlite3.Connection, batch: Batch) -> None:
    """Writes a batch, within a `transaction`. One that changes nothing leaves the file as it is."""
    if batch.first:
        schema.migrate(db)
        _match(db, "spans", [])
    _match(db, "settings", [batch.settings])
    _match(db, "played", batch.played)
    _match(db, "tempo_changes", batch.tempo_changes)
    _match(db, "idle_ranges", batch.idle_ranges)
    _match(db, "clips", batch.clips)
    _match(db, "tracks", batch.tracks)
    _match(db, "slots", batch.slots)
    for slot, rows in batch.contents.items():
        _write_contents(db, slot, rows)
    _write_lanes(db, batch.lanes)
    _match(db, "note_modes", batch.note_modes)
    for slot, sequence in batch.notes.items():
        _match(db, "notes", notes.rows(slot, sequence), slot=slot)
    _match(db, "spans", batch.spans)
    db.executemany("INSERT OR REPLACE INTO strokes VALUES (?, ?, ?, ?, ?, ?)", batch.strokes)


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return json.dumps(value)
    if isinstance(value, str) and not value.isascii():
        # A path may hold bytes that are no text.
        return value.encode(errors="replace").decode()
    return value


def _where(columns: Iterable[str]) -> str:
    return " AND ".join(f"{column} = ?" for column in columns) or "1"


def _match(db: sqlite3.Connection, table: str, rows: Iterable[Row], **scope: str) -> None:
    """Makes these the table's rows within the scope. Every table leads with its primary key."""
    layout = db.execute(f"PRAGMA table_info({table})").fetchall()
    columns, keys = [column[1] for column in layout], [column[1] for column in layout if column[5]]
    found = db.execute(f"SELECT * FROM {table} WHERE {_where(scope)}", [*scope.values()])
    stored = {row[: len(keys)]: row for row in found}
    wanted = (tuple(map(_cell, row)) for row in rows)
    changed = [row for row in wanted if stored.pop(row[: len(keys)], None) != row]
    db.executemany(f"DELETE FROM {table} WHERE {_where(keys)}", stored)
    # A REPLACE would delete the row, and with it all that hangs from it.
    updates = ", ".join(f"{column} = excluded.{column}" for column in columns[len(keys) :])
    marks = ", ".join("?" * len(columns))
    upsert = f"INSERT INTO {table} VALUES ({marks}) ON CONFLICT DO UPDATE SET {updates}"
    db.executemany(upsert, changed)


def _write_contents(db: sqlite3.Connection, slot: str, rows: SlotRows) -> None:
    query = "SELECT value, plain, text FROM parameters WHERE slot = ? AND key = ?"
    parameters = []
    for row in rows.parameters:
        reading = row[1] in rows.moving and db.execute(query, row[:2]).fetchone()
        parameters.append(row[:-_READING_COLUMNS] + reading if reading else row)
    if rows.whole:
        _match(db, "states", rows.states, slot=slot)
        _match(db, "units", rows.units, slot=slot)
        _match(db, "files", rows.files, slot=slot)
        _match(db, "parameters", parameters, slot=slot)
        _match(db, "bindings", rows.bindings, slot=slot)
        return
    for row in parameters:
        key = row[1]
        _match(db, "parameters", [row], slot=slot, key=key)
        _match(db, "bindings", [b for b in rows.bindings if b[1] == key], slot=slot, key=key)


def _write_lanes(db: sqlite3.Connection, lanes: dict[tuple[str, str], Lane | None]) -> None:
    stored = set(db.execute("SELECT DISTINCT slot, key FROM lanes")) if lanes else set()
    for (slot, key), lane in lanes.items():
        if lane or (slot, key) in stored:
            _write_lane(db, slot, key, lane)


def _write_lane(db: sqlite3.Connection, slot: str, key: str, lane: Lane | None) -> None:
    rows = []
    if lane:
        query = "SELECT start FROM lanes WHERE slot = ? AND key = ? ORDER BY start"
        starts = [start for (start,) in db.execute(query, [slot, key])]
        points = np.empty(len(lane), schema.POINT)
        points["time"], points["value"] = lane.times, lane.values
        for first, end in itertools.pairwise(sorted({*_cuts(lane, starts), len(lane)})):
            rows.append((slot, key, float(lane.times[first]), points[first:end].tobytes()))
    _match(db, "lanes", rows, slot=slot, key=key)


def _cuts(lane: Lane, starts: list[float]) -> Iterator[int]:
    """Where the stored pieces begin, so those that an edit missed come out the same."""
    times = lane.times
    kept = [0, *np.searchsorted(times, starts[1:]).tolist(), len(lane)]
    for first, end in itertools.pairwise(kept):
        yield first
        # A piece may grow to twice the size, so that one more point does not split it.
        for cut in range(first + PIECE_POINTS, end - PIECE_POINTS, PIECE_POINTS):
            # Points at one time stay together, which makes each piece's start unique.
            yield int(np.searchsorted(times, times[cut]))
