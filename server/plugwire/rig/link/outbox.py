"""Stamps commands with their frame and puts them on the ring to the audio thread."""

import math
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from typing import Any

from plugwire._core import lib
from plugwire.engine.ipc import shared
from plugwire.engine.ipc.shared import Message

# Covers the way from the stamp to the ring, so that no command comes too late for its frame.
_MARGIN_SECONDS = 0.0005
# While the engine stalls, stamps wait for it, or they would sound long after it is back.
_LONGEST_LEAD_SECONDS = 0.2


class Outbox:
    """Sends timed commands to the audio thread, and keeps them while there is none."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.rate = 48000
        self.live_frame = 0
        """Of the latest command that was meant for now."""
        self.last_frame = 0
        """Of the command that lands last."""
        self.before_attach: Callable[[], None] = lambda: None
        self._clock = clock
        self._shared: Any = None
        self._moment: float | None = None
        self._depth = 0
        self._group: list[Message] = []
        self._backlog: dict[Hashable, Message] = {}
        self._stamped = (math.nan, 0)

    def detach(self) -> None:
        """While no audio runs, commands wait and are merged."""
        self._shared, self.live_frame, self._stamped = None, 0, (math.nan, 0)
        self.last_frame = 0

    def attach(self, shared_memory: Any) -> None:
        self.before_attach()
        self._shared = shared_memory
        self._backlog = {key: message._replace(time=0) for key, message in self._backlog.items()}
        self.flush()

    def readdress(self, old: int, new: int) -> None:
        """What waits for one load of a slot goes to the next."""
        waiting, self._backlog = self._backlog.values(), {}
        for message in waiting:
            self._keep(message._replace(slot=new) if message.slot == old else message)

    def withdraw(self, kind: int, slot: int, index: int) -> None:
        """Takes back a command to a parameter, if it is still waiting."""
        self._backlog.pop((kind, slot, index, None), None)

    @property
    def attached(self) -> bool:
        return self._shared is not None

    def now(self) -> float:
        return self._clock() if self._moment is None else self._moment

    def frames(self, seconds: float) -> int:
        return round(seconds * self.rate)

    def frame_at(self, at: float) -> int:
        """A time in the past means now."""
        if self._shared is None:
            return 0
        if at == self._stamped[0]:
            return self._stamped[1]
        now, start = self.now(), self._shared.origin - _MARGIN_SECONDS
        stall = now - start - self._shared.frame / self.rate - _LONGEST_LEAD_SECONDS
        frame = max(self.frames(max(at, now) - start - max(stall, 0)), self.live_frame)
        if at <= now:
            self.live_frame = frame
        self._stamped = (at, frame)
        return frame

    def time_at(self, frame: int) -> float:
        if self._shared is None:
            return self.now()
        return float(self._shared.origin - _MARGIN_SECONDS + frame / self.rate)

    def put(
        self,
        kind: int,
        at: float,
        slot: int = 0,
        index: int = 0,
        length: int = 0,
        value: float = 0.0,
        extra: float = 0.0,
        *,
        after: int = 0,
    ) -> int:
        """Returns its frame. Given that as `after`, a later command cannot overtake this one."""
        frame = self.frame_at(at)
        if frame > self.last_frame:
            self.last_frame = frame
        elif after > frame:
            frame = min(after, self.last_frame)
        self._group.append(Message(frame, kind, slot, index, length, value, extra))
        if self._moment is None:
            self.flush()
        return frame

    def moment(self) -> AbstractContextManager[None]:
        """Inside, the clock stands still, and the audio thread gets all commands or none yet."""
        # Every edit passes here, and a generator would cost it more.
        return self

    def __enter__(self) -> None:
        if not self._depth:
            self._moment = self._clock()
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._moment = None
            self.flush()

    def next_frame(self) -> None:
        """What is put for now from here on lands after what has been."""
        self.live_frame, self._stamped = self.live_frame + 1, (math.nan, 0)

    def follow_earlier_moments(self) -> None:
        """Keeps this moment off their frame, which it would share while the engine stalls."""
        if self._stamped[0] < self.now():
            self.next_frame()

    def _allow_for_lateness(self) -> None:
        """Held up between a stamp and the ring, a command lands as late as this."""
        reached = self.frames(self._clock() - self._shared.origin)
        furthest = self._shared.frame + self.frames(_LONGEST_LEAD_SECONDS)
        self.live_frame = max(self.live_frame, min(reached, furthest))

    def _keep(self, message: Message) -> None:
        """Each replaces the earlier one of its kind, so the last value always arrives."""
        is_note = message.kind == lib.PW_NOTE
        key = (*message[1:4], (message.length, message.extra) if is_note else None)
        self._backlog.pop(key, None)
        self._backlog[key] = message

    def flush(self) -> None:
        group, self._group = self._group, []
        ring = None if self._shared is None else self._shared.commands
        if ring is not None and not self._backlog and (not group or shared.write(ring, group)):
            self._allow_for_lateness()
            return
        for message in group:
            self._keep(message)
        if ring is not None and (space := shared.space(ring)):
            keys = list(self._backlog)[:space]
            shared.write(ring, [self._backlog.pop(key) for key in keys])
