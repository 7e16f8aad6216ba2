"""Kinds of address, and look-ups that stay quick however many wrong names come."""

import bisect
import re
from collections.abc import Callable, Iterable

from plugwire.errors import UnknownNameError
from plugwire.remote.osc.wire.budget import Budget
from plugwire.rig.model import Model, Param, Slot

# What tablets send by themselves, and our own feedback coming back: an /error could start a loop.
_CHATTER = re.compile(r"/(ping|accxyz|error|restart)(/.*)?|/(pager?\d*|\d+)(/z)?", re.DOTALL)
_OURS = re.compile(r"/((param|slot|transport)/.*|undo|redo|refresh|subscribe|unsubscribe)")
_CONTROL = re.compile(r"/[^\0-\x1f*?\[\]{}]{1,127}(?<!/z)")
_PATTERN = re.compile(r"[*?\[{]")
_NEIGHBOURS = 24


def is_chatter(address: str) -> bool:
    return bool(_CHATTER.fullmatch(address))


def is_pattern(address: str) -> bool:
    return bool(_PATTERN.search(address))


def is_learnable(address: str) -> bool:
    return bool(_CONTROL.fullmatch(address)) and not (
        _OURS.fullmatch(address) or is_chatter(address)
    )


class NameLookup:
    """Finds the slot or parameter that an address names, at a bounded cost.

    The model's own look-ups compare a wrong name with every right one, which takes long.
    """

    def __init__(self, model: Model, clock: Callable[[], float]) -> None:
        self._model = model
        self._seconds = Budget(0.05, 0.02, clock)

    def slot(self, name: str) -> Slot:
        if slot := self._model.slots.get(name):
            return slot
        raise self.unknown("slot", name, self._model.slots)

    def param(self, slot_name: str, name: str) -> Param:
        slot = self.slot(slot_name)
        if param := slot.find(name[:128]):
            return param
        keys = (param.key for param in slot.by_id.values() if param.listed)
        raise self.unknown(f"parameter of {slot.name}", name, keys)

    def unknown(
        self, kind: str, name: str, known: Iterable[str], cure: str = ""
    ) -> UnknownNameError:
        """Offers the nearest of its neighbours in the alphabet, while there is time to."""
        if self._seconds.spent:
            return UnknownNameError(kind, name, (), cure)
        with self._seconds.timing():
            ordered = sorted(known)
            middle = min(bisect.bisect(ordered, name), len(ordered) - _NEIGHBOURS)
            near = ordered[max(middle - _NEIGHBOURS, 0) :][: 2 * _NEIGHBOURS]
            return UnknownNameError(kind, name, near, cure)
