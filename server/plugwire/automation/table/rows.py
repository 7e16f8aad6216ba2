"""What the CSV and JSON forms of an automation file have in common."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter

from plugwire.automation.lane import Lane

COLUMNS = ("time", "slot", "param", "value", "plain")
NEEDED = "time, param and value (or plain)"
# The line, and a trimmed cell for each of COLUMNS.
Row = tuple[int, Sequence[str]]
Picker = Callable[[list[str] | dict[int, str]], tuple[str, ...]]
NamedLanes = Iterable[tuple[str, str, Lane]]

_ALIASES = {"parameter": "param", "time(s)": "time", "time[s]": "time", "seconds": "time"}
_MARKS = [
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
]
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]+")
_FENCE = re.compile(r"^```\w*(?=\s*$)", re.MULTILINE)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class TableError(Exception):
    """A fault in a file, before the file's name is added."""

    def __init__(self, line: int | None, message: str) -> None:
        super().__init__(message)
        self.line = line


def decode(data: bytes) -> str:
    if data.startswith(_WORKBOOKS):
        raise TableError(None, "this is a workbook or an archive; save the sheet as CSV")
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8")
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if encoding == "utf-8" and max(even, odd) > len(data[:4096]) // 8:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise TableError(None, "this is not text, or it is cut short; save it as CSV") from None
    if not text.isascii():
        text = _STRAY_BYTE.sub(_from_legacy_code_page, text)
    # DOS ends a file with Ctrl-Z, and files that were joined keep their marks.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    # What is copied from a manual or a chat may keep Markdown's fence.
    return _FENCE.sub("", text) if "```" in text else text


def _from_legacy_code_page(stray: re.Match[str]) -> str:
    # The wrong code page can only garble a name, which then matches nothing.
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def column_name(heading: str) -> str:
    name = re.sub(r"\s", "", heading).casefold()
    return _ALIASES.get(name, name)


def is_header(headings: Iterable[str]) -> bool:
    names = set(map(column_name, headings))
    return {"time", "param"} <= names and not names.isdisjoint({"value", "plain"})


def picker(headings: Iterable[str], line: int) -> Picker:
    """Takes COLUMNS from a row's cells. One that is absent comes from an empty last cell."""
    names = list(map(column_name, headings))
    for name in COLUMNS:
        if names.count(name) > 1:
            raise TableError(line, f"two columns are named {name}; remove or rename one")
    return itemgetter(*(names.index(name) if name in names else -1 for name in COLUMNS))


def written_points(lane: Lane) -> Iterator[tuple[float, float]]:
    # Adding 0 turns -0.0 into 0.0, so no number starts with a sign.
    return zip((lane.times + 0.0).tolist(), (lane.values + 0.0).tolist(), strict=True)
