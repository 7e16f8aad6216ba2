"""Builds a model from a rig file's tables. What makes no sense raises ValueError or LookupError."""

import itertools
import json
import math
import sqlite3
from collections import defaultdict
from typing import Any, TypeVar

import numpy as np

from plugwire.automation.lane import Lane
from plugwire.automation.recorder import Span, Stroke
from plugwire.automation.tempo_map import TempoPoint
from plugwire.engine.ipc.messages import Clip
from plugwire.errors import PlugwireError
from plugwire.hosting import ParameterFlags, ParameterGroup, ParameterInfo, PluginInfo, State
from plugwire.rig.model import (
    Binding,
    Model,
    Param,
    Place,
    Settings,
    Slot,
    SlotFile,
    Track,
    arrangement,
)
from plugwire.rig.store import notes
from plugwire.rig.store.schema import POINT
from plugwire_schemas.limits import MAX_TEMPO_POINTS

T = TypeVar("T")


def model(db: sqlite3.Connection) -> Model:
    db.row_factory = sqlite3.Row
    found = Model(_tracks(db), _settings(db.execute("SELECT * FROM settings").fetchall()[0]))
    for rate, block in db.execute("SELECT rate, block FROM played"):
        found.played_rate, found.played_block = rate, block
    found.settings.tempo_changes = _tempo_changes(db)
    idle = {name: (start, end) for name, start, end in db.execute("SELECT * FROM idle_ranges")}
    found.settings.idle_loop, found.settings.idle_punch = idle.get("loop"), idle.get("punch")
    clips = db.execute("SELECT * FROM clips ORDER BY position")
    found.kept_input = tuple(Clip(*row[1:]) for row in clips)
    slots = found.slots
    for name, component, controller in db.execute("SELECT * FROM states"):
        slots[name].state = State(component, controller)
    for row in db.execute("SELECT * FROM units ORDER BY position"):
        group = ParameterGroup(
            row["id"], row["parent_id"], row["name"], _list(row["programs"], str)
        )
        slots[row["slot"]].groups.append(group)
    for row in db.execute("SELECT * FROM files ORDER BY position"):
        slots[row["slot"]].files[row["key"]] = SlotFile(
            row["key"], row["id"], row["title"], row["file"], row["external"], bool(row["listed"])
        )
    for row in db.execute("SELECT * FROM parameters ORDER BY position"):
        slot = slots[row["slot"]]
        slot.params[row["key"]] = _param(slot, row)
    for row in db.execute("SELECT * FROM bindings ORDER BY position"):
        binding = Binding(row["kind"], row["source"], row["channel"], bool(row["soft"]))
        slots[row["slot"]].params[row["key"]].bindings += (binding,)
    pieces = db.execute("SELECT slot, key, points FROM lanes ORDER BY slot, key, start")
    for (name, key), rows in itertools.groupby(pieces, lambda row: row[:2]):
        slots[name].params[key].lane = _lane(b"".join(row["points"] for row in rows))
    for row in db.execute("SELECT * FROM spans ORDER BY id").fetchall():
        _replay(db, row, slots[row["slot"]].params[row["key"]])
    notes.read(db, slots)
    for slot in slots.values():
        slot.reindex()
    return found


def _list(text: str, kind: type[T]) -> tuple[T, ...]:
    items: Any = json.loads(text)
    if not isinstance(items, list) or any(type(item) is not kind for item in items):
        raise ValueError(f"{text[:40]} is no list of {kind.__name__}")
    return tuple(items)


def _settings(row: sqlite3.Row) -> Settings:
    loop, punch = (
        None if row[f"{name}_end"] is None else (row[f"{name}_start"], row[f"{name}_end"])
        for name in ("loop", "punch")
    )
    meter = row["numerator"], row["denominator"]
    takes = row["glide"], row["thinning"], bool(row["keep_input"])
    return Settings(row["tempo"], *meter, loop, punch, *takes)


def _tempo_changes(db: sqlite3.Connection) -> tuple[TempoPoint, ...]:
    rows = db.execute("SELECT * FROM tempo_changes ORDER BY time").fetchall()
    if len(rows) >= MAX_TEMPO_POINTS:
        raise ValueError(f"the tempo map has over {MAX_TEMPO_POINTS} points")
    return tuple(TempoPoint(time, tempo, bool(loose)) for time, tempo, loose in rows)


def _tracks(db: sqlite3.Connection) -> tuple[Track, ...]:
    places = defaultdict(list)
    for row in db.execute("SELECT * FROM slots ORDER BY position"):
        side_inputs = _list(row["side_inputs"], int)
        whole = None if row["whole_blocks"] is None else bool(row["whole_blocks"])
        place = Place(_slot(row), row["split"], row["side_track"], side_inputs, whole)
        places[row["track"]].append(place)
    tracks = tuple(
        Track(
            row["name"],
            row["channels"],
            _list(row["inputs"], int),
            None if row["outputs"] is None else _list(row["outputs"], int),
            tuple(places[row["name"]]),
        )
        for row in db.execute("SELECT * FROM tracks ORDER BY position")
    )
    try:
        arrangement.check(tracks)
    except PlugwireError as error:
        raise ValueError(error) from None
    return tracks


def _slot(row: sqlite3.Row) -> Slot:
    plugin = PluginInfo(
        row["kind"],
        row["class_id"],
        row["plugin"],
        row["location"],
        row["vendor"],
        row["version"],
        _list(row["categories"], str),
        _list(row["replaces"], str),
    )
    slot = Slot(row["name"], plugin, dual_mono=bool(row["dual_mono"]))
    if row["crash"] is not None:
        slot.status, slot.message = "crashed", row["crash"]
    return slot


def _param(slot: Slot, row: sqlite3.Row) -> Param:
    # SQLite stores a plug-in's NaN as NULL.
    default, value, plain, minimum, maximum = (
        row[name] or 0.0 for name in ("default_value", "value", "plain", "minimum", "maximum")
    )
    flags = ParameterFlags(row["flags"])
    info = ParameterInfo(
        row["id"], row["title"], row["units"], row["step_count"], default, flags, row["unit_id"]
    )
    return Param(
        slot,
        row["key"],
        info,
        listed=bool(row["listed"]),
        orphan=bool(row["orphan"]),
        value=min(max(value, 0.0), 1.0),
        text=row["text"],
        plain=plain,
        minimum=minimum,
        maximum=maximum,
        labels=_list(row["labels"], str),
        chosen_mode=row["mode"],
    )


def _lane(data: bytes) -> Lane:
    points = np.frombuffer(data, POINT)
    times, values = points["time"], points["value"]
    in_order = math.isfinite(times[-1] - times[0]) and (times[1:] >= times[:-1]).all()
    # The slack is for rounding in a take's guard points.
    if not (in_order and (np.abs(values - 0.5) <= 0.5 + 1e-6).all()):
        raise ValueError("a lane is out of order or out of range")
    return Lane(times, values)


def _replay(db: sqlite3.Connection, row: sqlite3.Row, param: Param) -> None:
    """Ends a span as a stop would have."""
    query = "SELECT start, length, value, origin FROM strokes WHERE span = ? ORDER BY position"
    first, *others = itertools.starmap(Stroke, db.execute(query, [row["id"]]))
    span = Span(first, row["rate"], bool(row["stepped"]), row["thinning"], row["rest"])
    for stroke in others:
        span.add(stroke)
    span.end = max(span.end, row["until"])
    param.lane = span.finish(param.lane)
    if param.chosen_mode == "write":
        param.chosen_mode = "touch"
