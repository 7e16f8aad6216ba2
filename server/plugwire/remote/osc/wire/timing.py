"""Schedules OSC bundles by their time tags."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

HORIZON_SECONDS = 2.0
"""A tag further ahead than this is taken for a wrong clock."""
MOST_WAITING = 10_000

_NTP_AT_UNIX_EPOCH = 2_208_988_800
_NTP_ERA = 2**32

T = TypeVar("T")


def due(tag: int, wall: float, clock: float) -> float | None:
    """The tag's time on the clock that reads `clock` at Unix time `wall`. None is now."""
    ahead = (tag / 2**32 - _NTP_AT_UNIX_EPOCH - wall) % _NTP_ERA
    return clock + ahead if tag and ahead <= HORIZON_SECONDS else None


class Timers(Generic[T]):
    """Hands over, together and in order, the items that are due at one time."""

    def __init__(self, act: Callable[[list[T]], None]) -> None:
        self._act = act
        self._waiting: dict[float, tuple[asyncio.TimerHandle, list[T]]] = {}
        self._count = 0

    def add(self, at: float, item: T) -> bool:
        """False if there is no room."""
        if self._count == MOST_WAITING:
            return False
        if at not in self._waiting:
            self._waiting[at] = (asyncio.get_running_loop().call_at(at, self._fire, at), [])
        self._waiting[at][1].append(item)
        self._count += 1
        return True

    def cancel(self) -> None:
        for timer, _ in self._waiting.values():
            timer.cancel()

    def _fire(self, at: float) -> None:
        _, items = self._waiting.pop(at)
        self._count -= len(items)
        self._act(items)
