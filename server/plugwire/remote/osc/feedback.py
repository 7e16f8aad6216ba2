"""All that goes out: the subscribers' feeds, and the answers to questions and mistakes."""

import itertools
from collections import defaultdict
from collections.abc import Callable

from plugwire.errors import PlugwireError
from plugwire.hosting import flag_names
from plugwire.remote.osc.encoder import datagrams, describe, message
from plugwire.remote.osc.feed import settled
from plugwire.remote.osc.surfaces import Peer, Surfaces
from plugwire.rig import events
from plugwire.rig.model import Param
from plugwire.rig.rig import Rig

MOST_QUESTIONS = 10_000
ERRORS_A_SECOND = 100

_ANSWERS_A_ROUND = 100
# An answer waits this long at most for an edit that was sent before the question.
_PATIENCE_SECONDS = 1.0


class Feedback:
    """Calls `wake` when `flush` has work to do."""

    def __init__(
        self,
        rig: Rig,
        surfaces: Surfaces,
        send: Callable[[bytes, Peer], None],
        wake: Callable[[], None],
    ) -> None:
        self._rig, self._surfaces, self._send, self.wake = rig, surfaces, send, wake
        self._questions: dict[tuple[Peer, Param, tuple[str, ...]], float] = {}
        self._errors: dict[str, int] = {}
        self._errors_since = 0.0

    def follow(self, event: events.Event) -> None:
        for subscriber in self._surfaces.subscribers.values():
            feed = subscriber.feed
            match event:
                case events.ValuesChanged(params):
                    feed.changed(params)
                case events.HolderChanged(param):
                    feed.holder_changed(param)
                case events.ModeChanged(param):
                    feed.mode_changed(param)
                case events.Restarted(slot, flags):
                    feed.restarted(slot, flag_names(flags))
                case events.RigChanged():
                    feed.dump()
            if feed.pending:
                self.wake()

    def correct(self, source: Peer, param: Param) -> None:
        """Tells a subscriber the true value, though it may not have changed."""
        if subscriber := self._surfaces.subscribers.get(source):
            subscriber.feed.changed([param])
            self.wake()

    def answer(self, source: Peer, param: Param, aspects: tuple[str, ...]) -> None:
        if len(self._questions) >= MOST_QUESTIONS:
            raise PlugwireError(f"{MOST_QUESTIONS} questions are waiting; use /subscribe instead")
        deadline = self._rig.outbox.now() + _PATIENCE_SECONDS
        for destination in self._surfaces.destinations(source):
            self._questions.setdefault((destination, param, aspects), deadline)
        self.wake()

    def refuse(self, source: Peer, reason: str) -> None:
        if (now := self._rig.outbox.now()) > self._errors_since + 1:
            self._errors, self._errors_since = {}, now
        self._errors[source[0]] = count = self._errors.get(source[0], 0) + 1
        if count <= ERRORS_A_SECOND:
            for destination in self._surfaces.destinations(source):
                self._send(message("/error", reason), destination)

    def flush(self) -> bool:
        """Sends one round's worth, and says whether more is waiting."""
        subscribers = self._surfaces.subscribers.values()
        outgoing = self._answers()
        for subscriber in subscribers:
            outgoing[subscriber.destination] += subscriber.feed.take()
        for destination, messages in outgoing.items():
            for datagram in datagrams(messages):
                self._send(datagram, destination)
        return bool(self._questions) or any(s.feed.pending for s in subscribers)

    def _answers(self) -> defaultdict[Peer, list[bytes]]:
        now = self._rig.outbox.now()
        due = (q for q, deadline in self._questions.items() if now > deadline or settled(q[1], now))
        answers: defaultdict[Peer, list[bytes]] = defaultdict(list)
        for question in list(itertools.islice(due, _ANSWERS_A_ROUND)):
            del self._questions[question]
            destination, param, aspects = question
            answers[destination] += describe(param, aspects)
        return answers
