"""Shares the event loop between remotes."""

import asyncio
import time

TURN_SECONDS = 0.001


class Turn:
    """One remote's time slice on the event loop.

    Long work asks `over` between its pieces, and then awaits `give_way`.
    """

    def __init__(self) -> None:
        self._ends = 0.0

    def over(self) -> bool:
        return time.monotonic() > self._ends

    async def give_way(self) -> None:
        await asyncio.sleep(0)
        self._ends = time.monotonic() + TURN_SECONDS
