"""Detects feedback that a surface echoes back, so that it is not taken for a player's move.

A value that went to that address a moment ago is not proof: a player may switch a thing on, off
and on again. So it is an echo only if it would change nothing, or no hand could have hit it, or
the surface has shown that it reflects, or it follows another echo as it did on the way out.
"""

import math
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from plugwire.remote.osc.feedback.encoder import Fact, carried
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.decoder import Argument
from plugwire.rig.model import Param

ECHO_SECONDS = 3.0
EVERYTHING = "everything"
"""The subject of a message that may change any value."""

_RUN_AS_PROOF = 3


class _Sent(NamedTuple):
    value: float | str
    at: float
    place: int
    """Among all that went out at that time."""


@dataclass(slots=True)
class _Trail:
    """The values that went to one address and have not come back."""

    sent: deque[_Sent] = field(default_factory=deque)
    reflected: bool = False

    def expire(self, now: float) -> None:
        while self.sent and self.sent[0].at < now - ECHO_SECONDS:
            self.sent.popleft()
            self.reflected = False


def _same(sent: float | str, heard: Argument) -> bool:
    if isinstance(sent, str) or not isinstance(heard, float):
        return sent == heard
    # It has been a 32-bit float, and perhaps six digits of text.
    return math.isclose(carried(sent), heard, rel_tol=5e-6, abs_tol=1e-6)


def _is_unlikely(subject: Hashable, value: Argument) -> bool:
    continuous = isinstance(subject, Param) and not subject.stepped
    return continuous and isinstance(value, float) and not _same(round(value, 3), value)


class Echoes:
    """Remembers the feedback that was sent lately, to recognize it if it comes back."""

    def __init__(self) -> None:
        self._trails: dict[str, _Trail] = {}
        self._run: deque[_Trail] = deque(maxlen=_RUN_AS_PROOF)
        """The latest echoes, since the player last did anything."""
        self._next: tuple[float, int] | None = None
        """The time and place of what went out straight after the latest of those."""
        self._played_at: dict[Hashable, float] = {}

    def sent(self, facts: list[Fact], now: float) -> None:
        for place, (address, value) in enumerate(facts):
            if (trail := self._trails.get(address)) is None:
                trail = self._trails[address] = _Trail()
            trail.expire(now)
            trail.sent.append(_Sent(value, now, place))

    def is_echo(self, address: str, arguments: Arguments, subject: Hashable, now: float) -> bool:
        """`subject` is the same for all the addresses that change one thing."""
        trail = self._trails.get(address)
        if trail and trail.sent and len(arguments) == 1:
            trail.expire(now)
            for index, (value, at, place) in enumerate(trail.sent):
                if _same(value, arguments[0]):
                    in_turn = (at, place) == self._next
                    if not (in_turn or self._is_credible(trail, subject, arguments[0])):
                        break
                    del trail.sent[index]
                    self._next = at, place + 1
                    self._count(trail)
                    return True
            trail.reflected &= not trail.sent
        self._run.clear()
        self._next = None
        self._played_at[subject] = now
        return False

    def prune(self, now: float) -> None:
        """Lets go of the parameters that may have left the rig."""
        self._played_at = {s: at for s, at in self._played_at.items() if at > now - ECHO_SECONDS}

    def _is_credible(self, trail: _Trail, subject: Hashable, value: Argument) -> bool:
        if trail.reflected or len(self._run) == _RUN_AS_PROOF or _is_unlikely(subject, value):
            return True
        latest, sent_at, _ = trail.sent[-1]
        played_at = max(self._played_at.get(each, -math.inf) for each in (subject, EVERYTHING))
        return sent_at > played_at and _same(latest, value)

    def _count(self, trail: _Trail) -> None:
        self._run.append(trail)
        if len(self._run) == _RUN_AS_PROOF:
            for each in self._run:
                each.reflected = True
