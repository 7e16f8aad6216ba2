"""Works out which surface a packet is from.

That takes care, as a tool like oscsend has a new port or connection each time.

So all the senders on a host are one remote, but for those that subscribed: each of them is a
remote of its own, known by the port that its /subscribe came from.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from plugwire.errors import PlugwireError
from plugwire.remote.osc.feedback.echoes import Echoes
from plugwire.remote.osc.feedback.feed import SubscriberFeed
from plugwire.remote.osc.feedback.monitor import Surface
from plugwire.remote.osc.wire.peers import Connection, End
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig

MOST_SUBSCRIBERS = 64
MOST_HOSTS = 256

_ANY_PORT = 0


@dataclass(eq=False, slots=True)
class Subscriber:
    """A surface that gets feedback, and where that goes."""

    remote: Remote
    feed: SubscriberFeed
    source: End
    """With no port if it stands for its whole host, which gets feedback unasked."""
    destination: End
    sender: End
    heard_at: float
    plays: bool = False
    """Whether its source port has edited or asked anything."""
    echoes: Echoes = field(default_factory=Echoes)


@dataclass(eq=False, slots=True)
class _Host:
    sender: End
    heard_at: float
    remote: Remote | None = None


class Surfaces:
    """The known OSC senders and subscribers, and the remote that each plays as."""

    def __init__(self, rig: Rig, feedback_port: int | None, wake: Callable[[], None]) -> None:
        self._rig, self._feedback_port, self._wake = rig, feedback_port, wake
        self.subscribers: dict[End, Subscriber] = {}
        """By source."""
        self._hosts: dict[str, _Host] = {}
        self._apart: dict[str, list[Subscriber]] = {}
        """By host, those that listen on another port than they send from."""

    def heard(self, source: End) -> list[Subscriber] | None:
        """Notes a packet, and gives the subscribers whose feedback it could be sending back."""
        now, name = self._rig.outbox.now(), source[0]
        if self.subscribers or self._feedback_port:
            subscriber = self.find(source) or self._subscribe_unasked(source)
            if subscriber:
                subscriber.sender, subscriber.heard_at = source, now
                if subscriber.source == source:
                    return [subscriber]
                return self._apart[name]
        host = self._hosts.get(name) or self._add_host(source)
        host.sender, host.heard_at = source, now
        return self._apart.get(name)

    def find(self, source: End) -> Subscriber | None:
        return self.subscribers.get(source) or self.subscribers.get((source[0], _ANY_PORT))

    def remote(self, source: End) -> Remote:
        if self.subscribers and (subscriber := self.find(source)):
            subscriber.plays = True
            return subscriber.remote
        host = self._hosts.get(source[0]) or self._add_host(source)
        if host.remote is None:
            host.remote = self._rig.join(f"osc {source[0]}")
        return host.remote

    def served(self, source: End) -> list[Subscriber]:
        """Its subscription, or those that a passing sender made, as oscsend does for oscdump."""
        if subscriber := self.subscribers.get(source):
            return [subscriber]
        apart = self._apart.get(source[0], ())
        return [other for other in apart if not other.plays or other.source[1] == _ANY_PORT]

    def destinations(self, source: End) -> set[End]:
        """Where the answers to its messages go."""
        ends = {subscriber.destination for subscriber in self.served(source)}
        return ends if source in self.subscribers else {source, *ends}

    def at(self, destination: End) -> Subscriber | None:
        return next((s for s in self.subscribers.values() if s.destination == destination), None)

    def listed(self) -> list[Surface]:
        now = self._rig.outbox.now()

        def surface(name: str, of: Subscriber | _Host, feedback_port: int | None) -> Surface:
            host, port = of.sender[:2]
            over_tcp = isinstance(of.sender, Connection)
            idle = now - of.heard_at
            return Surface(name, host, port, "tcp" if over_tcp else "udp", feedback_port, idle)

        return [surface(s.remote.name, s, s.destination[1]) for s in self.subscribers.values()] + [
            surface(host.remote.name if host.remote else f"osc {name}", host, None)
            for name, host in self._hosts.items()
        ]

    def subscribe(self, source: End, port: int | None) -> None:
        """It takes the place of a subscription from the same port, or to the same port."""
        destination = _beside(source, port)
        same_source, same_end = self.subscribers.get(source), self.at(destination)
        if same_source and same_end and same_source is not same_end:
            self.drop(same_end)
        if subscriber := same_source or same_end:
            del self.subscribers[subscriber.source]
            subscriber.plays &= subscriber.source == source
            subscriber.source, subscriber.destination = source, destination
            subscriber.sender, subscriber.heard_at = source, self._rig.outbox.now()
            self._enter(subscriber)
        else:
            self._add(f"osc {source[0]}:{destination[1]}", source, destination)
        if (host := self._hosts.get(source[0])) and host.sender == source and not host.remote:
            del self._hosts[source[0]]

    def unsubscribe(self, source: End, port: int | None) -> None:
        own = None if port else self.subscribers.get(source)
        if subscriber := own or self.at(_beside(source, port)):
            self.drop(subscriber)
        elif not port and (listeners := self.served(source)):
            if len(listeners) > 1:
                raise PlugwireError("this host has several subscriptions; give the port to end")
            self.drop(listeners[0])

    def disconnected(self, connection: Connection, *, passing: bool) -> None:
        """What a passing connection began, the next one may end."""
        if subscriber := self.at(connection):
            self.drop(subscriber)
        elif not passing:
            owner = self.find(connection) or self._hosts.get(connection.host)
            if owner and owner.sender == connection and owner.remote:
                self._rig.edits.release(owner.remote)
                self._rig.notes.release(owner.remote)

    def refresh(self, subscriber: Subscriber) -> None:
        subscriber.feed.dump()
        self._wake()

    def expel(self, host: str) -> None:
        for subscriber in [s for s in self.subscribers.values() if s.source[0] == host]:
            self.drop(subscriber)
        self._drop_host(host)

    def drop(self, subscriber: Subscriber) -> None:
        del self.subscribers[subscriber.source]
        self._rig.leave(subscriber.remote)
        self._index()

    def drop_silent(self, since: float) -> None:
        for subscriber in [s for s in self.subscribers.values() if s.heard_at < since]:
            self.drop(subscriber)
        for name in [name for name, host in self._hosts.items() if host.heard_at < since]:
            self._drop_host(name)

    def close(self) -> None:
        self.drop_silent(float("inf"))

    def _subscribe_unasked(self, source: End) -> Subscriber | None:
        name, port = source[0], self._feedback_port
        if not port or self.at((name, port)):
            return None
        self._drop_host(name)
        return self._add(f"osc {name}", (name, _ANY_PORT), (name, port))

    def _add(self, name: str, source: End, destination: End) -> Subscriber:
        if len(self.subscribers) == MOST_SUBSCRIBERS:
            self.drop(min(self.subscribers.values(), key=lambda other: other.heard_at))
        remote, now = self._rig.join(name), self._rig.outbox.now()
        subscriber = Subscriber(
            remote, SubscriberFeed(self._rig, remote), source, destination, source, now
        )
        self._enter(subscriber)
        return subscriber

    def _enter(self, subscriber: Subscriber) -> None:
        self.subscribers[subscriber.source] = subscriber
        self._index()
        self.refresh(subscriber)

    def _index(self) -> None:
        self._apart = {}
        for subscriber in self.subscribers.values():
            if subscriber.source != subscriber.destination:
                self._apart.setdefault(subscriber.source[0], []).append(subscriber)

    def _add_host(self, source: End) -> _Host:
        if len(self._hosts) == MOST_HOSTS:
            self._drop_host(min(self._hosts, key=lambda name: self._hosts[name].heard_at))
        host = self._hosts[source[0]] = _Host(source, self._rig.outbox.now())
        return host

    def _drop_host(self, name: str) -> None:
        if (host := self._hosts.pop(name, None)) and host.remote:
            self._rig.leave(host.remote)


def _beside(source: End, port: int | None) -> End:
    """That port of the same host, by the same transport."""
    if isinstance(source, Connection):
        return Connection(source.host, port or source.port)
    return (source[0], port or source[1])
