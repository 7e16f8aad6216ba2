"""Edits a range of time over several lanes and instruments' notes, as one step of the history."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from plugwire.automation import ranges
from plugwire.automation.lane import Floats, Lane
from plugwire.automation.ranges import Span
from plugwire.automation.sequence import Sequence
from plugwire.automation.simplify import simplified
from plugwire.errors import PlugwireError
from plugwire.hosting import snap
from plugwire.rig.model import Document, Param, Slot
from plugwire.rig.model.history import MOST_POINTS
from plugwire.rig.playing import Converter
from plugwire.rig.recording import lane_operations
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.sequences import Sequences
from plugwire_schemas.limits import MAX_SECONDS

MOST_CLIPS = 16
_ATTEMPTS = 5

Row = Param | Slot
"""A parameter stands for its lane, and a slot for its notes."""
_Content = Lane | Sequence | None
_Contents = Mapping[Row, _Content]
_Change = Callable[[_Contents], Awaitable[_Contents]]


class _Clip(NamedTuple):
    span: Span
    pieces: _Contents

    @property
    def size(self) -> int:
        return sum(len(piece) for piece in self.pieces.values() if piece)


def _on_a_thread(change: Callable[[_Contents], _Contents]) -> _Change:
    return lambda old: asyncio.to_thread(change, old)


def _content(row: Row) -> _Content:
    return row.lane if isinstance(row, Param) else row.notes


def _times(content: Lane | Sequence) -> Floats:
    return content.times if isinstance(content, Lane) else content.events["time"]


def _span(contents: _Contents, start: float, end: float) -> Span:
    """An edge is open if none of these rows has anything beyond it."""
    times = [_times(content) for content in contents.values() if content]
    return Span(start, end, all(t[0] >= start for t in times), all(t[-1] <= end for t in times))


def _retimed(piece: _Content, old: Span, new: Span) -> _Content:
    if piece is None:
        return None
    factor = (new.end - new.start) / (old.end - old.start)
    # Rounded, so that what was on a beat is not a hair before the next range that begins there.
    times = np.maximum((new.start + (_times(piece) - old.start) * factor).round(9), new.start)
    if (last := max(times[-1], new.end)) > MAX_SECONDS:
        raise PlugwireError(f"the range would end at {last:g} s; keep it within {MAX_SECONDS} s")
    if isinstance(piece, Lane):
        times[0], times[-1] = new.start, new.end
        return Lane(np.minimum(times, new.end), piece.values)
    events = piece.events.copy()
    events["time"] = times
    return Sequence(events)


def _on_steps(param: Param, lane: Lane) -> Lane:
    if not param.stepped:
        return lane
    distinct, places = np.unique(lane.values, return_inverse=True)
    values = np.array([snap(value, param.info.step_count) for value in distinct.tolist()])
    return Lane(lane.times, values[places])


class RangeEdits:
    """Clears, moves, copies, pastes, raises and simplifies a range of time."""

    def __init__(
        self, document: Document, lanes: Lanes, sequences: Sequences, converter: Converter
    ) -> None:
        self._model, self._history = document.model, document.history
        self._lanes, self._sequences, self._converter = lanes, sequences, converter
        self._clips: dict[str, _Clip] = {}

    def all_rows(self) -> list[Row]:
        rows: list[Row] = [*self._model.params(), *self._model.slots.values()]
        return [row for row in rows if _content(row)]

    async def clear(self, rows: Collection[Row], start: float, end: float) -> None:
        @_on_a_thread
        def cleared(old: _Contents) -> _Contents:
            return self._filled(old, _span(old, start, end), dict.fromkeys(old))

        await self._edit("Delete", rows, cleared)

    async def move(
        self, rows: Collection[Row], start: float, end: float, to: float, factor: float, keep: bool
    ) -> None:
        @_on_a_thread
        def moved(old: _Contents) -> _Contents:
            clip = self._clip(old, start, end)
            rest = old if keep else self._filled(old, clip.span, dict.fromkeys(old))
            return self._pasted(rest, clip, to, factor)

        if (to, factor) != (start, 1):
            await self._edit("Copy" if keep else "Move" if factor == 1 else "Stretch", rows, moved)

    async def copy(self, rows: Collection[Row], start: float, end: float) -> str:
        """Keeps the range as it is now. Returns the name that `paste` takes."""
        contents = {row: _content(row) for row in rows}
        clip = await asyncio.to_thread(self._clip, contents, start, end)
        if not clip.size:
            raise PlugwireError("there is no lane or note in that range to copy")
        clips, name = self._clips, secrets.token_hex(8)
        while clips and (
            len(clips) >= MOST_CLIPS or sum(c.size for c in (clip, *clips.values())) > MOST_POINTS
        ):
            del clips[next(iter(clips))]
        clips[name] = clip
        return name

    async def paste(self, name: str, to: float, into: Row | None) -> None:
        """Into the rows that it came from, unless it has only one and `into` names another."""
        if not (clip := self._clips.get(name)):
            raise PlugwireError("the server no longer has that copy; copy the range again")
        pieces = {row: piece for row, piece in clip.pieces.items() if self._has(row)}
        if into is not None:
            if [type(row) for row in clip.pieces] != [type(into)]:
                raise PlugwireError("only one lane goes into another, and only notes into notes")
            pieces = dict.fromkeys([into], *clip.pieces.values())
        if not pieces:
            raise PlugwireError("the slots that this was copied from are gone")
        placed = _Clip(clip.span, pieces)
        await self._edit(
            "Paste", pieces, _on_a_thread(lambda old: self._pasted(old, placed, to, 1))
        )

    async def shift(
        self, rows: Collection[Row], start: float, end: float, by: float, plain: bool
    ) -> None:
        """`by` is normalized, unless `plain`. Among other rows, a stepped lane is left alone."""

        async def shifted(old: _Contents) -> _Contents:
            span, pieces = await asyncio.to_thread(self._clip, old, start, end)
            new: dict[Row, _Content] = {}
            for row, piece in pieces.items():
                if isinstance(row, Param) and isinstance(piece, Lane):
                    new[row] = await (
                        lane_operations.raised(self._converter, row, piece, by)
                        if plain
                        else asyncio.to_thread(ranges.raised, piece, by, row.stepped)
                    )
            return await asyncio.to_thread(self._filled, old, Span(span.start, span.end), new)

        if by:
            params = [row for row in rows if isinstance(row, Param)]
            wanted = [param for param in params if len(rows) == 1 or not param.stepped]
            await self._edit("Raise" if by > 0 else "Lower", wanted, shifted)

    async def simplify(
        self, rows: Collection[Row], start: float | None, end: float | None, error: float
    ) -> tuple[int, int]:
        """Returns how many points the span had, and how many it has now."""
        counts = [0, 0]

        @_on_a_thread
        def thinned(old: _Contents) -> _Contents:
            lanes = {row: lane for row, lane in old.items() if isinstance(lane, Lane)}
            new = {
                row: simplified(lane, start, end, error, _is_stepped(row))
                for row, lane in lanes.items()
            }
            counts[:] = (sum(map(count, each.values())) for each in (lanes, new))
            return new

        def count(lane: Lane) -> int:
            last = MAX_SECONDS if end is None else end
            return int(((lane.times >= (start or 0)) & (lane.times <= last)).sum())

        await self._edit("Simplify", rows, thinned)
        return counts[0], counts[1]

    def _has(self, row: Row) -> bool:
        return self._model.has(row.slot if isinstance(row, Param) else row)

    def _clip(self, contents: _Contents, start: float, end: float) -> _Clip:
        span, glide = _span(contents, start, end), self._model.settings.glide
        pieces: dict[Row, _Content] = {}
        for row, content in contents.items():
            if isinstance(content, Lane):
                pieces[row] = ranges.lane_piece(content, span, _is_stepped(row), glide)
            elif content:
                pieces[row] = ranges.notes_piece(content, span)
        return _Clip(span, pieces)

    def _pasted(self, old: _Contents, clip: _Clip, to: float, factor: float) -> _Contents:
        length = (clip.span.end - clip.span.start) * factor
        span = _span(old, to, max(round(to + length, 9), to))
        pieces = {row: _retimed(piece, clip.span, span) for row, piece in clip.pieces.items()}
        # The curve goes on after the piece as it did, unless the piece was itself the ending.
        closes = span.open_end and clip.span.open_end
        return self._filled(old, Span(span.start, span.end, to == 0, closes), pieces)

    def _filled(self, old: _Contents, span: Span, pieces: _Contents) -> _Contents:
        new, glide = dict(old), self._model.settings.glide
        for row, piece in pieces.items():
            content = old[row]
            if isinstance(row, Param):
                assert not isinstance(content, Sequence)
                lane = _on_steps(row, piece) if isinstance(piece, Lane) else None
                new[row] = ranges.with_piece(content, span, lane, row.stepped, glide)
            else:
                assert not isinstance(content, Lane)
                notes = piece if isinstance(piece, Sequence) else None
                new[row] = ranges.with_notes(content, span, notes)
        return new

    async def _edit(self, verb: str, rows: Collection[Row], change: _Change) -> None:
        """It starts over if one of the rows changes meanwhile."""
        for _ in range(_ATTEMPTS):
            old = {row: _content(row) for row in rows}
            new = await change(old)
            if not all(map(self._has, rows)):
                raise PlugwireError("a slot of that range has just been removed")
            if all(_content(row) is content for row, content in old.items()):
                changed = {row: content for row, content in new.items() if content != old[row]}
                await self._apply(f"{verb} {_name(rows)}", changed)
                return
        raise PlugwireError("the lanes keep changing, so nothing was done; try again")

    async def _apply(self, label: str, new: _Contents) -> None:
        lanes = {
            r: c for r, c in new.items() if isinstance(r, Param) and not isinstance(c, Sequence)
        }
        notes = {r: c for r, c in new.items() if isinstance(r, Slot) and not isinstance(c, Lane)}
        self._sequences.check(notes)
        self._lanes.prepare(lanes)
        with self._history.together(label):
            self._lanes.apply(label, lanes)
            self._sequences.apply(label, notes)
        await self._lanes.delivered()
        await self._sequences.delivered()


def _is_stepped(row: Row) -> bool:
    return isinstance(row, Param) and row.stepped


def _name(rows: Collection[Row]) -> str:
    if len(rows) != 1:
        return f"{len(rows)} lanes"
    (row,) = rows
    return str(row) if isinstance(row, Param) else f"notes of {row.name}"
