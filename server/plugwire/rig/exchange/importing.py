"""Turns an automation file into lanes or notes, changing nothing until it has all been read."""

import asyncio
import unicodedata
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from plugwire.automation.lane import Floats, Lane
from plugwire.automation.sequence import Sequence
from plugwire.automation.table import table
from plugwire.errors import PlugwireError
from plugwire.rig.exchange import midi_files
from plugwire.rig.model import Model, Param, Slot
from plugwire.rig.playing.conversion import Converter, covers, refusal
from plugwire.rig.recording.lanes import require_automatable


class Contents(NamedTuple):
    """What a file has to replace. Only a MIDI file has notes, and it has no lanes."""

    lanes: dict[Param, Lane]
    notes: dict[Slot, Sequence | None]

    def counts(self) -> dict[str, int]:
        counts = {"lanes": len(self.lanes), "points": sum(map(len, self.lanes.values()))}
        if self.notes:
            counts["notes"] = sum(each.note_count for each in self.notes.values() if each)
        return counts


async def read(
    model: Model, converter: Converter, data: bytes, name: str, slot: str | None = None
) -> Contents:
    if midi_files.is_midi(data):
        return Contents({}, await midi_files.read_notes(model, data, name, slot))
    if name.lower().endswith((".mid", ".midi")):
        raise PlugwireError(f"{name} is no standard MIDI file, which would begin with MThd")
    if slot is not None:
        raise PlugwireError(f"{name} is no MIDI file, so its rows name their own slots")
    return Contents(await read_lanes(model, converter, data, name), {})


async def read_lanes(
    model: Model, converter: Converter, data: bytes, name: str
) -> dict[Param, Lane]:
    """Raises PlugwireError, with the line, at the first row that cannot be used."""
    parts: dict[Param, list[tuple[table.Column, Floats]]] = defaultdict(list)
    for column in await asyncio.to_thread(table.read, data, name):
        try:
            param = _param_of(model, column)
            values = column.values.copy()
            if column.plain.any():
                _check_range(param, column, name)
                plains = values[column.plain]
                values[column.plain] = await converter.convert(param, plains, to_plain=False)
        except _RowError:
            raise
        except PlugwireError as error:
            raise PlugwireError(f"{name}, line {column.line}: {error}") from None
        parts[param].append((column, values))
    lanes = await asyncio.to_thread(lambda: {p: _joined(columns) for p, columns in parts.items()})
    for param in lanes:
        if not model.has(param.slot):
            raise PlugwireError(f"{param.slot.name} left the rig while {name} was read; try again")
    return lanes


class _RowError(PlugwireError):
    """An error in a row, whose message names its line already."""


def _folded(name: str) -> str:
    """macOS may save an accent apart from its letter."""
    return unicodedata.normalize("NFD", name).casefold()


def _param_of(model: Model, column: table.Column) -> Param:
    if column.slot:
        spellings = [name for name in model.slots if _folded(name) == _folded(column.slot)]
        slot = model.slot(spellings[0] if len(spellings) == 1 else column.slot)
    elif len(model.slots) == 1:
        (slot,) = model.slots.values()
    else:
        raise PlugwireError(f"it names no slot, and the rig has {', '.join(model.slots) or 'none'}")
    if (kept := slot.params.get(column.param)) and kept.lane:
        # An export holds every lane, also those that the plug-in can no longer play.
        return kept
    param = slot.param(column.param)
    require_automatable(param)
    return param


def _check_range(param: Param, column: table.Column, name: str) -> None:
    outside = column.plain & ~covers(param, column.values)
    if outside.any():
        row = np.flatnonzero(outside)[np.argmin(column.lines[outside])]
        reason = refusal(param, column.values[row])
        raise _RowError(f"{name}, line {column.lines[row]}: {reason}")


def _joined(columns: list[tuple[table.Column, Floats]]) -> Lane:
    """A file may name one parameter by its key in some rows and by its ID in others."""
    times = np.concatenate([column.times for column, _ in columns])
    order = np.lexsort((np.concatenate([column.lines for column, _ in columns]), times))
    return Lane(times[order], np.concatenate([values for _, values in columns])[order])
