"""The same API for plain scripts: an AsyncClient on a thread of its own."""

import asyncio
import functools
import threading
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from plugwire_client._address import DEFAULT_URL
from plugwire_client._async import AsyncClient, AsyncGesture
from plugwire_client._error import CLOSED, ClientError
from plugwire_client._feed import Notification
from plugwire_client._timing import collect

_P = ParamSpec("_P")
_T = TypeVar("_T")


class _LoopThread:
    """The thread that runs the client, and answers pings while the script sleeps or computes."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()
        self._lock = threading.Lock()
        self.stopped = False
        self._thread = threading.Thread(target=self._serve, name="plugwire-client", daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, _T]) -> _T:
        with self._lock:
            if self.stopped:
                work.close()
                raise ClientError(CLOSED)
            # The work sees the caller's context variables, and so its timed block.
            future = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            return future.result()
        except ClientError as error:
            # The other thread's frames would only bury the script's own line.
            raise error.with_traceback(None) from None
        except CancelledError:
            raise ClientError(CLOSED) from None
        finally:
            future.cancel()

    def stop(self) -> None:
        with self._lock:
            if not self.stopped:
                self.stopped = True
                self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    def _serve(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._stopping.wait())


def _blocking(
    method: Callable[Concatenate[Any, _P], Coroutine[Any, Any, _T]],
) -> Callable[Concatenate[Any, _P], _T]:
    @functools.wraps(method)
    def wait(self: "Client | Gesture", /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        return self._thread.run(method(self._inner, *args, **kwargs))

    return wait


class Gesture:
    """An open gesture, which holds one parameter until it ends."""

    def __init__(self, inner: AsyncGesture, thread: _LoopThread) -> None:
        self._inner, self._thread = inner, thread

    set = _blocking(AsyncGesture.set)


class Client:
    """AsyncClient without the `await`. It connects at once, and threads may share it."""

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        token: str | None = None,
        name: str | None = None,
        reconnect: bool = True,
        timeout: float = 10,
    ) -> None:
        self._inner = AsyncClient(url, token=token, name=name, reconnect=reconnect, timeout=timeout)
        self._thread = _LoopThread()
        try:
            self._thread.run(self._inner.connect())
        except BaseException:
            self._thread.stop()
            raise

    def close(self) -> None:
        try:
            with suppress(ClientError):  # It is closed already.
                self._thread.run(self._inner.close())
        finally:
            self._thread.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    call = _blocking(AsyncClient.call)
    rig = _blocking(AsyncClient.rig)
    get = _blocking(AsyncClient.get)
    set = _blocking(AsyncClient.set)
    play = _blocking(AsyncClient.play)
    record = _blocking(AsyncClient.record)
    stop = _blocking(AsyncClient.stop)
    locate = _blocking(AsyncClient.locate)
    lane = _blocking(AsyncClient.lane)
    set_lane = _blocking(AsyncClient.set_lane)
    copy_lane = _blocking(AsyncClient.copy_lane)
    simplify_lane = _blocking(AsyncClient.simplify_lane)
    set_mode = _blocking(AsyncClient.set_mode)

    @property
    def name(self) -> str | None:
        """See `AsyncClient.name`."""
        return self._inner.name

    def now(self) -> float:
        """See `AsyncClient.now`."""
        return self._inner.now()

    @contextmanager
    def gesture(self, slot: str, param: str | int, *, at: float | None = None) -> Iterator[Gesture]:
        """See `AsyncClient.gesture`."""
        gesture = AsyncGesture(self._inner, slot, param)
        try:
            self._thread.run(gesture._hold(at))
            yield Gesture(gesture, self._thread)
        finally:
            with suppress(ClientError):  # Closing has ended it.
                self._thread.run(gesture._release())

    @contextmanager
    def timed(self, at: float | None = None) -> Iterator[None]:
        """See `AsyncClient.timed`."""
        with collect(self._inner, at) as block:
            yield
        self._thread.run(self._inner._send(block.requests))

    def notifications(self, *methods: str, timeout: float | None = None) -> Iterator[Notification]:
        """See `AsyncClient.notifications`."""

        async def subscribe() -> AsyncIterator[Notification]:
            return self._inner.notifications(*methods, timeout=timeout)

        feed = self._thread.run(subscribe())

        async def receive() -> Notification | None:
            return await anext(feed, None)

        def wait() -> Notification | None:
            try:
                return self._thread.run(receive())
            except ClientError:
                if self._thread.stopped:
                    return None
                raise

        return iter(wait, None)
