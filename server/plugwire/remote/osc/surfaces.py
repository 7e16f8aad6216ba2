"""Who is who. UDP has no connections, and a tool like oscsend has a new port each time.

So all the senders on a host are one remote, but for those that subscribed: each of them is a
remote of its own, known by the port that its /subscribe came from.
"""

from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.remote.osc.feed import Feed
from plugwire.remote.osc.monitor import Surface
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig

Peer = tuple[str, int]
"""A host and a port."""

MOST_SUBSCRIBERS = 64
MOST_HOSTS = 256


@dataclass(eq=False)
class Subscriber:
    remote: Remote
    feed: Feed
    source: Peer
    destination: Peer
    heard_at: float
    plays: bool = False
    """Whether its source port has sent anything but /subscribe."""


class Surfaces:
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.subscribers: dict[Peer, Subscriber] = {}
        """By source."""
        self._hosts: dict[str, Remote] = {}
        self._heard: dict[str, tuple[int, float]] = {}

    def remote(self, source: Peer) -> Remote:
        if subscriber := self.subscribers.get(source):
            subscriber.heard_at, subscriber.plays = self._rig.outbox.now(), True
            return subscriber.remote
        host = source[0]
        remote = self._hosts.pop(host, None) or self._rig.join(f"osc {host}")
        self._hosts[host], self._heard[host] = remote, (source[1], self._rig.outbox.now())
        if len(self._hosts) > MOST_HOSTS:
            self._rig.leave(self._hosts.pop(next(iter(self._hosts))))
        return remote

    def listed(self) -> list[Surface]:
        now = self._rig.outbox.now()
        return [
            Surface(s.remote.name, *s.source, "udp", s.destination[1], now - s.heard_at)
            for s in self.subscribers.values()
        ] + [
            Surface(
                remote.name, host, self._heard[host][0], "udp", None, now - self._heard[host][1]
            )
            for host, remote in self._hosts.items()
        ]

    def destinations(self, source: Peer) -> list[Peer]:
        """Where the answers to its messages go."""
        if subscriber := self.subscribers.get(source):
            return [subscriber.destination]
        return list({source, *(listener.destination for listener in self._listeners(source))})

    def subscribe(self, source: Peer, port: int | None) -> None:
        """It takes the place of a subscription from the same port, or to the same port."""
        destination = (source[0], port or source[1])
        same_source, same_end = self.subscribers.get(source), self._at(destination)
        if same_source and same_end and same_source is not same_end:
            self._drop(same_end)
        now = self._rig.outbox.now()
        if subscriber := same_source or same_end:
            del self.subscribers[subscriber.source]
            subscriber.plays &= subscriber.source == source
            subscriber.source, subscriber.destination = source, destination
            subscriber.heard_at = now
        else:
            if len(self.subscribers) == MOST_SUBSCRIBERS:
                self._drop(min(self.subscribers.values(), key=lambda other: other.heard_at))
            remote = self._rig.join("osc {}:{}".format(*destination))
            subscriber = Subscriber(remote, Feed(self._rig, remote), source, destination, now)
        self.subscribers[source] = subscriber
        subscriber.feed.dump()

    def unsubscribe(self, source: Peer, port: int | None) -> None:
        destination = (source[0], port or source[1])
        own = None if port else self.subscribers.get(source)
        if subscriber := own or self._at(destination):
            self._drop(subscriber)
        elif not port and (listeners := self._listeners(source)):
            if len(listeners) > 1:
                raise PlugwireError("this host has several subscriptions; give the port to end")
            self._drop(listeners[0])

    def close(self) -> None:
        for subscriber in list(self.subscribers.values()):
            self._drop(subscriber)
        while self._hosts:
            self._rig.leave(self._hosts.popitem()[1])

    def _at(self, destination: Peer) -> Subscriber | None:
        return next((s for s in self.subscribers.values() if s.destination == destination), None)

    def _listeners(self, source: Peer) -> list[Subscriber]:
        """Those on its host that a passing sender subscribed, as oscsend does for oscdump."""
        return [
            other
            for other in self.subscribers.values()
            if other.source[0] == source[0] and other.source != other.destination
            if not other.plays
        ]

    def _drop(self, subscriber: Subscriber) -> None:
        del self.subscribers[subscriber.source]
        self._rig.leave(subscriber.remote)
