"""Linux's IRunLoop, on asyncio: the file descriptors and timers of one module."""

import asyncio
import os
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

from plugwire.formats.vst3.interfaces import EVENT_HANDLER, TIMER_HANDLER
from plugwire.formats.vst3.objects import Reference
from plugwire.system.vst3 import FAILURES, FALSE, OK

Guard = Callable[[], AbstractContextManager[None]]


@dataclass(eq=False)
class _Watch:
    handler: Reference
    fd: int


@dataclass(eq=False)
class _Timer:
    handler: Reference
    seconds: float
    pending: asyncio.TimerHandle | None = None


class RunLoop:
    """Calls a module's handlers when their descriptors are ready or their timers are due.

    Make it on the loop's thread. Plug-ins may register and unregister anywhere, even mid-call.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop, guard: Guard) -> None:
        self._loop = loop
        self._guard = guard
        self._thread = threading.get_ident()
        self._lock = threading.RLock()
        self._watches: list[_Watch] = []
        self._timers: list[_Timer] = []

    @property
    def in_use(self) -> bool:
        return bool(self._watches or self._timers)

    def watch(self, address: int, fd: int) -> int:
        try:
            os.fstat(fd)
        except OSError:
            return FAILURES.invalid_argument
        watch = _Watch(Reference(address, EVENT_HANDLER), fd)
        watch.handler.add_ref()
        with self._lock:
            self._watches.append(watch)
        self._on_loop(lambda: self._update_reader(fd))
        return OK

    def unwatch(self, address: int) -> int:
        with self._lock:
            ended = [watch for watch in self._watches if watch.handler.address == address]
            self._watches = [watch for watch in self._watches if watch not in ended]
        self._on_loop(lambda: self._cancel(ended, []))
        for watch in ended:
            watch.handler.release()
        return OK if ended else FALSE

    def start_timer(self, address: int, milliseconds: int) -> int:
        timer = _Timer(Reference(address, TIMER_HANDLER), max(milliseconds, 1) / 1000)
        timer.handler.add_ref()
        with self._lock:
            self._timers.append(timer)
        self._on_loop(lambda: self._schedule(timer))
        return OK

    def stop_timer(self, address: int) -> int:
        with self._lock:
            ended = [timer for timer in self._timers if timer.handler.address == address]
            self._timers = [timer for timer in self._timers if timer not in ended]
        self._on_loop(lambda: self._cancel([], ended))
        for timer in ended:
            timer.handler.release()
        return OK if ended else FALSE

    def close(self) -> None:
        """Forgets what an exited module left registered, without calling into its code."""
        with self._lock:
            watches, timers = self._watches, self._timers
            self._watches, self._timers = [], []
        self._on_loop(lambda: self._cancel(watches, timers))

    def _on_loop(self, action: Callable[[], None]) -> None:
        if self._loop.is_closed():
            return
        # At once where possible: a plug-in closes its descriptor right after unregistering it.
        if threading.get_ident() == self._thread:
            action()
        else:
            self._loop.call_soon_threadsafe(action)

    def _cancel(self, watches: list[_Watch], timers: list[_Timer]) -> None:
        for watch in watches:
            self._update_reader(watch.fd)
        for timer in timers:
            if timer.pending:
                timer.pending.cancel()

    def _update_reader(self, fd: int) -> None:
        # Removed first, as the number may by now belong to another file.
        self._loop.remove_reader(fd)
        if any(watch.fd == fd for watch in self._watches):
            self._loop.add_reader(fd, self._on_readable, fd)

    def _schedule(self, timer: _Timer) -> None:
        if timer in self._timers:
            timer.pending = self._loop.call_later(timer.seconds, self._on_timer, timer)

    def _on_readable(self, fd: int) -> None:
        for watch in [watch for watch in self._watches if watch.fd == fd]:
            self._call(watch, "on_readable", fd)

    def _on_timer(self, timer: _Timer) -> None:
        self._call(timer, "on_timer")
        self._schedule(timer)

    def _call(self, entry: _Watch | _Timer, method: str, *arguments: int) -> None:
        with self._guard():
            with self._lock:
                if entry not in self._watches and entry not in self._timers:
                    return
                # This reference keeps a handler that unregisters itself alive until it returns.
                entry.handler.add_ref()
            getattr(entry.handler, method)(*arguments)
            entry.handler.release()
