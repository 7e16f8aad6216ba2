"""Tracks gestures: who holds which parameter, and when. Times are seconds on one clock."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

IDLE_SECONDS = 0.3
"""How long a gesture with no begin outlasts its last value."""
# A switch that is let go this soon after its value was clicked, not held.
_CLICK_SECONDS = 0.05


class Target(Hashable, Protocol):
    """A parameter, as far as gestures need to know it."""

    @property
    def stepped(self) -> bool: ...


P = TypeVar("P", bound=Target)
P_contra = TypeVar("P_contra", contravariant=True)
Owner = TypeVar("Owner")


class Sink(Protocol[P_contra]):
    """Receives the begins, moves and ends that `Gestures` lets through."""

    def begin(self, param: P_contra, at: float) -> None: ...

    def move(self, param: P_contra, value: float, at: float) -> None:
        """Outside a begin and an end, it is a whole gesture whose value stays."""

    def end(self, param: P_contra, at: float, *, stays: bool) -> None:
        """A value that stays holds until its lane's next point. Others return at once."""

    def holder_changed(self, param: P_contra) -> None: ...


@dataclass(slots=True)
class _Gesture(Generic[Owner]):
    owner: Owner
    begun: bool
    patience: float
    """How long it lasts with no new value."""
    latest: float
    first_value: float | None = None


class Gestures(Generic[P, Owner]):
    """The open gestures, which decide who may move each parameter.

    A begin always takes a parameter over. A bare value yields to another owner's begin.
    """

    def __init__(self, sink: Sink[P]) -> None:
        self._sink = sink
        self._open: dict[P, _Gesture[Owner]] = {}
        self._ends_ahead: dict[P, float] = {}

    def holder(self, param: P) -> Owner | None:
        gesture = self._open.get(param)
        return gesture.owner if gesture else None

    def held(self, owner: Owner | None = None) -> list[P]:
        return [p for p, gesture in self._open.items() if owner in (None, gesture.owner)]

    def blocker(self, param: P, owner: Owner) -> Owner | None:
        """The other owner whose begin keeps this one's values out."""
        gesture = self._open.get(param)
        return gesture.owner if gesture and gesture.begun and gesture.owner != owner else None

    def begin(self, param: P, owner: Owner, at: float, lease: float = math.inf) -> None:
        self._take(param, owner, at, begun=True, patience=lease)

    def perform(self, param: P, owner: Owner, value: float, at: float) -> None:
        if self.blocker(param, owner) is not None:
            return
        gesture = self._open.get(param)
        if gesture and at > gesture.latest + gesture.patience:
            self._close(param, gesture.latest + gesture.patience)
            gesture = None
        if gesture is None and param.stepped:
            self._sink.move(param, value, at)
            return
        if gesture is None or gesture.owner != owner:
            gesture = self._take(param, owner, at, begun=False, patience=IDLE_SECONDS)
        gesture.latest = max(gesture.latest, at)
        if gesture.first_value is None:
            gesture.first_value = at
        self._sink.move(param, value, at)

    def set(self, param: P, owner: Owner, value: float, at: float) -> None:
        """A whole gesture, or one more value of an open one."""
        if param in self._open:
            self.perform(param, owner, value, at)
        else:
            self._sink.move(param, value, at)

    def end(self, param: P, owner: Owner, at: float) -> None:
        if self.holder(param) == owner:
            self._close(param, at)

    def expire(self, now: float) -> None:
        for param, gesture in list(self._open.items()):
            if gesture.latest + gesture.patience <= now:
                self._close(param, now)
        self._ends_ahead = {param: at for param, at in self._ends_ahead.items() if at > now}

    def end_leases(self, now: float) -> None:
        """For begins whose end may have been lost on the way."""
        for param, gesture in list(self._open.items()):
            if gesture.begun and gesture.patience != math.inf:
                self._close(param, now)

    def end_idle(self, now: float) -> bool:
        """Ends those that only their timer keeps open. Returns whether there were any."""
        idle = [
            p for p, gesture in self._open.items() if not gesture.begun and gesture.latest <= now
        ]
        for param in idle:
            self._close(param, now)
        return bool(idle)

    def _take(
        self, param: P, owner: Owner, at: float, *, begun: bool, patience: float
    ) -> _Gesture[Owner]:
        before = self._open.get(param)
        # An end that is still on its way must not close the new gesture.
        at = max(at, before.latest if before else self._ends_ahead.get(param, at))
        gesture = self._open[param] = _Gesture(owner, begun, patience, at)
        if before is None:
            self._sink.begin(param, at)
        else:
            gesture.first_value = before.first_value
        if before is None or before.owner != owner:
            self._sink.holder_changed(param)
        return gesture

    def _close(self, param: P, at: float) -> None:
        gesture = self._open.pop(param)
        at = self._ends_ahead[param] = max(at, gesture.latest)
        first = gesture.first_value
        clicked = param.stepped and first is not None and at - first <= _CLICK_SECONDS
        self._sink.end(param, at, stays=clicked)
        self._sink.holder_changed(param)
