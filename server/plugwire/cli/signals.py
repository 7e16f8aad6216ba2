"""Turns SIGINT, SIGTERM and SIGHUP into an orderly stop, whenever they arrive."""

import os
import signal
import sys
from collections.abc import Callable, Coroutine
from typing import Any, NoReturn, TypeVar

from plugwire.system.signals import stop_signals

T = TypeVar("T")

_received: list[int] = []
_reactions: list[Callable[[], object]] = []


class StoppedError(Exception):
    """A signal ended the work."""

    def __init__(self) -> None:
        self.status = 128 + _received[0]


def catch() -> None:
    """From here on a signal interrupts nothing but `until_signal`, so clean-up always finishes."""
    for number in stop_signals():
        signal.signal(number, _note)


def _note(number: int, _frame: object) -> None:
    _received.append(number)
    for react in _reactions:
        react()


async def until_signal(work: Coroutine[Any, Any, T]) -> T:
    """Cancels `work` and raises StoppedError at a signal, even one that came earlier."""
    import asyncio

    task = asyncio.create_task(work)
    _reactions.append(lambda: task.get_loop().call_soon_threadsafe(task.cancel))
    if _received:
        task.cancel()
    try:
        return await task
    except asyncio.CancelledError:
        if _received:
            raise StoppedError from None
        raise
    finally:
        _reactions.pop()


def run(work: Coroutine[Any, Any, T]) -> T:
    """Unlike asyncio.run, it does not wait for threads, as a scan may be stuck in a plug-in."""
    import asyncio
    import socket

    loop = asyncio.new_event_loop()
    # A signal may land on any thread, and the loop must still wake up to run its handler.
    woken, waker = socket.socketpair()
    with woken, waker:
        waker.setblocking(False)
        loop.add_reader(woken, woken.recv, 64)
        signal.set_wakeup_fd(waker.fileno(), warn_on_full_buffer=False)
        try:
            return loop.run_until_complete(work)
        finally:
            signal.set_wakeup_fd(-1)
            loop.close()


def leave(status: int) -> NoReturn:
    """After a signal, it skips the interpreter's own wait for threads."""
    if _received:
        os._exit(status)
    sys.exit(status)
