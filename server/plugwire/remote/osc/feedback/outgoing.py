"""Sends all outgoing OSC: the subscribers' feeds, answers to questions, and errors."""

import itertools
from collections import defaultdict
from typing import NamedTuple, Protocol

from plugwire.errors import PlugwireError
from plugwire.hosting import flag_names
from plugwire.remote.osc.feedback.encoder import Fact, datagrams, facts, message
from plugwire.remote.osc.feedback.feed import settled
from plugwire.remote.osc.feedback.monitor import Monitors
from plugwire.remote.osc.feedback.status import may_change_status, status
from plugwire.remote.osc.feedback.surfaces import Surfaces
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.peers import End
from plugwire.rig.model import Param, events
from plugwire.rig.rig import Rig

MOST_QUESTIONS = 10_000
ERRORS_A_SECOND = 100

_ANSWERS_A_ROUND = 100
# An answer waits this long at most for an edit that was sent before the question.
_PATIENCE_SECONDS = 1.0


class Carrier(Protocol):
    """The transport that sends the core's packets."""

    def send(self, data: bytes, destination: End) -> None: ...

    def ready(self, destination: End) -> bool:
        """False while it takes no more."""

    def wake(self) -> None:
        """`Feedback.flush` has work to do."""


class _Question(NamedTuple):
    destination: End
    param: Param | None
    about: tuple[str, ...] | str
    """Aspects of the parameter, or an address of the status."""


class Feedback:
    """Collects what is due to each surface, and sends it on `flush`."""

    def __init__(self, rig: Rig, surfaces: Surfaces, carrier: Carrier, monitors: Monitors) -> None:
        self._rig, self._surfaces, self._carrier, self._monitors = rig, surfaces, carrier, monitors
        self._questions: dict[_Question, float] = {}
        self._errors: dict[str, int] = {}
        self._errors_since = 0.0

    def follow(self, event: events.Event) -> None:
        subscribers = self._surfaces.subscribers.values()
        status_is_stale = bool(subscribers) and may_change_status(event)
        for subscriber in subscribers:
            feed = subscriber.feed
            feed.status_is_stale |= status_is_stale
            match event:
                case events.ValuesChanged(params):
                    feed.changed(params)
                case events.HolderChanged(param):
                    feed.holder_changed(param)
                case events.BindingsChanged(param):
                    feed.changed([param])
                case events.ModeChanged(param):
                    feed.mode_changed(param)
                case events.Restarted(slot, flags):
                    feed.restarted(slot, flag_names(flags))
                case events.RigChanged():
                    feed.dump()
            if feed.pending:
                self._carrier.wake()

    def correct(self, source: End, param: Param) -> None:
        """Tells a subscriber the true value, though it may not have changed."""
        if subscriber := self._surfaces.find(source):
            subscriber.feed.changed([param])
            self._carrier.wake()

    def repeat(self, source: End, address: str) -> None:
        """The same for an address of the status."""
        if subscriber := self._surfaces.find(source):
            subscriber.feed.repeat(address)
            self._carrier.wake()

    def answer(self, source: End, param: Param | None, about: tuple[str, ...] | str) -> None:
        """With aspects of the parameter, or with an address of the status that depends on it."""
        if len(self._questions) >= MOST_QUESTIONS:
            raise PlugwireError(f"{MOST_QUESTIONS} questions are waiting; use /subscribe instead")
        deadline = self._rig.outbox.now() + _PATIENCE_SECONDS
        for destination in self._surfaces.destinations(source):
            self._questions.setdefault(_Question(destination, param, about), deadline)
        self._carrier.wake()

    def refuse(
        self, source: End, reason: str, address: str = "", arguments: Arguments = ()
    ) -> None:
        self._monitors.tell(source, address, arguments, reason)
        if (now := self._rig.outbox.now()) > self._errors_since + 1:
            self._errors, self._errors_since = {}, now
        self._errors[source[0]] = count = self._errors.get(source[0], 0) + 1
        if count <= ERRORS_A_SECOND:
            error = message("/error", f"{address[:200]}: {reason}" if address else reason)
            for destination in self._surfaces.destinations(source):
                self._carrier.send(error, destination)

    def flush(self) -> bool:
        """Sends one round's worth, and says whether more is waiting."""
        now, subscribers = self._rig.outbox.now(), self._surfaces.subscribers.values()
        outgoing, notices = self._answers(now), {}
        for subscriber in subscribers:
            destination, feed = subscriber.destination, subscriber.feed
            if feed.pending and self._carrier.ready(destination):
                outgoing[destination] += feed.take()
                notices[destination] = feed.take_restarts()
            subscriber.echoes.sent(outgoing.get(destination, []), now)
        for destination, told in outgoing.items():
            messages = [*itertools.starmap(message, told), *notices.get(destination, ())]
            for datagram in datagrams(messages):
                self._carrier.send(datagram, destination)
        return bool(self._questions) or any(s.feed.pending for s in subscribers)

    def _answers(self, now: float) -> defaultdict[End, list[Fact]]:
        due = (
            question
            for question, deadline in self._questions.items()
            if now > deadline or not question.param or settled(question.param, now)
        )
        answers: defaultdict[End, list[Fact]] = defaultdict(list)
        known: dict[str, float] = {}
        for question in list(itertools.islice(due, _ANSWERS_A_ROUND)):
            del self._questions[question]
            destination, param, about = question
            if isinstance(about, str):
                if about in (known := known or status(self._rig)):
                    answers[destination].append((about, known[about]))
            elif param:
                answers[destination] += facts(param, about)
        return answers
