"""Layouts for tablet apps. `plan` places the widgets, and each app's module writes them."""

from collections.abc import Callable
from typing import NamedTuple

from plugwire.remote.layout import open_stage_control, touchosc
from plugwire.remote.layout.plan import plan
from plugwire.remote.layout.widgets import Widget

__all__ = ["FORMATS", "plan"]


class Format(NamedTuple):
    """A tablet app's file format: its suffix, and the function that writes it."""

    suffix: str
    write: Callable[[list[Widget]], bytes]


FORMATS = {
    "touchosc": Format(".tosc", touchosc.write),
    "open-stage-control": Format(".json", open_stage_control.write),
}
