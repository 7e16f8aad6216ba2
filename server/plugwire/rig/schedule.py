"""Keeps what is meant for later, so that the ring only holds what is about to sound."""

import contextlib
import heapq
import itertools
from collections.abc import Callable, Hashable

from plugwire.errors import PlugwireError
from plugwire.rig.outbox import Outbox

HORIZON_SECONDS = 0.25
FURTHEST_SECONDS = 3600
MOST_WAITING = 200_000


class Schedule:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._waiting: list[tuple[float, int, Hashable, Callable[[float], None]]] = []
        self._order = itertools.count()
        self._latest: dict[Hashable, float] = {}

    def run(self, at: float | None, subject: Hashable, action: Callable[[float], None]) -> None:
        """Calls `action` with its time, now or shortly before then."""
        now = self._outbox.now()
        if at is not None and at > now + FURTHEST_SECONDS:
            raise PlugwireError(
                f"`at` is over {FURTHEST_SECONDS} s ahead; count it from `clock.get`"
            )
        if at is not None and at > now + HORIZON_SECONDS and len(self._waiting) >= MOST_WAITING:
            raise PlugwireError(f"{MOST_WAITING} edits are scheduled already; send the rest later")
        self._place(now if at is None else max(at, now), subject, action)

    def run_last(self, subject: Hashable, action: Callable[[float], None]) -> None:
        """Now, or after all that waits on the same subject."""
        self._place(max(self._outbox.now(), self._latest.get(subject, 0.0)), subject, action)

    def subjects(self) -> list[Hashable]:
        return list(self._latest)

    def _place(self, at: float, subject: Hashable, action: Callable[[float], None]) -> None:
        if at <= self._outbox.now() + HORIZON_SECONDS:
            self._release(at)
            action(at)
        else:
            self._latest[subject] = max(at, self._latest.get(subject, at))
            heapq.heappush(self._waiting, (at, next(self._order), subject, action))

    def tick(self) -> None:
        with self._outbox.moment():
            self._release(self._outbox.now() + HORIZON_SECONDS)

    def _release(self, until: float) -> None:
        while self._waiting and self._waiting[0][0] <= until:
            at, _, subject, action = heapq.heappop(self._waiting)
            if self._latest.get(subject) == at:
                del self._latest[subject]
            # By now its slot may have gone, or another remote may hold the parameter.
            with contextlib.suppress(PlugwireError):
                action(at)
