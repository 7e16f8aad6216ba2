"""Automation as JSON: a list of objects with the CSV's column names."""

import json
import re
from collections.abc import Iterator
from typing import Any

from plugwire.automation.table.rows import (
    NEEDED,
    NamedLanes,
    Picker,
    Row,
    TableError,
    is_header,
    picker,
    written_points,
)

_SHAPE = f"give a list of objects, each with {NEEDED}"
_OPENING = re.compile(r"\s*(//.*\s*)*+\[\s*")
_COMMA = re.compile(r"\s*(,?)\s*")
# Numbers stay text, so that they are checked as a CSV's are.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def write_json(lanes: NamedLanes) -> bytes:
    items: list[str] = []
    for slot, key, lane in lanes:
        names = f'"slot": {json.dumps(slot)}, "param": {json.dumps(key)}'
        items.extend(
            f'\n{{"time": {time!r}, {names}, "value": {value!r}}}'
            for time, value in written_points(lane)
        )
    return f"[{','.join(items)}\n]\n".encode()


def rows(text: str) -> Iterator[Row]:
    pickers: dict[tuple[str, ...], Picker] = {}
    for line, item in _items(text.replace("\r\n", "\n").replace("\r", "\n")):
        names = tuple(item) if isinstance(item, dict) else ()
        if (pick := pickers.get(names)) is None:
            if not is_header(names):
                raise TableError(line, f"this is not a whole row; {_SHAPE}")
            pick = pickers[names] = picker(names, line)
        cells = pick([*item.values(), ""])
        yield line, [cell if isinstance(cell, str) else _as_text(cell, line) for cell in cells]


def _as_text(cell: object, line: int) -> str:
    if cell is not None:
        raise TableError(line, "a field is true, false, a list or an object; give a number or name")
    return ""


def _items(text: str) -> Iterator[tuple[int, Any]]:
    """The list's items, decoded one by one so that each has its line."""
    if not (gap := _OPENING.match(text)):
        raise TableError(1, f"this JSON is not a list; {_SHAPE}")
    line, counted, more = 1, 0, True
    while gap:
        position = gap.end()
        line += text.count("\n", counted, position)
        counted = position
        if not more or text.startswith("]", position):
            break
        try:
            item, position = _DECODER.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise TableError(error.lineno, f"not valid JSON ({error.msg}); {_SHAPE}") from None
        except RecursionError:
            raise TableError(line, f"this JSON is nested too deeply; {_SHAPE}") from None
        yield line, item
        gap = _COMMA.match(text, position)
        more = bool(gap and gap[1])
    if text[counted:].rstrip() != "]":
        raise TableError(line, "not valid JSON; put commas between the rows, and end with one ]")
