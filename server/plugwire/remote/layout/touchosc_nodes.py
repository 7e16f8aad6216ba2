"""The TouchOSC control for each widget. Every property is given, as TouchOSC's editor does."""

from plugwire.hosting import step_of
from plugwire.remote.layout.widgets import (
    BACKGROUND,
    CARD,
    INK,
    TAB_HEIGHT,
    Color,
    Frame,
    Kind,
    Widget,
)

Property = bool | int | float | str | Frame | Color

TYPES: dict[Kind, str] = {
    "pager": "PAGER",
    "page": "GROUP",
    "box": "BOX",
    "label": "LABEL",
    "lamp": "BUTTON",
    "button": "BUTTON",
    "toggle": "BUTTON",
    "knob": "RADIAL",
    "fader": "FADER",
    "meter": "FADER",
    "choice": "RADIO",
}
DISPLAYS = ("page", "box", "label", "lamp", "meter")
"""They let a touch through."""

_RECTANGLE, _CIRCLE = 1, 2
_NORTH, _SOUTH = 0, 2
_MOMENTARY, _TOGGLE_ON_PRESS = 0, 2
_CENTER = 2
_MOST_GRID_LINES = 24


def captions(widget: Widget) -> list[Widget]:
    """Buttons and radios have no text, so labels lie over them."""
    if widget.choices:
        rows = zip(widget.frame.rows(len(widget.choices)), widget.choices, strict=True)
        return [Widget("label", row, text=choice, text_size=13) for row, choice in rows]
    if widget.kind in ("button", "toggle") and widget.text:
        return [Widget("label", widget.frame, text=widget.text, text_size=widget.text_size)]
    return []


def values(widget: Widget) -> dict[str, str]:
    match widget.kind:
        case "page" | "box":
            own = {}
        case "pager":
            own = {"page": "0"}
        case "label":
            own = {"text": widget.text}
        case "button":
            own = {"x": "0"}
        case "choice":
            own = {"x": str(step_of(widget.value, widget.steps))}
        case _:
            own = {"x": f"{widget.value:g}"}
    return own | {"touch": "false"}


def properties(widget: Widget, number: int, *, root: bool) -> dict[str, Property]:
    kind = widget.kind
    container = kind in ("pager", "page")
    common: dict[str, Property] = {
        "background": kind != "label",
        "color": BACKGROUND if container else widget.color,
        "cornerRadius": 0.0 if container else 3.0,
        "frame": widget.frame,
        "grabFocus": not container,
        "interactive": kind not in DISPLAYS,
        "locked": False,
        "orientation": _SOUTH if kind == "choice" else _NORTH,
        "outline": not container and kind not in DISPLAYS,
        "outlineStyle": 0,
        "pointerPriority": 0,
        "shape": _CIRCLE if kind == "knob" else _RECTANGLE,
        "visible": True,
    }
    return common if root else common | {"name": f"{kind}{number}"} | _own(widget)


def _own(widget: Widget) -> dict[str, Property]:
    ruled = 0 < widget.steps <= _MOST_GRID_LINES
    slider: dict[str, Property] = {
        "centered": widget.centered,
        "cursor": widget.kind != "meter",
        "cursorDisplay": 0,
        "grid": ruled,
        "gridColor": BACKGROUND,
        "gridSteps": widget.steps + 1 if ruled else 10,
        "response": 1,  # Relative, so that a touch does not make the value jump.
        "responseFactor": 100,
    }
    match TYPES[widget.kind]:
        case "FADER":
            return slider | {"bar": True, "barDisplay": 0}
        case "RADIAL":
            return slider | {"inverted": False}
        case "RADIO":
            return {"steps": widget.steps + 1, "radioType": 0}
        case "BUTTON":
            action = _TOGGLE_ON_PRESS if widget.kind == "toggle" else _MOMENTARY
            return {"buttonType": action, "press": True, "release": True, "valuePosition": False}
        case "LABEL":
            return {
                "font": 0,
                "textAlignH": _CENTER,
                "textAlignV": _CENTER,
                "textClip": True,
                "textColor": widget.color,
                "textLength": 0,
                "textSize": widget.text_size,
            }
        case "GROUP":
            return {
                "tabColorOff": CARD,
                "tabColorOn": widget.color,
                "tabLabel": widget.text,
                "textColorOff": INK,
                "textColorOn": BACKGROUND,
            }
        case "PAGER":
            return {
                "tabLabels": True,
                "tabbar": True,
                "tabbarDoubleTap": False,
                "tabbarSize": TAB_HEIGHT,
                "textSizeOff": widget.text_size,
                "textSizeOn": widget.text_size,
            }
    return {}
