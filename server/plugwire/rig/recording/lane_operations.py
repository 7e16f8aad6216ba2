"""Clears, moves, copies, scales and shifts a span of a lane, each as one step of the history."""

from collections.abc import Awaitable, Callable

import numpy as np

from plugwire.automation import spans
from plugwire.automation.lane import Floats, Lane
from plugwire.errors import PlugwireError
from plugwire.rig.model import Param
from plugwire.rig.playing import Converter
from plugwire.rig.recording.lanes import Lanes
from plugwire_schemas.limits import MAX_POINTS

_Mapping = Callable[[Floats], Awaitable[Floats]]

_ATTEMPTS = 5
# At a corner, a line's error in the middle is at least half of its largest.
_LARGEST_BEND = 0.0005
_MOST_HALVINGS = 12


async def clear(lanes: Lanes, param: Param, start: float | None, end: float | None) -> None:
    lane = spans.replace(param.lane, start, end, None, param.stepped)
    await lanes.edit(f"Clear {param}", {param: lane})


async def move(
    lanes: Lanes, param: Param, start: float | None, end: float | None, by: float
) -> None:
    lane = lane_of(param)
    if by:
        moved = spans.move(lane, start, end, by, param.stepped)
        await lanes.edit(f"Move {param}", {param: moved})


async def copy(
    lanes: Lanes, param: Param, start: float | None, end: float | None, to: float
) -> None:
    lane = lane_of(param)
    if (copied := spans.copy(lane, start, end, to, param.stepped)) != lane:
        await lanes.edit(f"Copy {param}", {param: copied})


async def scale(
    lanes: Lanes, param: Param, start: float | None, end: float | None, factor: float
) -> None:
    lane = lane_of(param)
    if factor != 1:
        scaled = spans.scale(lane, start, end, factor, param.stepped)
        await lanes.edit(f"Scale {param}", {param: scaled})


async def shift(
    lanes: Lanes,
    converter: Converter,
    param: Param,
    start: float | None,
    end: float | None,
    by: float,
) -> None:
    """`by` is in real units. If the lane changes while the plug-in converts, it starts over."""
    for _ in range(_ATTEMPTS):
        lane, stepped, load = lane_of(param), param.stepped, param.slot.number
        if not by:
            return
        piece = await raised(converter, param, spans.excerpt(lane, start, end, stepped), by)
        if param.lane is lane and param.slot.number == load:
            new = spans.replace(lane, start, end, piece, stepped)
            await lanes.edit(f"Shift {param}", {param: new})
            return
    raise PlugwireError(f"{param} keeps changing, so it was not shifted; try again")


async def raised(converter: Converter, param: Param, piece: Lane, by: float) -> Lane:
    """The piece, higher by so much in real units."""

    async def shifted(values: Floats) -> Floats:
        distinct, places = np.unique(values, return_inverse=True)
        plains = await converter.convert(param, distinct, to_plain=True)
        return (await converter.convert(param, plains + by, to_plain=False))[places]

    return await _mapped(piece, shifted, param.stepped)


def lane_of(param: Param) -> Lane:
    if param.lane is None:
        raise PlugwireError(f"{param} has no lane; record or set one first")
    return param.lane


async def _mapped(lane: Lane, mapping: _Mapping, stepped: bool) -> Lane:
    """A curved scale or the end of the range bends a straight line, which then needs points."""
    points = np.stack([lane.times, lane.values, await mapping(lane.values)])
    lines = np.flatnonzero((np.diff(lane.times) > 0) & (np.diff(lane.values) != 0))
    for _ in range(0 if stepped else _MOST_HALVINGS):
        if not 0 < len(lines) <= MAX_POINTS - points.shape[1]:
            break
        middles = (points[:, lines] + points[:, lines + 1]) / 2
        exact = await mapping(middles[1])
        bent = np.abs(exact - middles[2]) > _LARGEST_BEND
        middles[2] = exact
        points = np.insert(points, lines[bent] + 1, middles[:, bent], axis=1)
        first_halves = lines[bent] + np.arange(bent.sum())
        lines = np.stack([first_halves, first_halves + 1], axis=1).ravel()
    return Lane(points[0], points[2])
