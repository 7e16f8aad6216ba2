"""Background tasks, which go on after the call that started them."""

import asyncio
import logging
from collections.abc import Coroutine
from typing import Any

from plugwire.errors import PlugwireError

_log = logging.getLogger(__name__)


class Tasks:
    """A set of asyncio tasks, which keeps them alive and logs their failures."""

    def __init__(self) -> None:
        self._running: set[asyncio.Task[Any]] = set()

    def __len__(self) -> int:
        return len(self._running)

    def start(self, work: Coroutine[Any, Any, Any]) -> None:
        self._running.add(task := asyncio.create_task(work))
        task.add_done_callback(self._finished)

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        if not task.cancelled() and (error := task.exception()):
            _log.warning("%s", error, exc_info=None if isinstance(error, PlugwireError) else error)

    async def finished(self) -> None:
        """Waits for those that are running now."""
        if self._running:
            await asyncio.wait(self._running)

    async def cancel(self) -> None:
        for task in self._running:
            task.cancel()
        await self.finished()
