"""Takes the files that remotes send to the library, part by part and off the event loop."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from plugwire import library
from plugwire.errors import PlugwireError
from plugwire.rig.model import Remote

T = TypeVar("T")

MOST_UNFINISHED = 8
"""For each remote."""
IDLE_SECONDS = 600.0

_Key = tuple[Remote, str]


class Received(NamedTuple):
    """How far an upload has got."""

    name: str
    received: int
    done: bool


class Uploads:
    """The unfinished uploads. Only their own thread changes them, so parts keep their order."""

    def __init__(
        self, remotes: Mapping[str, Remote], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._remotes, self._clock = remotes, clock
        self._drafts: dict[_Key, tuple[library.Draft, float]] = {}
        """Each with the time of its latest part."""
        self._thread = ThreadPoolExecutor(1, "uploads")

    async def receive(
        self, remote: Remote, name: str, offset: int, size: int, pieces: Iterable[bytes]
    ) -> Received:
        """Stores one part. Offset 0 starts afresh, and a refusal ends the upload."""
        key = remote, library.check_name(name)
        return await self._on_disk(lambda: self._store(key, offset, size, pieces))

    async def cancel(self, remote: Remote, name: str) -> bool:
        """Returns whether the remote was sending a file of that name."""
        key = remote, library.check_name(name)
        return await self._on_disk(lambda: self._discard(key))

    def sweep(self) -> None:
        self._thread.submit(library.sweep)

    def tick(self) -> None:
        """Drops the uploads of remotes that have left or have long been silent."""
        for key, (_, heard_at) in self._drafts.copy().items():
            remote = key[0]
            gone = self._remotes.get(remote.name) is not remote
            if gone or self._clock() > heard_at + IDLE_SECONDS:
                self._thread.submit(self._discard, key)

    async def close(self) -> None:
        await self._on_disk(lambda: [self._discard(key) for key in list(self._drafts)])
        self._thread.shutdown(wait=False, cancel_futures=True)

    async def _on_disk(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)

    def _store(self, key: _Key, offset: int, size: int, pieces: Iterable[bytes]) -> Received:
        with contextlib.ExitStack() as ending:
            ending.callback(self._discard, key)
            draft = self._draft(key, offset, size)
            self._drafts[key] = draft, self._clock()
            for piece in pieces:
                draft.write(piece)
            if draft.received == size:
                return Received(draft.publish(), size, done=True)
            ending.pop_all()
            return Received(draft.name, draft.received, done=False)

    def _draft(self, key: _Key, offset: int, size: int) -> library.Draft:
        remote, name = key
        if offset == 0:
            self._discard(key)
            if sum(sender is remote for sender, _ in self._drafts) >= MOST_UNFINISHED:
                raise PlugwireError(f"{MOST_UNFINISHED} uploads are unfinished; finish one first")
            return library.Draft(name, size)
        if key not in self._drafts:
            raise PlugwireError(f"no upload of {name} is under way; start again at offset 0")
        draft, _ = self._drafts[key]
        if (draft.received, draft.size) != (offset, size):
            due = f"offset {draft.received} and size {draft.size}"
            raise PlugwireError(f"the next part of {name} has {due}; start again at offset 0")
        return draft

    def _discard(self, key: _Key) -> bool:
        if found := self._drafts.pop(key, None):
            found[0].close()
        return found is not None
