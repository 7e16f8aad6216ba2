"""Runs one render at a time for the remotes, and holds its file until the next."""

import asyncio
import contextlib
import logging
import os
import shutil
import tempfile
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from plugwire import library
from plugwire.errors import PlugwireError
from plugwire.rig.model import new_number
from plugwire.system.files import read_at, try_lock
from plugwire.tasks import Tasks

Progress = Callable[[float, float], None]
"""Gets the seconds done and due."""
Work = Callable[[Path, Progress], Awaitable[None]]

PART_BYTES = 2**19

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Render:
    """It is running until it has a size or an error."""

    id: int
    name: str
    done: float = 0.0
    due: float = 0.0
    size: int | None = None
    error: str | None = None

    def advance(self, done: float, due: float) -> None:
        self.done, self.due = done, due


def _folder() -> Path:
    return platformdirs.user_cache_path("plugwire", appauthor=False) / "renders"


def _sweep() -> None:
    """Deletes what servers that were killed have left. A live one holds a lock on its own."""
    for lock in _folder().glob("*/lock"):
        with contextlib.suppress(OSError), lock.open("r+b") as file:
            if file.read(1) and try_lock(file.fileno()):
                shutil.rmtree(lock.parent)


@contextlib.contextmanager
def _workshop(size: float) -> Iterator[Path]:
    """A private folder, with room for that many bytes."""
    _folder().mkdir(parents=True, exist_ok=True)
    _sweep()
    if shutil.disk_usage(_folder()).free < size + library.SPARE_BYTES:
        raise PlugwireError(f"the disk lacks {size / 2**20:.0f} MB for the render; make room on it")
    with (
        tempfile.TemporaryDirectory(dir=_folder(), ignore_cleanup_errors=True) as folder,
        Path(folder, "lock").open("wb", buffering=0) as lock,
    ):
        try_lock(lock.fileno())
        lock.write(b"\n")
        yield Path(folder)


class Renders:
    """The latest render. Once whole, its file has no name, so nothing can leave it behind."""

    def __init__(self) -> None:
        self.latest: Render | None = None
        self._descriptor: int | None = None
        self._running = Tasks()

    def start(self, name: str, size: float, work: Work) -> Render:
        """`size` is about how many bytes it will take."""
        if self._running:
            raise PlugwireError("a render is running; wait for it, or discard it")
        self._drop_file()
        self.latest = render = Render(new_number(), name)
        self._running.start(self._run(render, size, work))
        return render

    async def _run(self, render: Render, size: float, work: Work) -> None:
        stack = contextlib.ExitStack()
        try:
            path = await asyncio.to_thread(stack.enter_context, _workshop(size)) / render.name
            await work(path, render.advance)
            self._descriptor = os.open(path, os.O_RDONLY)
            size = os.fstat(self._descriptor).st_size
        except PlugwireError as error:
            render.error = str(error)
        except Exception as error:
            _log.exception("A render failed")
            cause = error.strerror if isinstance(error, OSError) else "the log has the details"
            render.error = f"the render failed: {cause}"
        finally:
            await asyncio.to_thread(stack.close)
        if render.error is None:
            render.size = int(size)

    async def read(self, number: int, offset: int) -> bytes:
        render = self.latest
        if render is None or render.id != number:
            raise PlugwireError("that render has been discarded or replaced; start another")
        if render.size is None or self._descriptor is None:
            raise PlugwireError(render.error or "the render is still running; wait for its size")
        return await asyncio.to_thread(_part, os.dup(self._descriptor), min(offset, render.size))

    async def discard(self) -> None:
        """Ends it if it runs."""
        if self.latest is None:
            await self._running.finished()
            return
        self.latest = None
        await self._running.cancel()
        if self.latest is None:
            self._drop_file()

    def _drop_file(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            # Freeing a large file takes the system a while.
            asyncio.get_running_loop().run_in_executor(None, os.close, descriptor)


def _part(descriptor: int, offset: int) -> bytes:
    try:
        return read_at(descriptor, PART_BYTES, offset)
    finally:
        os.close(descriptor)
