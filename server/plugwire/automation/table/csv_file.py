"""Automation as CSV, in whichever dialect a spreadsheet saved it."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from plugwire.automation.table.rows import (
    COLUMNS,
    NEEDED,
    NamedLanes,
    Row,
    TableError,
    is_header,
    picker,
    written_points,
)

_HEADER_WITHIN = 1000
_DELIMITERS = ",;\t|"
# A spreadsheet that expects another delimiter starts a cell in the middle of a name.
_CELL_START = r"(^|[;\t\r\n])"
_FORMULA = re.compile(_CELL_START + r"(?=[\s=+\-@'\"\uff1d\uff0b\uff0d\uff20])")
_ESCAPE = re.compile(_CELL_START + "'")


def write_csv(lanes: NamedLanes) -> bytes:
    """An apostrophe, which reading removes, keeps a name from running as a formula."""
    parts = [",".join(COLUMNS[:4]) + "\n"]
    for slot, key, lane in lanes:
        names = f"{_cell(slot)},{_cell(key)}"
        parts.extend(f"{time!r},{names},{value!r}\n" for time, value in written_points(lane))
    text = "".join(parts)
    # Without the mark, Excel takes UTF-8 for its legacy code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def read_csv(text: str) -> tuple[str, Iterator[Row]]:
    """Finds the header, and returns the file's delimiter and the rows below it."""
    line, delimiter, headings = _find_header(text)
    return delimiter, _rows(text, line, delimiter, headings)


def _rows(text: str, line: int, delimiter: str, headings: list[str]) -> Iterator[Row]:
    pick, width = picker(headings, line), len(headings)
    header = [cell.strip() for cell in pick([*headings, ""])]
    if '" ' in text:
        text = re.sub(rf'(?<!")" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    escaped, skipped = "'" in text, line
    lines = islice(io.StringIO(text, newline=""), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line += 1
    try:
        for cells in reader:
            if len(cells) > width:
                _refuse_surplus(cells, width, line)
            cells.append("")
            # Padding each short row would cost as much as the header is wide.
            whole = cells if len(cells) > width else defaultdict(str, enumerate(cells))
            row = list(map(str.strip, pick(whole)))
            if escaped:
                row[1:3] = [_ESCAPE.sub(r"\1", name) for name in row[1:3]]
            if any(row) and row != header and not _is_comment(row[0]):
                yield line, row
            line = skipped + reader.line_num + 1
    except csv.Error:
        raise TableError(line, "a cell is too long or its quotes do not pair up; mend it") from None


def _cell(name: str) -> str:
    name = _FORMULA.sub(r"\1'", name)
    return '"' + name.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', name) else name


def _is_comment(cell: str) -> bool:
    # Not #N/A, #REF! or ####, which are a spreadsheet's failed cells.
    return cell.startswith("# ")


def _find_header(text: str) -> tuple[int, str, list[str]]:
    delimiters = _DELIMITERS
    for line, content in enumerate(islice(io.StringIO(text, newline=""), _HEADER_WITHIN), 1):
        if declared := re.match(r'(?i)"?sep=([^"\r\n ])', content):
            delimiters = declared[1] + _DELIMITERS
        for delimiter in delimiters:
            with suppress(csv.Error):
                headings = next(csv.reader([content], delimiter=delimiter, skipinitialspace=True))
                if is_header(headings):
                    return line, delimiter, headings
    raise TableError(None, f"no header was found; add a first row that names {NEEDED}")


def _refuse_surplus(cells: list[str], width: int, line: int) -> None:
    if "".join(cells[width:]).strip() and not _is_comment(cells[0]):
        cure = "name every column, and put numbers with a decimal comma in quotes"
        raise TableError(line, f"{len(cells)} cells are under {width} headings; {cure}")
