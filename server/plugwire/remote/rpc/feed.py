"""Sends JSON-RPC notifications. A remote that falls behind gets only the latest of each."""

import asyncio
import itertools
from collections.abc import Hashable, Iterable, Mapping
from typing import Protocol

from pydantic_core import to_json

from plugwire.hosting import flag_names
from plugwire.remote import views
from plugwire.remote.views import Json
from plugwire.rig.model import Param, Remote, events
from plugwire.rig.rig import Rig

_MOST_NOTICES = 100
_MOST_MERGED = 50_000


class Wire(Protocol):
    """The connection that a feed writes to."""

    def write(self, *messages: bytes) -> bool:
        """Returns False, having written nothing, while earlier messages wait to go out."""

    async def send(self, message: bytes) -> None: ...


def notification(method: str, params: Json) -> bytes:
    return to_json({"jsonrpc": "2.0", "method": method, "params": params})


def _changes(params: Iterable[Param]) -> bytes:
    return notification("params.changed", {"changes": [views.change(param) for param in params]})


class Feed:
    """The notifications that one remote has yet to be sent."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._params: dict[Param, None] = {}
        self._others: dict[Hashable, bytes] = {}
        self._behind = asyncio.Event()

    def offer(self, key: Hashable, message: bytes) -> None:
        """A later message with the same key replaces it."""
        self.offer_all({key: message})

    def offer_all(self, messages: Mapping[Hashable, bytes]) -> None:
        """In one write, since with many remotes the system calls are most of the cost."""
        if self._behind.is_set() or not self._wire.write(*messages.values()):
            for key, message in messages.items():
                self._others.pop(key, None)
                self._others[key] = message
                if len(self._others) > _MOST_MERGED:
                    del self._others[next(iter(self._others))]
            self._behind.set()

    def offer_values(self, params: list[Param], message: bytes) -> None:
        if self._behind.is_set() or not self._wire.write(message):
            self._params.update(dict.fromkeys(params))
            self._behind.set()

    async def catch_up(self) -> None:
        """Runs for as long as the connection."""
        while await self._behind.wait():
            while self._others or self._params:
                for message in self._take_backlog():
                    await self._wire.send(message)
            self._behind.clear()

    def _take_backlog(self) -> list[bytes]:
        """Restarts go last, since they say that their changes have been told."""
        others, params, self._others, self._params = self._others, self._params, {}, {}
        restarts = [others.pop(key) for key in list(others) if isinstance(key, events.Restarted)]
        return [*others.values(), *([_changes(params)] if params else []), *restarts]


class Feeds:
    """Turns each of the rig's events into JSON once, for all remotes."""

    def __init__(self, rig: Rig) -> None:
        self.by_remote: dict[Remote, Feed] = {}
        self._rig = rig
        self._notice_keys = itertools.cycle(range(_MOST_NOTICES))
        self._due: dict[events.Event, None] = {}
        rig.events.listen(self._hear)
        rig.tickers.append(self._flush)

    def add(self, remote: Remote, feed: Feed) -> None:
        """`rig.get` does not tell of a Learn that is waiting, so a newcomer hears of it here."""
        self.by_remote[remote] = feed
        if self._rig.bindings.learning:
            feed.offer(events.LearnChanged(), notification(*self._learning()))

    def _learning(self) -> tuple[str, Json]:
        waiting = self._rig.bindings.learning
        return "learn.changed", _naming(waiting) if waiting else {"slot": None, "param": None}

    def _hear(self, event: events.Event) -> None:
        if not self.by_remote:
            return
        if isinstance(event, events.ValuesChanged):
            if listed := [param for param in event.params if param.listed]:
                message = _changes(listed)
                for feed in self.by_remote.values():
                    feed.offer_values(listed, message)
        elif isinstance(event, events.Notice):
            self._tell({next(self._notice_keys): event})
        elif isinstance(event, events.ProblemsChanged):
            self._tell({event: event})
        elif isinstance(event, events.Restarted):
            self._flush()
            self._tell({event: event})
        elif isinstance(event, events.SpanGrew):
            self._tell({(events.SpanGrew, event.param): event})
        elif not isinstance(event, events.SpanClosed | events.SlotChanged):
            # A flood of these from one remote must not become a flood to every other.
            self._due[event] = None

    def _flush(self) -> None:
        due, self._due = self._due, {}
        self._tell({event: event for event in due})

    def _tell(self, news: Mapping[Hashable, events.Event]) -> None:
        described = {key: self._describe(event) for key, event in news.items()}
        if messages := {key: notification(*each) for key, each in described.items() if each}:
            for feed in self.by_remote.values():
                feed.offer_all(messages)

    def _describe(self, event: events.Event) -> tuple[str, Json] | None:
        match event:
            case events.RigChanged():
                return "rig.changed", {}
            case events.TransportChanged():
                return "transport.changed", views.transport(self._rig)
            case events.HistoryChanged():
                return "history.changed", views.history(self._rig)
            case events.Restarted(slot, flags):
                return "component.restarted", {"slot": slot.name, "flags": flag_names(flags)}
            case events.Notice():
                return "notice", views.notice(event)
            case events.ProblemsChanged():
                return "problems.changed", {"problems": views.problems(self._rig)}
            case events.BindingsChanged(param):
                return "bindings.changed", {**_naming(param), "bindings": views.bindings(param)}
            case events.LearnChanged():
                return self._learning()
            case events.HolderChanged(param) if param.listed:
                holder = views.holder(self._rig, param)
                return "gesture.changed", {**_naming(param), "holder": holder}
            case events.NotesChanged(slot) | events.NotesModeChanged(slot):
                notes = {"mode": slot.notes_mode, "has_notes": slot.notes is not None}
                return "notes.changed", {"slot": slot.name} | notes
            case events.SpanGrew(param=param, span=span):
                times = {"start": span.start / span.rate, "position": span.end / span.rate}
                return "automation.writing", _naming(param) | times | {"value": span.value}
            case events.LaneChanged(param) | events.ModeChanged(param) if not param.orphan:
                state = {"mode": param.mode, "has_lane": param.lane is not None}
                return "automation.changed", _naming(param) | state
        return None


def _naming(param: Param) -> Json:
    return {"slot": param.slot.name, "param": param.info.id}
