"""Notifications that wait for one reader, in bounded memory."""

import asyncio
from collections import deque
from collections.abc import Collection
from typing import NamedTuple, Self

from plugwire_client._error import ClientError
from plugwire_schemas import NOTIFICATIONS
from plugwire_schemas.base import Data
from plugwire_schemas.notifications import Change, ParamsChanged

BACKLOG = 10_000
_NOTICES_KEPT = 100


class Notification(NamedTuple):
    """A message that the server sent unasked."""

    method: str
    params: Data
    """The model that `plugwire_schemas.NOTIFICATIONS` names for the method."""


class Feed:
    """One reader's queue of notifications."""

    def __init__(self, methods: Collection[str], timeout: float | None) -> None:
        for method in methods:
            if method not in NOTIFICATIONS:
                raise ClientError(f"no notification {method!r}; use {', '.join(NOTIFICATIONS)}")
        self._methods, self._timeout = methods or NOTIFICATIONS, timeout
        self._queue: deque[Notification] = deque()
        self._weight = 0
        self._stirred = asyncio.Event()
        self._ending: Exception | None = None

    def put(self, notification: Notification) -> None:
        if notification.method not in self._methods:
            return
        self._queue.append(notification)
        self._weight += _weigh(notification)
        if self._weight > BACKLOG:
            self._collapse()
        self._stirred.set()

    def end(self, error: ClientError | None) -> None:
        """What is queued is still delivered."""
        self._ending = self._ending or error or StopAsyncIteration()
        self._stirred.set()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Notification:
        try:
            async with asyncio.timeout(self._timeout):
                while not self._queue:
                    if self._ending:
                        raise self._ending
                    self._stirred.clear()
                    await self._stirred.wait()
        except TimeoutError:
            raise StopAsyncIteration from None
        notification = self._queue.popleft()
        self._weight = max(0, self._weight - _weigh(notification))
        return notification

    def _collapse(self) -> None:
        """Keeps the last notices, and the last word on each parameter and other subject."""
        notices: deque[Notification] = deque(maxlen=_NOTICES_KEPT)
        changes: dict[tuple[str, int], Change] = {}
        latest: dict[object, Notification] = {}
        for notification in self._queue:
            method, params = notification
            if isinstance(params, ParamsChanged):
                changes.update(((change.slot, change.param), change) for change in params.changes)
            elif method == "notice":
                notices.append(notification)
            else:
                subject = (repr(getattr(params, name, None)) for name in ("slot", "param", "flags"))
                latest[method, *subject] = notification
        self._queue = deque([*notices, *latest.values()])
        if changes:
            merged = ParamsChanged(changes=list(changes.values()))
            self._queue.append(Notification("params.changed", merged))
        self._weight = 0


def _weigh(notification: Notification) -> int:
    params = notification.params
    return 1 + (len(params.changes) if isinstance(params, ParamsChanged) else 0)
