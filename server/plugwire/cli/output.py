"""Prints the command line's output. Text from users and plug-ins stays text."""

import contextlib
import errno
import io
import itertools
import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TextIO

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")
_LABEL_COLUMNS = 9
_GUTTER = "  "
_NARROWEST = 4

_background: list[Callable[..., object]] = []


def one_line(text: object) -> str:
    """Free of line breaks and of whatever a terminal would take as a command."""
    return _CONTROLS.sub(" ", str(text))


def _write(stream: TextIO | None, text: str) -> bool:
    if stream is None:
        return False
    try:
        stream.write(text.encode(stream.encoding, "replace").decode(stream.encoding))
        stream.flush()
    except OSError as error:
        # A reader that has had enough, or a closed terminal, is no reason to cut work short.
        if error.errno not in (errno.EPIPE, errno.EIO):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def say(text: str = "") -> bool:
    """Returns False if it finds that the reader has gone."""
    return _write(sys.stdout, one_line(text) + "\n")


def labelled(label: str, text: object) -> None:
    say(f"{label:<{_LABEL_COLUMNS - 1}} {text}")


def warn(text: object) -> None:
    if _background:
        _background[-1](_warn, text)
    else:
        _warn(text)


@contextlib.contextmanager
def warning_in_background() -> Iterator[None]:
    """Within it, `warn` waits for no paused terminal or slow disk."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1, "warnings") as thread:
        _background.append(thread.submit)
        try:
            yield
        finally:
            _background.pop()


def _warn(text: object) -> None:
    with contextlib.suppress(OSError):  # On a full disk, there is nowhere left to say so.
        _write(sys.stderr, one_line(text) + "\n")


def qr_code(text: str) -> None:
    """Its light modules are the ink, as suits a dark terminal."""
    import segno

    code = segno.make_qr(text)
    if sys.stdout and sys.stdout.encoding.lower().startswith("utf"):
        code.terminal(drawn := io.StringIO(), compact=True)
        lines = drawn.getvalue().splitlines()
    else:
        lines = ["".join("  " if dark else "##" for dark in row) for row in code.matrix_iter()]
    for line in lines:
        say(line)


def as_json(value: object) -> None:
    _write(sys.stdout, json.dumps(value, indent=2) + "\n")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Cells wrap to fit a terminal. In a pipe, each row is one line."""
    # rich's own tables take about a millisecond a row, and there may be a thousand plug-ins.
    from rich.cells import cell_len, chop_cells, set_cell_size

    def wrapped(cell: str, width: int) -> list[str]:
        if cell_len(cell) <= width:
            return [cell]
        return [part for line in textwrap.wrap(cell, width) for part in chop_cells(line, width)]

    grid = [[one_line(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*grid, strict=True)]
    if sys.stdout and sys.stdout.isatty():
        room = shutil.get_terminal_size().columns - len(_GUTTER) * (len(widths) - 1)
        while sum(widths) > room and max(widths) > _NARROWEST:
            widths[widths.index(max(widths))] -= 1
    lines = (
        _GUTTER.join(map(set_cell_size, parts, widths)).rstrip()
        for row in grid
        for parts in itertools.zip_longest(*map(wrapped, row, widths), fillvalue="")
    )
    _write(sys.stdout, "".join(f"{line}\n" for line in lines))


@contextlib.contextmanager
def progress(title: str) -> Iterator[Callable[[float, float], None]]:
    """Gives a function of the amounts done and due. The bar shows only on a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _done, _due: None
        return
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    columns = TextColumn("{task.description}", markup=False), *Progress.get_default_columns()[1:]
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(one_line(title), total=None)
        yield lambda done, due: bar.update(task, completed=done, total=due or None)
