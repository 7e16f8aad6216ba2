"""Writes an Open Stage Control session."""

import itertools
import json
from collections.abc import Iterator

from plugwire.remote.layout.widgets import BACKGROUND, CANVAS, Color, Frame, Widget, one_line
from plugwire.remote.views import Json

# Without a version, the app runs its converters for old sessions.
_VERSION = "1.30.3"
# The app's default of 2 would leave a fader 101 positions.
_DECIMALS = 6
# The app evaluates @{}, #{}, JS{} and the like in any property, and reads HTML and ^icons in
# labels. It has no escape for them, so these characters become their full-width twins.
_TWINS = {ord(character): ord(character) + 0xFEE0 for character in "{}<>&^"}


def write(widgets: list[Widget]) -> bytes:
    numbers = itertools.count(1)
    root = {"type": "root", "id": "root", "colorBg": _color(BACKGROUND), "padding": 0}
    content = root | {"widgets": [_widget(widget, CANVAS, numbers) for widget in widgets]}
    session = {"createdWith": "Open Stage Control", "version": _VERSION, "type": "session"}
    return json.dumps(session | {"content": content}, indent=1).encode()


def _text(text: str) -> str:
    return one_line(text).translate(_TWINS)


def _color(color: Color) -> str:
    return f"#{bytes(color).hex()}"


def _widget(widget: Widget, parent: Frame, numbers: Iterator[int]) -> Json:
    found = {"id": f"{widget.kind}{next(numbers)}", "colorWidget": _color(widget.color)}
    found |= _own(widget)
    if widget.kind != "page":
        # In per cent, so that it fills any screen.
        sides = zip(("left", "top", "width", "height"), widget.frame, parent[2:] * 2, strict=True)
        found |= {side: f"{100 * part / whole:.3f}%" for side, part, whole in sides}
    children = [_widget(child, widget.frame, numbers) for child in widget.children]
    nested = {"tabs" if widget.kind == "pager" else "widgets": children} if children else {}
    if widget.address:
        return found | {"address": widget.address, "decimals": _DECIMALS}
    return found | {"bypass": True} | nested


def _own(widget: Widget) -> Json:
    label, color = _text(widget.text), _color(widget.color)
    match widget.kind:
        case "pager":
            return {"type": "panel", "padding": 0, "scroll": False}
        case "page":
            return {"type": "tab", "label": label, "padding": 0, "colorBg": _color(BACKGROUND)}
        case "box":
            return {"type": "panel", "colorBg": color, "interaction": False}
        case "label":
            css = f"font-size: {widget.text_size}rem"
            return {"type": "text", "default": label, "colorText": color, "css": css}
        case "lamp":
            return {"type": "led"}
        case "button":
            return {"type": "button", "mode": "tap", "label": label, "on": widget.value}
        case "toggle":
            states = {"on": 1, "off": 0, "default": round(widget.value)}
            return {"type": "button", "mode": "toggle", "label": label or False} | states
        case "choice":
            steps = [round(step / widget.steps, _DECIMALS) for step in range(widget.steps + 1)]
            values = {"labels": list(map(_text, widget.choices)), "values": steps}
            default = round(widget.value, _DECIMALS)
            return {"type": "switch", "layout": "vertical", "values": values, "default": default}
    return _slider(widget)


def _slider(widget: Widget) -> Json:
    slider: Json = {
        "type": "knob" if widget.kind == "knob" else "fader",
        "design": "solid" if widget.kind == "knob" else "compact",
        "range": {"min": 0, "max": 1},
        "origin": 0.5 if widget.centered else "auto",
        "default": widget.value,
        "interaction": widget.touch,
    }
    if widget.steps:
        slider["steps"] = widget.steps + 1
    if widget.touch:
        address = json.dumps(f"{widget.address}/z")
        slider["onTouch"] = f'send({address}, event.type == "start" ? 1 : 0)'
    return slider
