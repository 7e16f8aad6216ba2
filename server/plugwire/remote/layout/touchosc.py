"""Writes TouchOSC's .tosc: deflated XML, in version 6 of its format."""

import itertools
import uuid
import zlib
from collections.abc import Iterator

from plugwire.remote.layout import touchosc_nodes as nodes
from plugwire.remote.layout.widgets import BACKGROUND, CANVAS, Frame, Widget, one_line

_CONSTANT, _VALUE = "CONSTANT", "VALUE"


def write(widgets: list[Widget]) -> bytes:
    root = Widget("page", CANVAS, BACKGROUND, children=tuple(widgets))
    body = _node(root, itertools.count(1), root=True)
    xml = f"<?xml version='1.0' encoding='UTF-8'?><lexml version='6'>{body}</lexml>"
    return zlib.compress(xml.encode())


def _tags(**contents: object) -> str:
    return "".join(f"<{tag}>{content}</{tag}>" for tag, content in contents.items())


def _cdata(text: str) -> str:
    """A reader may take only the first of several sections, so `]]>` is parted and not split."""
    return f"<![CDATA[{one_line(text).replace(']]>', ']] >')}]]>"


def _property(key: str, value: nodes.Property) -> str:
    match value:
        case bool():
            kind, content = "b", str(int(value))
        case int() | float():
            kind, content = "i" if isinstance(value, int) else "f", str(value)
        case str():
            kind, content = "s", _cdata(value)
        case Frame():
            kind, content = "r", _tags(**value._asdict())
        case _:
            red, green, blue = (round(part / 255, 4) for part in value)
            kind, content = "c", _tags(r=red, g=green, b=blue, a=1)
    return f"<property type='{kind}'>{_tags(key=_cdata(key), value=content)}</property>"


def _value(key: str, default: str) -> str:
    fixed = _tags(locked=0, lockedDefaultCurrent=0, default=_cdata(default), defaultPull=0)
    return _tags(value=_tags(key=_cdata(key)) + fixed)


def _partial(kind: str, conversion: str, value: str, scale: float = 1) -> str:
    content = _tags(type=kind, conversion=conversion, value=_cdata(value))
    return _tags(partial=content + _tags(scaleMin=0, scaleMax=scale))


def _message(address: str, argument: str, var: str, when: str, *, send: bool, receive: bool) -> str:
    content = _tags(
        enabled=1,
        send=int(send),
        receive=int(receive),
        feedback=0,
        noDuplicates=0,
        connections="1" * 10,
        triggers=_tags(trigger=_tags(var=_cdata(var), condition=when)),
        path=_partial(_CONSTANT, "STRING", address),
        arguments=argument,
    )
    return _tags(osc=content)


def _messages(widget: Widget) -> Iterator[str]:
    """They go out in this order, so the touch comes before the value."""
    kind, address = widget.kind, widget.address
    if widget.touch:
        touch = _partial(_VALUE, "FLOAT", "touch")
        yield _message(f"{address}/z", touch, "touch", "ANY", send=True, receive=False)
    if kind == "button":
        constant = _partial(_CONSTANT, "FLOAT", f"{widget.value:g}")
        yield _message(address, constant, "x", "RISE", send=True, receive=False)
    elif kind == "label" and address:
        text = _partial(_VALUE, "STRING", "text")
        yield _message(address, text, "text", "ANY", send=False, receive=True)
    elif address:
        # A radio counts its steps, where the others run from 0 to 1.
        x = _partial(_VALUE, "FLOAT", "x", 1 / widget.steps if kind == "choice" else 1)
        yield _message(address, x, "x", "ANY", send=kind not in nodes.DISPLAYS, receive=True)


def _node(widget: Widget, numbers: Iterator[int], *, root: bool = False) -> str:
    number = next(numbers)
    properties = nodes.properties(widget, number, root=root)
    parts = {
        "properties": "".join(_property(*item) for item in sorted(properties.items())),
        "values": "".join(_value(*item) for item in nodes.values(widget).items()),
        "messages": "".join(_messages(widget)),
        "children": "".join(
            _node(part, numbers)
            for child in widget.children
            for part in (child, *nodes.captions(child))
        ),
    }
    content = _tags(includes="") if root else ""
    content += _tags(**{tag: part for tag, part in parts.items() if part})
    identity = uuid.UUID(int=number, version=4)
    return f"<node ID='{identity}' type='{nodes.TYPES[widget.kind]}'>{content}</node>"
