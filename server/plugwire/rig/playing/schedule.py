"""Keeps what is meant for later, so that the ring only holds what is about to sound."""

import contextlib
import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Hashable

from plugwire.errors import PlugwireError
from plugwire.rig.link import Outbox

HORIZON_SECONDS = 0.25
FURTHEST_SECONDS = 3600
MOST_WAITING = 300_000
MOST_OF_ONE_REMOTE = 100_000
RESERVED, SMALL_SHARE = 50_000, 1_000
"""The last places are for remotes that have few waiting."""
MOST_AT_ONCE = 10_000
"""Of one remote within the horizon. The engine holds 16,384, and live edits wait if it is full."""


def _owner(subject: Hashable) -> Hashable:
    return subject[0] if isinstance(subject, tuple) else subject


class Schedule:
    """Holds actions until shortly before their time.

    Each action has a subject, which is a remote or a tuple that starts with one.
    """

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self.waiting: list[tuple[float, int, Hashable, Callable[[float], None]]] = []
        self._order = itertools.count()
        self._latest: dict[Hashable, float] = {}
        self._ended: set[Hashable] = set()
        """Subjects whose newest action is from `run_last`."""
        self._shares: Counter[Hashable] = Counter()
        self._density: Counter[tuple[Hashable, int]] = Counter()
        """By owner and by stretch of time, each as long as the horizon."""
        self._stretches: list[tuple[int, int, Hashable]] = []

    def run(
        self, at: float | None, subject: Hashable, action: Callable[[float], None], delay: int = 0
    ) -> None:
        """Calls `action` with its time, now or shortly before then.

        A time ahead stands for a position, which a slot hears `delay` frames late.
        """
        now = self._outbox.now()
        if at is None or at <= now:
            at = now
        else:
            self._admit(_owner(subject), at, now)
            self._ended.discard(subject)
            at += delay / self._outbox.rate
        self._place(at, subject, action)

    def _admit(self, owner: Hashable, at: float, now: float) -> None:
        if at > now + FURTHEST_SECONDS:
            raise PlugwireError(
                f"`at` is over {FURTHEST_SECONDS} s ahead; count it from `clock.get`"
            )
        if at > now + HORIZON_SECONDS:
            if (share := self._shares[owner]) >= MOST_OF_ONE_REMOTE:
                raise PlugwireError(f"this remote has {share} edits scheduled; send the rest later")
            if (total := len(self.waiting)) >= MOST_WAITING - RESERVED * (share >= SMALL_SHARE):
                raise PlugwireError(f"{total} edits are scheduled already; send the rest later")
        density, stretch = self._density, int(at / HORIZON_SECONDS)
        beside = max(density[owner, stretch - 1], density[owner, stretch + 1])
        if (here := density[owner, stretch]) + beside >= MOST_AT_ONCE:
            raise PlugwireError(
                f"this remote has {MOST_AT_ONCE} edits scheduled around that time; thin them out"
            )
        if not here:
            heapq.heappush(self._stretches, (stretch, next(self._order), owner))
        density[owner, stretch] = here + 1

    def run_last(self, subject: Hashable, action: Callable[[float], None]) -> None:
        """Now, or after all that waits on the same subject, where once is enough."""
        at = max(self._outbox.now(), self._latest.get(subject, 0.0))
        if subject not in self._ended or at <= self._outbox.now() + HORIZON_SECONDS:
            self._place(at, subject, action)
            if subject in self._latest:
                self._ended.add(subject)

    def subjects(self) -> list[Hashable]:
        return list(self._latest)

    def _place(self, at: float, subject: Hashable, action: Callable[[float], None]) -> None:
        if at <= self._outbox.now() + HORIZON_SECONDS:
            self._release(at)
            action(at)
        else:
            self._latest[subject] = max(at, self._latest.get(subject, at))
            self._shares[_owner(subject)] += 1
            heapq.heappush(self.waiting, (at, next(self._order), subject, action))

    def tick(self) -> None:
        with self._outbox.moment():
            self._release(self._outbox.now() + HORIZON_SECONDS)
        while self._stretches and self._stretches[0][0] + 1 < self._outbox.now() / HORIZON_SECONDS:
            stretch, _, owner = heapq.heappop(self._stretches)
            del self._density[owner, stretch]

    def _release(self, until: float) -> None:
        while self.waiting and self.waiting[0][0] <= until:
            at, _, subject, action = heapq.heappop(self.waiting)
            if self._latest.get(subject) == at:
                del self._latest[subject]
                self._ended.discard(subject)
            self._shares[owner := _owner(subject)] -= 1
            if not self._shares[owner]:
                del self._shares[owner]
            # By now its slot may have gone, or another remote may hold the parameter.
            with contextlib.suppress(PlugwireError):
                action(at)
