"""Finds the surfaces that have vanished. Silence is no sign: a display never says a word."""

from collections.abc import Callable
from dataclasses import dataclass

from plugwire.remote.osc.feedback.encoder import message
from plugwire.remote.osc.feedback.surfaces import Subscriber, Surfaces
from plugwire.remote.osc.wire.peers import Connection, End

PING_SECONDS = 10
CLOSED_SECONDS = 10
SILENT_SECONDS = 24 * 3600

# A host sends about one refusal a second, however much it gets.
_REOPENED_SECONDS = 3


@dataclass
class _Refusals:
    first: float
    latest: float


class Expiry:
    """Drops the surfaces that can no longer be reached. Call `tick` once a second."""

    def __init__(
        self, surfaces: Surfaces, send: Callable[[bytes, End], None], clock: Callable[[], float]
    ) -> None:
        self._surfaces, self._send, self._clock = surfaces, send, clock
        self._closed: dict[Subscriber, _Refusals] = {}
        self._pinged_at = clock()

    def refused(self, destination: End) -> None:
        """Its host says that nothing listens there."""
        if subscriber := self._surfaces.at(destination):
            now = self._clock()
            self._closed.setdefault(subscriber, _Refusals(now, now)).latest = now

    def tick(self) -> None:
        now = self._clock()
        self._surfaces.drop_silent(now - SILENT_SECONDS)
        present = list(self._surfaces.subscribers.values())
        self._closed = {s: self._closed[s] for s in present if s in self._closed}
        if pings := now >= self._pinged_at + PING_SECONDS:
            self._pinged_at = now
        for subscriber in present:
            subscriber.echoes.prune(now)
            if subscriber in self._closed:
                self._check(subscriber, now)
            elif pings and now >= subscriber.heard_at + PING_SECONDS:
                self._ping(subscriber)

    def _check(self, subscriber: Subscriber, now: float) -> None:
        refusals = self._closed[subscriber]
        if now > refusals.latest + _REOPENED_SECONDS:
            del self._closed[subscriber]
            self._surfaces.refresh(subscriber)
        elif refusals.latest >= max(refusals.first, subscriber.heard_at) + CLOSED_SECONDS:
            self._surfaces.drop(subscriber)
        else:
            self._ping(subscriber)

    def _ping(self, subscriber: Subscriber) -> None:
        if not isinstance(subscriber.destination, Connection):
            self._send(message("/ping", 1.0), subscriber.destination)
