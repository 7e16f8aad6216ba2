"""Places a rig's controls: the transport on top, and below it a page for each slot."""

import itertools
from collections.abc import Iterator

from plugwire.remote.layout.cells import Cell, cells
from plugwire.remote.layout.widgets import CANVAS, TAB_HEIGHT, Color, Frame, Widget
from plugwire.rig.model import Model, Slot

FEEDBACK_PORT = 9002
"""Where Connect asks for feedback. An app may not listen on the port that it sends from."""

_BLUE, _GREEN, _AMBER, _RED = (84, 170, 255), (84, 204, 140), (245, 176, 66), (240, 88, 88)
_GREY = (140, 150, 166)
_SLOT_COLORS = (_BLUE, _GREEN, _AMBER, (186, 142, 255), (72, 204, 212), (244, 132, 176))
_BAR_HEIGHT, _HEADING_HEIGHT, _MARGIN = 64, 52, 8
_COLUMNS, _ROWS = 6, 3


def plan(model: Model) -> list[Widget]:
    area = Frame(0, _BAR_HEIGHT, CANVAS.w, CANVAS.h - _BAR_HEIGHT)
    slots = zip(model.slots.values(), itertools.cycle(_SLOT_COLORS))
    pages = tuple(_slot_page(slot, _below_tabs(area), color) for slot, color in slots)
    return [*_bar(), *([Widget("pager", area, children=pages)] if pages else [])]


def _below_tabs(pager: Frame) -> Frame:
    return Frame(0, TAB_HEIGHT, pager.w, pager.h - TAB_HEIGHT)


def _bar() -> Iterator[Widget]:
    def place(column: float) -> Frame:
        return Frame(12 + round(column * 112), 10, 104, 40)

    yield Widget("button", place(0), _GREY, "To start", "/transport/locate", 0)
    for column, (name, color) in enumerate(
        [("stop", _GREY), ("play", _GREEN), ("record", _RED)], 1
    ):
        frame, address = place(column), f"/transport/{name}"
        yield Widget("button", frame, color, name.title(), address, 1)
        # A button goes dark when the finger lifts, so the state has a lamp of its own.
        yield Widget("lamp", frame._replace(y=53, h=5), color, address=address)
    yield Widget("button", place(5), _GREY, "Undo", "/undo", 1)
    yield Widget("button", place(6), _GREY, "Redo", "/redo", 1)
    yield Widget("button", place(8), _BLUE, "Connect", "/subscribe", FEEDBACK_PORT)


def _slot_page(slot: Slot, frame: Frame, color: Color) -> Widget:
    bypass = f"/slot/{slot.name}/bypass"
    widgets = [
        Widget("label", Frame(124, 8, frame.w - 248, 40), color, slot.plugin.name, text_size=20),
        Widget("toggle", Frame(frame.w - 116, 8, 104, 40), _AMBER, "Bypass", bypass, slot.bypassed),
    ]
    area = Frame(0, _HEADING_HEIGHT, frame.w, frame.h - _HEADING_HEIGHT)
    found, size = cells(slot), _COLUMNS * _ROWS
    if len(found) <= size:
        widgets += _grid(found, area, color)
    else:
        inner, pages = _below_tabs(area), []
        for number, first in enumerate(range(0, len(found), size), 1):
            grid = tuple(_grid(found[first : first + size], inner._replace(y=0), color))
            pages.append(Widget("page", inner, color, str(number), children=grid))
        widgets.append(Widget("pager", area, children=tuple(pages)))
    return Widget("page", frame, color, slot.name, children=tuple(widgets))


def _grid(found: list[Cell], area: Frame, color: Color) -> Iterator[Widget]:
    w, h = (area.w - 2 * _MARGIN) // _COLUMNS, (area.h - _MARGIN) // _ROWS
    for index, cell in enumerate(found):
        row, column = divmod(index, _COLUMNS)
        yield from cell(Frame(_MARGIN + column * w, area.y + row * h, w, h).inset(4), color)
