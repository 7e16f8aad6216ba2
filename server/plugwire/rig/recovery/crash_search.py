"""Finds the slot behind crashes that happen outside any call to a plug-in."""

import contextlib
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from plugwire.hosting import PluginInfo
from plugwire.rig.model import Slot

# Crashes further apart than this are not taken for one fault.
_REPEAT_SECONDS = 300
_DRIVERS = ("libportaudio", "libjack", "libasound")


def owners(modules: Sequence[str], slots: Iterable[Slot]) -> list[Slot]:
    """The slots that run the innermost plug-in library of a stack."""
    bundles = {slot: _places(slot.source) for slot in slots if slot.source}
    for module in modules:
        path = os.path.realpath(module) + os.sep
        if found := [slot for slot, places in bundles.items() if path.startswith(places)]:
            return found
    return []


def _places(plugin: PluginInfo) -> tuple[str, ...]:
    """Where its code really is. An LV2 bundle's binary may be a link to a library elsewhere."""
    paths = [bundle := Path(plugin.location)]
    if plugin.kind == "lv2":
        with contextlib.suppress(OSError):
            paths += filter(Path.is_symlink, bundle.iterdir())
    return tuple(os.path.realpath(path) + os.sep for path in paths)


def in_driver(modules: Sequence[str]) -> bool:
    return any(Path(module).name.startswith(_DRIVERS) for module in modules)


class Elimination:
    """Finds the slot that keeps crashing the engine, by leaving out one at a time."""

    def __init__(self) -> None:
        self._latest = -math.inf
        self._cleared: set[Slot] = set()
        self._on_trial: Slot | None = None

    def crashed(self, suspects: Sequence[Slot], now: float) -> tuple[list[Slot], Slot | None]:
        """Returns the slots to leave out, and the one that this crash has cleared."""
        repeated, self._latest = now < self._latest + _REPEAT_SECONDS, now
        cleared, self._on_trial = self._on_trial, None
        if not repeated:
            self._cleared.clear()
            return [], None
        if cleared:
            self._cleared.add(cleared)
        untried = [slot for slot in suspects if slot not in self._cleared]
        if not untried:
            # More than one of them crashes, so from here on none comes back.
            return list(suspects[:1]), None
        self._on_trial = untried[0]
        return untried[:1], cleared
