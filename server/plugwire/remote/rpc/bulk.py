"""Reads and writes long lists of points in slices, so that other remotes are served between.

A thread would not do: the JSON parser holds the GIL from start to end.
"""

import re
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json, to_json

from plugwire.automation.lane import Floats, Lane
from plugwire.errors import PlugwireError
from plugwire.remote.rpc.turn import Turn
from plugwire_schemas.base import Call, Points
from plugwire_schemas.limits import MAX_POINTS

SLICE_BYTES = 1 << 15
MOST_VALUES = 250_000
"""In a message, apart from its points."""

_SLICE_POINTS = 2048
_SCAN_BYTES = 1 << 20
_START = re.compile(rb'"points"\s*+:\s*+\[(?=\s*+\[)')
_END = re.compile(rb"\]\s*+\]")
_NEXT = re.compile(rb"\s*+([,\]])")
_POINTS: TypeAdapter[list[tuple[float, float]]] = TypeAdapter(Points, config=Call.model_config)

Tables = dict[str, Floats | str]
"""By the text that stands in for each: rows of time and value, or what is wrong with them."""


class LaneResult(NamedTuple):
    """A lane that a method returns, before its points are written as JSON."""

    mode: str
    lane: Lane | None


async def lift_points(data: bytes, turn: Turn) -> tuple[bytes, Tables]:
    """Raises PlugwireError if what is left would still swell when it is parsed."""
    parts, position, room = [], 0, MAX_POINTS
    tables: Tables = {}
    values = 0
    while True:
        start = _START.search(data, position)
        until = start.start() if start else len(data)
        for at in range(position, until, _SCAN_BYTES):
            values += sum(data.count(mark, at, min(at + _SCAN_BYTES, until)) for mark in b",[{")
            if values > MOST_VALUES:
                raise PlugwireError(f"a message holds up to {MOST_VALUES} values; send it in parts")
            if turn.over():
                await turn.give_way()
        parts.append(data[position:until])
        if not start:
            return b"".join(parts), tables
        key = f"\0{len(tables)}"
        tables[key], position = table, _ = await _read(data, start.end(), room, turn)
        parts.append(b'"points":' + to_json(key))
        room -= 0 if isinstance(table, str) else len(table)
        values += 1


async def _read(data: bytes, position: int, room: int, turn: Turn) -> tuple[Floats | str, int]:
    """From just inside the list to just after it."""
    slices, count = [], 0
    while True:
        await turn.give_way()
        end = _END.search(data, position, position + SLICE_BYTES)
        cut = 1 + (end.start() if end else data.rfind(b"]", position, position + SLICE_BYTES))
        problem = "points: give [time, value] pairs"
        if not cut or not (following := _NEXT.match(data, cut)):
            break
        try:
            pairs = _POINTS.validate_python(from_json(b"[%b]" % data[position:cut]))
        except ValidationError as error:
            first = error.errors()[0]
            problem = f"points.{count + int(first['loc'][0])}: {first['msg']}"
            break
        except ValueError:
            break
        if (count := count + len(pairs)) > room:
            problem = f"points: a message holds up to {MAX_POINTS} points; thin them out"
            break
        slices.append(np.array(pairs))
        position = following.end()
        if following[1] == b"]":
            return np.concatenate(slices), position
    end = _END.search(data, position)
    return problem, end.end() if end else len(data)


async def write_lane(result: LaneResult, room: int, turn: Turn) -> bytes:
    """Gives up once it is longer than `room`."""
    slices, lane = [], result.lane
    for start in range(0, len(lane or ()), _SLICE_POINTS):
        assert lane
        span = slice(start, start + _SLICE_POINTS)
        slices.append(to_json(Lane(lane.times[span], lane.values[span]).points())[1:-1])
        if (room := room - len(slices[-1])) < 0:
            break
        if turn.over():
            await turn.give_way()
    return b'{"mode":%b,"points":[%b]}' % (to_json(result.mode), b",".join(slices))
