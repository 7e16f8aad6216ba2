"""Builds the widgets that stand in one cell of a layout's grid."""

from collections.abc import Callable, Iterator
from functools import partial

from plugwire.formats.text import with_units
from plugwire.hosting import ParameterFlags
from plugwire.remote.layout.widgets import CARD, Color, Frame, Kind, Widget
from plugwire.rig.model import Param, Slot

Cell = Callable[[Frame, Color], Iterator[Widget]]

_MOST_CHOICES = 5
_PROGRAMS_IN_A_CELL = 4
_MOST_PROGRAMS = 128
_LINE = 26


def cells(slot: Slot) -> list[Cell]:
    program = slot.program_param
    apart = (slot.bypass, program if program and program.labels else None)
    shown = (p for p in slot.listed if ParameterFlags.IS_HIDDEN not in p.info.flags)
    found: list[Cell] = [partial(_parameter, param) for param in shown if param not in apart]
    if program:
        firsts = range(0, min(len(program.labels), _MOST_PROGRAMS), _PROGRAMS_IN_A_CELL)
        found += [partial(_programs, program, first) for first in firsts]
    return found


def _kind(param: Param) -> Kind:
    steps = param.info.step_count
    if param.read_only:
        return "meter"
    if steps == 1:
        return "toggle"
    if steps and len(param.labels) == steps + 1 <= _MOST_CHOICES:
        return "choice"
    return "fader" if steps or param.info.units.casefold() == "db" else "knob"


def _card(param: Param, title: str, frame: Frame, color: Color) -> Iterator[Widget]:
    """The title above, and the value's text below."""
    x, y, w, h = frame.inset(4)
    yield Widget("box", frame, CARD)
    yield Widget("label", Frame(x, y, w, _LINE), text=title, text_size=14)
    if param.listed:
        below = Frame(x, y + h - _LINE, w, _LINE)
        yield Widget("label", below, color, param.text, f"/param/{param}/text")


def _middle(frame: Frame, kind: Kind) -> Frame:
    w, h = frame.w - 24, frame.h - 2 * _LINE - 12
    w, h = {"knob": (h, h), "fader": (64, h), "meter": (28, h), "toggle": (96, 64)}.get(
        kind, (w, h)
    )
    return Frame(frame.x + (frame.w - w) // 2, frame.y + (frame.h - h) // 2, w, h)


def _parameter(param: Param, frame: Frame, color: Color) -> Iterator[Widget]:
    info, kind = param.info, _kind(param)
    # The card shows the plug-in's text, which may be words or have units of its own.
    ends = (param.minimum_text, param.maximum_text)
    is_bare = any(with_units(text, info.units) != text.strip() for text in ends)
    title = f"{info.title} ({info.units})" if is_bare else info.title
    yield from _card(param, title, frame, color)
    yield Widget(
        kind,
        _middle(frame, kind),
        color,
        address=f"/param/{param}",
        value=param.value,
        touch=not param.read_only,
        steps=info.step_count,
        choices=param.labels if kind == "choice" else (),
        centered=param.minimum == -param.maximum,
    )


def _programs(program: Param, first: int, frame: Frame, color: Color) -> Iterator[Widget]:
    yield from _card(program, "Program", frame, color)
    address = f"/slot/{program.slot.name}/program"
    rows = _middle(frame, "button").rows(_PROGRAMS_IN_A_CELL)
    for index, (name, row) in enumerate(zip(program.labels[first:], rows, strict=False), first):
        yield Widget("button", row.inset(1), color, name, address, index, text_size=13)
