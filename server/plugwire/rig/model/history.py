"""Undo and redo."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.rig.model.events import Events, HistoryChanged
from plugwire.rig.model.slot import Slot

MOST_STEPS = 100
MOST_POINTS = 10_000_000
MOST_MINOR_STEPS = 1_000
MOST_MINOR_BYTES = 256 * 2**20


@dataclass(frozen=True, eq=False)
class Step:
    label: str
    undo: Callable[[], Awaitable[None]]
    redo: Callable[[], Awaitable[None]]
    points: int = 0
    """How many it keeps alive."""
    removed: frozenset[Slot] = frozenset()
    minor: bool = False
    """It sets a value, such as a knob's. These come easily, and must not cost anyone a take."""
    size: int = 0
    """How many bytes a minor step keeps alive."""


def _excess(sizes: list[int], most: int, most_in_all: int) -> int:
    """How many of the oldest must go. The newest never does."""
    count, total = max(len(sizes) - most, 0), sum(sizes[-most:])
    while total > most_in_all and count < len(sizes) - 1:
        count, total = count + 1, total - sizes[count]
    return count


class History:
    """The steps that can be undone and redone.

    A minor step neither pushes out any other kind of step, nor ends its chance to be redone.
    """

    def __init__(self, events: Events) -> None:
        self.done: deque[Step] = deque()
        self.undone: deque[Step] = deque()
        self._events = events
        self._parts: list[Step] | None = None
        self.lock = asyncio.Lock()
        """Held while a step is undone or redone, and while a slow one is made."""

    def add(self, step: Step, slot: Slot | None = None) -> None:
        """A step on a `slot` that has been removed since goes before that removal."""
        if self._parts is not None:
            self._parts.append(step)
            return
        done = self.done
        done.insert(next((n for n, old in enumerate(done) if slot in old.removed), len(done)), step)
        kept = [old for old in self.undone if step.minor and not old.minor]
        self.undone.clear()
        self.undone.extend(kept)
        peers = [each for each in done if each.minor == step.minor]
        if step.minor:
            sizes = [each.size for each in peers]
            for old in peers[: _excess(sizes, MOST_MINOR_STEPS, MOST_MINOR_BYTES)]:
                done.remove(old)
        elif count := _excess([each.points for each in peers], MOST_STEPS, MOST_POINTS):
            while done.popleft() is not peers[count - 1]:
                pass
        self._events.emit(HistoryChanged())

    def follows(self, step: Step, earlier: Step) -> bool:
        """Whether these are the two latest steps."""
        return len(self.done) > 1 and self.done[-1] is step and self.done[-2] is earlier

    def discard(self, step: Step) -> None:
        """Forgets a step that has come to nothing, unless it has been undone."""
        if step in self.done:
            self.done.remove(step)
            self._events.emit(HistoryChanged())

    @contextmanager
    def together(self, label: str, slot: Slot | None = None) -> Iterator[None]:
        """Makes one step of those that are added within it. Await nothing there."""
        parts: list[Step] = []
        self._parts = parts

        async def undo() -> None:
            for part in reversed(parts):
                await part.undo()

        async def redo() -> None:
            for part in parts:
                await part.redo()

        try:
            yield
        finally:
            self._parts = None
            if parts:
                self.add(Step(label, undo, redo, sum(part.points for part in parts)), slot)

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
