"""Keeps a recent copy of each plug-in's state, which is what a rebuild and the store go by."""

import logging
from weakref import WeakKeyDictionary

from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.hosting import State
from plugwire.rig.link import Link
from plugwire.rig.model import Slot
from plugwire.rig.model.events import Events, SlotChanged
from plugwire.tasks import Tasks

# Values are kept apart from states, so a knob need not cost a sampler's whole state each move.
_AFTER_VALUES_SECONDS = 2.0
_SOON_SECONDS = 0.1

_log = logging.getLogger(__name__)


class StateCache:
    """Fetches each plug-in's state soon after it has changed, and keeps it in its slot."""

    def __init__(self, link: Link, events: Events) -> None:
        self._link, self._clock, self._events = link, link.outbox.now, events
        self._due: dict[Slot, float] = {}
        self._taking = Tasks()
        self._replaced: WeakKeyDictionary[Slot, tuple[int, State]] = WeakKeyDictionary()
        """Each slot's state before its latest, with the count of blocks when that was taken."""

    def touch(self, slot: Slot, *, soon: bool = False) -> None:
        due = self._clock() + (_SOON_SECONDS if soon else _AFTER_VALUES_SECONDS)
        self._due[slot] = min(due, self._due.get(slot, due))

    def tick(self) -> None:
        now, blocks = self._clock(), self._link.shared.blocks
        for passed in [slot for slot, (taken, _) in self._replaced.items() if taken < blocks]:
            del self._replaced[passed]
        slot = next((slot for slot, due in self._due.items() if due <= now), None)
        if slot and not self._taking:
            self._taking.start(self.snapshot(slot))

    def distrust(self, slot: Slot) -> None:
        """A state from the block that its plug-in never finished would fail in the same way."""
        taken, earlier = self._replaced.pop(slot, (None, None))
        if taken == self._link.shared.blocks:
            slot.state = earlier

    async def catch_up(self) -> None:
        """Takes now the states that are waiting for their turn."""
        await self._taking.finished()
        for slot in list(self._due):
            await self.snapshot(slot)

    async def snapshot(self, slot: Slot) -> bool:
        """Returns whether the plug-in gave its state. If not, the last one stands."""
        self._due.pop(slot, None)
        if not slot.placed or slot.state_refused:
            return False
        number = slot.number
        try:
            state = await self._link.call(Service.get_state, number)
        except PlugwireError as error:
            _log.info("%s gave no state: %s", slot.name, error)
            return False
        if slot.number == number and state != slot.state:
            if slot.state and slot.source == slot.plugin:
                self._replaced[slot] = (self._link.shared.blocks, slot.state)
            slot.state, slot.plugin = state, slot.source or slot.plugin
            self._events.emit(SlotChanged(slot))
        return True
