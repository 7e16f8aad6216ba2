"""Rations work that a sender could otherwise fill the event loop with."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Budget:
    """An allowance of work that refills with time."""

    def __init__(self, most: float, a_second: float, clock: Callable[[], float]) -> None:
        self._most, self._a_second, self._clock = most, a_second, clock
        self._left, self._counted_at = most, clock()

    @property
    def spent(self) -> bool:
        now = self._clock()
        self._left = min(self._most, self._left + (now - self._counted_at) * self._a_second)
        self._counted_at = now
        return self._left <= 0

    def spend(self, amount: float) -> None:
        self._left -= amount

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Spends the processor's seconds."""
        start = time.thread_time()
        try:
            yield
        finally:
            self.spend(time.thread_time() - start)
