"""Numbers as people and spreadsheets write them."""

import math
import re

from plugwire.automation.table.rows import TableError

_SPELLING = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_EXAMPLES = {"time": "seconds, such as 2.5", "value": "0 to 1", "plain": "a number without units"}


class Numbers:
    """Reads one file's numbers. The mark in 1,250 or 1.250 is judged by the file's other ones."""

    def __init__(self, *, trust_points: bool = True) -> None:
        self._assumed_marks = {"."} if trust_points else set()
        self._decimal_marks: set[str] = set()
        self._doubts: dict[str, tuple[int, str]] = {}

    def read(self, cell: str, column: str, line: int) -> float:
        try:
            number = float(cell.replace(",", ".") if "," in self._decimal_marks else cell)
        except ValueError:
            number = self._respelled(cell, column, line)
        else:
            if "." in cell and "." not in self._decimal_marks:
                self._note_mark(cell, column, line)
        if not math.isfinite(number):
            raise _not_a_number(cell, column, line)
        return number

    def refuse_doubts(self) -> None:
        """Call after the last row."""
        for mark, (line, cell) in self._doubts.items():
            if mark not in (self._decimal_marks or self._assumed_marks):
                whole, fraction = cell.replace(mark, ""), cell.replace(",", ".")
                cure = f"write {whole} or {cell}0"
                raise TableError(line, f"{cell!r} could mean {whole} or {fraction}; {cure}")

    def _respelled(self, cell: str, column: str, line: int) -> float:
        text = cell if cell.isascii() else cell.translate(_SPELLING)
        text = text.removeprefix("'")
        exponent = ""
        if column == "value" and text.endswith("%"):
            text, exponent = text[:-1].rstrip(), "e-2"
        if (grouped := _GROUPED.fullmatch(text)) and not _DOUBTFUL.fullmatch(text):
            text = text.replace(grouped[1], "")
        try:
            number = float(text.replace(",", ".") + exponent)
        except ValueError:
            raise _not_a_number(cell, column, line) from None
        self._note_mark(text, column, line)
        return number

    def _note_mark(self, text: str, column: str, line: int) -> None:
        mark = "," if "," in text else "."
        if mark in self._decimal_marks or mark not in text:
            return
        # A value has no thousands.
        if column != "value" and _DOUBTFUL.fullmatch(text):
            self._doubts.setdefault(mark, (line, text))
        else:
            self._decimal_marks.add(mark)


def _not_a_number(cell: str, column: str, line: int) -> TableError:
    cause = f"{cell[:40]!r} is not a finite number" if cell else "is empty"
    return TableError(line, f"{column} {cause}; give {_EXAMPLES[column]}")
