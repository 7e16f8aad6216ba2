"""Undo and redo."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.rig.model.events import Events, HistoryChanged
from plugwire.rig.model.model import Slot

MOST_STEPS = 100
MOST_POINTS = 10_000_000


@dataclass(frozen=True)
class Step:
    label: str
    undo: Callable[[], Awaitable[None]]
    redo: Callable[[], Awaitable[None]]
    points: int = 0
    """How many it keeps alive."""
    removed: frozenset[Slot] = frozenset()


class History:
    """The steps that can be undone and redone."""

    def __init__(self, events: Events) -> None:
        self.done: deque[Step] = deque()
        self.undone: deque[Step] = deque()
        self._events = events
        self.lock = asyncio.Lock()
        """Held while a step is undone or redone, and while a slow one is made."""

    def add(self, step: Step, slot: Slot | None = None) -> None:
        """A step on a `slot` that has been removed since goes before that removal."""
        done = self.done
        done.insert(next((n for n, old in enumerate(done) if slot in old.removed), len(done)), step)
        self.undone.clear()
        while len(done) > MOST_STEPS or (
            len(done) > 1 and sum(each.points for each in done) > MOST_POINTS
        ):
            done.popleft()
        self._events.emit(HistoryChanged())

    async def undo(self) -> None:
        await self._shift("undo", self.done, self.undone)

    async def redo(self) -> None:
        await self._shift("redo", self.undone, self.done)

    async def _shift(self, verb: str, source: deque[Step], target: deque[Step]) -> None:
        async with self.lock:
            if not source:
                raise PlugwireError(f"there is nothing to {verb}")
            step = source.pop()
            try:
                await (step.undo if verb == "undo" else step.redo)()
            except PlugwireError:
                source.append(step)
                raise
            target.append(step)
            self._events.emit(HistoryChanged())
