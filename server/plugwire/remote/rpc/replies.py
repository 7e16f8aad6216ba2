"""Replies that wait for the disk, while the connection's later calls go on."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Protocol

from plugwire.errors import PlugwireError
from plugwire.tasks import Tasks
from plugwire_schemas.limits import MAX_MESSAGE

MOST_HELD = 10_000


@dataclass(frozen=True)
class Storing:
    """What a method returns if its change is on its way to a file other than the rig's."""

    outcome: Awaitable[PlugwireError | None]


@dataclass
class Reply:
    """One message. A part that is a function is known only once its change is stored."""

    batch: bool
    parts: list[bytes | Callable[[], Awaitable[bytes]]] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(len(part) for part in self.parts if isinstance(part, bytes))

    async def encode(self) -> bytes:
        parts = [part if isinstance(part, bytes) else await part() for part in self.parts]
        return b"[%b]" % b",".join(parts) if self.batch else parts[0]


class Saved(Protocol):
    """Waits until the rig's changes are stored."""

    async def __call__(self, *, fresh: bool) -> None: ...


class HeldReplies:
    """One connection's waiting replies, which go out in order.

    All that come during one save share the next.
    """

    def __init__(self, saved: Saved, send: Callable[[bytes], Awaitable[None]]) -> None:
        self._saved, self._send = saved, send
        self._waiting: list[Reply] = []
        self._bytes, self._fresh, self._busy = 0, False, False
        self._sending = Tasks()

    async def add(self, reply: Reply, *, fresh: bool) -> None:
        """Returns at once, unless too much is held. `fresh` is as for `Rig.saved`."""
        self._waiting.append(reply)
        self._bytes += reply.size
        self._fresh |= fresh
        if not self._busy:
            self._busy = True
            self._sending.start(self._send_when_saved())
        if len(self._waiting) >= MOST_HELD or self._bytes >= MAX_MESSAGE:
            await self._sending.finished()

    async def _send_when_saved(self) -> None:
        try:
            while self._waiting:
                replies, fresh = self._waiting, self._fresh
                self._waiting, self._bytes, self._fresh = [], 0, False
                await self._saved(fresh=fresh)
                for reply in replies:
                    await self._send(await reply.encode())
        finally:
            self._busy = False
