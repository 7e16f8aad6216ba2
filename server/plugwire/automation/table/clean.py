"""A fast reader for CSV in exactly the form that is exported, which the largest files have."""

import re
from collections import defaultdict

import numpy as np

from plugwire.automation.lane import Floats
from plugwire_schemas.limits import MAX_SECONDS

_HEADER = re.compile(r"time,slot,param,value\r?\n")
_NUMBER = r"[0-9]++(?:\.[0-9]++)?+(?:e-[0-9]++)?+"
# In pieces, since other threads wait while one is matched or split.
_ROWS = re.compile(rf"(?:{_NUMBER},[\w.-]++,[\w-]++,{_NUMBER}\r?\n){{1,5000}}+")


def tables(text: str) -> dict[tuple[str, str], Floats] | None:
    """By slot and parameter, rows of line, time, value and 0. None if anything needs a look."""
    if not (match := _HEADER.match(text)):
        return None
    parts: dict[tuple[str, str], list[Floats]] = defaultdict(list)
    line = 2
    while match.end() < len(text):
        if not (match := _ROWS.match(text, match.end())):
            return None
        cells = match[0].replace(",", " ").split()
        times, values = np.array(cells[0::4], float), np.array(cells[3::4], float)
        if times.max() > MAX_SECONDS or values.max() > 1:
            return None
        table = np.column_stack([line + np.arange(len(times)), times, values, np.zeros(len(times))])
        rows: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, names in enumerate(zip(cells[1::4], cells[2::4], strict=True)):
            rows[names].append(row)
        for names, chosen in rows.items():
            parts[names].append(table[chosen])
        line += len(times)
    return {names: np.concatenate(pieces) for names, pieces in parts.items()}
