"""Automation files: CSV, or the same as JSON."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plugwire.automation.lane import Floats
from plugwire.automation.table import clean as table_clean
from plugwire.automation.table import json_file as table_json
from plugwire.automation.table.csv_file import read_csv, write_csv
from plugwire.automation.table.json_file import write_json
from plugwire.automation.table.numbers import Numbers
from plugwire.automation.table.rows import Row, TableError, decode
from plugwire.errors import PlugwireError
from plugwire_schemas.limits import MAX_POINTS, MAX_SECONDS

__all__ = ["Column", "read", "write_csv", "write_json"]

_JSON_START = re.compile(r"\s*(//.*\s*)*+(\[\s*([\[\]{]|$)|\{\s*[\"}])")
# Three zeros could as well be thousands.
_ID_WITH_DECIMALS = re.compile(r"(\d+)[.,](?!000$)0+")


@dataclass(frozen=True, eq=False)
class Column:
    """The rows that name a parameter in one way, sorted by time."""

    slot: str | None
    param: str
    line: int
    """Where the file first names it."""
    times: Floats
    values: Floats
    plain: NDArray[np.bool_]
    """Which of the values are in real units."""
    lines: NDArray[np.int64]


def read(data: bytes, name: str) -> list[Column]:
    """The columns of a file, in the order of their first rows. `name` is for messages."""
    try:
        text = decode(data)
        clean = table_clean.tables(text)
        if clean and max(map(len, clean.values())) <= MAX_POINTS:
            return [_column(*names, table) for names, table in clean.items()]
        if _JSON_START.match(text):
            return _columns(table_json.rows(text), Numbers())
        delimiter, rows = read_csv(text)
        # Spreadsheets save with semicolons where a point may group thousands.
        return _columns(rows, Numbers(trust_points=delimiter != ";"))
    except TableError as error:
        place = name if error.line is None else f"{name}, line {error.line}"
        raise PlugwireError(f"{place}: {error}") from None


def _columns(rows: Iterable[Row], numbers: Numbers) -> list[Column]:
    # For each name: line, time, value and whether it is plain, row after row.
    tables: dict[tuple[str, str], array[float]] = {}
    for line, (time_cell, slot, param, value_cell, plain_cell) in rows:
        if not param:
            raise TableError(line, "param is empty; give the parameter's key or ID")
        time = numbers.read(time_cell, "time", line)
        if not 0 <= time <= MAX_SECONDS:
            cause = "negative" if time < 0 else "too late"
            raise TableError(line, f"time {time:g} is {cause}; give 0 to {MAX_SECONDS} seconds")
        is_plain = bool(plain_cell) and not value_cell
        if is_plain:
            value = numbers.read(plain_cell, "plain", line)
        elif not 0 <= (value := numbers.read(value_cell, "value", line)) <= 1:
            cure = "give 0 to 1, or put real units in a column named plain"
            raise TableError(line, f"value {value} is out of range; {cure}")
        if param[-1] == "0" and (whole := _ID_WITH_DECIMALS.fullmatch(param)):
            param = whole[1]
        if (table := tables.get((slot, param))) is None:
            table = tables[slot, param] = array("d")
        if len(table) == 4 * MAX_POINTS:
            raise TableError(line, f"{param!r} has more than {MAX_POINTS} points; thin them out")
        table.fromlist([line, time, value, is_plain])
    numbers.refuse_doubts()
    return [_column(*names, np.frombuffer(table).reshape(-1, 4)) for names, table in tables.items()]


def _column(slot: str, param: str, table: Floats) -> Column:
    lines, times, values, plain = table[np.argsort(table[:, 1], kind="stable")].T.copy()
    first_line = int(table[0, 0])
    return Column(slot or None, param, first_line, times, values, plain > 0, lines.astype(np.int64))
