"""Saves a running rig as things happen, off the event loop."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from plugwire.errors import PlugwireError
from plugwire.rig.model import Model
from plugwire.rig.model.events import Event, Events
from plugwire.rig.store import rescue
from plugwire.rig.store.changes import Changes
from plugwire.rig.store.encoding import Batch
from plugwire.rig.store.file import DiffersError, RigFile
from plugwire.rig.store.usage import Usage

T = TypeVar("T")

INTERVAL_SECONDS = 0.1
_LOOK_SECONDS = 1.0
"""How often a file at rest is checked, and one that failed is tried again."""
_PROBLEM = "saving"

_log = logging.getLogger(__name__)


class Saver:
    """While the rig's own file cannot take the changes, they go to a rescue copy."""

    def __init__(self, file: RigFile, model: Model, loading: asyncio.Lock, events: Events) -> None:
        """`loading` is held while slots are on their way into the engine."""
        self._file, self._model = file, model
        self._loading, self._events = loading, events
        self._changes, self._usage = Changes(model), Usage(model)
        self._rescue: RigFile | None = None
        self._rescue_changes: Changes | None = None
        self._thread = ThreadPoolExecutor(1, "rig-file")
        self._writing = asyncio.Lock()
        self._fault: str | None = None
        self._rescue_failed = False
        self._regular: asyncio.Task[None] | None = None
        events.listen(self._note)

    def _note(self, event: Event) -> None:
        self._changes.note(event)
        self._usage.note(event)
        if self._rescue_changes:
            self._rescue_changes.note(event)

    async def start(self) -> None:
        """Raises if a new file cannot be made."""
        for copy in await self._on_disk(lambda: rescue.left_behind(self._file.path)):
            cure = "open that one to go on with it, or delete it"
            message = f"{copy} holds work that could not be saved in {self._file.path}; {cure}"
            self._events.notice("warning", message)
        await self.saved()
        if not self._file.exists:
            raise PlugwireError(self._fault)
        self._regular = asyncio.create_task(self._save_regularly())

    async def _save_regularly(self) -> None:
        looked_at = time.monotonic()
        while True:
            look = time.monotonic() > looked_at + _LOOK_SECONDS
            await asyncio.gather(self.saved(look=look), asyncio.sleep(INTERVAL_SECONDS))
            if look:
                looked_at = time.monotonic()

    async def saved(self, *, look: bool = False) -> None:
        """Returns once the changes so far are on disk, or have failed to get there.

        With `look`, it also checks a file at rest, and tries again what has failed.
        """
        if look or self._changes.pending or self._writing.locked():
            # A caller that goes away must not abandon a transaction.
            await asyncio.shield(self._save(look))

    async def _save(self, look: bool) -> None:
        async with self._writing:
            if look or not self._fault:
                await self._save_to_file(look)
            if not self._fault:
                await self._drop_rescue()
                self._events.solved(_PROBLEM, f"{self._file.path} is being saved again")
            elif self._file.exists:
                if look or not self._rescue_failed:
                    await self._save_to_rescue(look)
                self._events.problem(_PROBLEM, "error", f"{self._fault}. {self._whereabouts()}")

    async def _save_to_file(self, look: bool) -> None:
        try:
            if self._fault and self._file.exists:
                await self._on_disk(self._file.probe)
            await self._bring_up_to_date(self._file, self._changes, look)
            self._fault = None
        except PlugwireError as error:
            self._fault = str(error)
        except Exception as error:
            if not self._fault:
                _log.exception("Saving failed")
            self._fault = f"cannot save {self._file.path}: {error!r}"

    async def _save_to_rescue(self, look: bool) -> None:
        try:
            if self._rescue and self._rescue_changes:
                await self._bring_up_to_date(self._rescue, self._rescue_changes, look)
            else:
                await self._begin_rescue()
            self._rescue_failed = False
        except Exception as error:
            if not self._rescue_failed:
                _log.info("The rescue copy failed: %r", error)
            self._rescue_failed = True
            if self._rescue and isinstance(error, DiffersError):
                await self._drop_rescue()
                await self._save_to_rescue(look)

    async def _begin_rescue(self) -> None:
        self._rescue_changes = changes = self._changes.for_new_file()
        self._rescue = await self._write(changes, partial(rescue.create, self._file.path))

    async def _drop_rescue(self) -> None:
        file, self._rescue = self._rescue, None
        self._rescue_changes, self._rescue_failed = None, False
        if file:
            file.scratch = True
            await self._on_disk(file.close)

    def _whereabouts(self) -> str:
        if self._rescue and not self._rescue_failed:
            return f"The whole rig is being saved as {self._rescue.path} instead"
        return "Changes are kept in memory until saving works"

    async def _bring_up_to_date(self, file: RigFile, changes: Changes, look: bool) -> None:
        if changes.pending:
            await self._write(changes, file.write)
        elif look:
            await self._on_disk(file.check)

    async def _write(self, changes: Changes, write: Callable[[Batch], T]) -> T:
        try:
            await self._await_arrivals()
            batch = changes.batch()
            result = await self._on_disk(lambda: write(batch))
        except Exception:
            changes.not_stored()
            raise
        changes.stored()
        return result

    async def _on_disk(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)

    async def _await_arrivals(self) -> None:
        """A slot that will not start is taken out again, so it must not be stored meanwhile."""
        if any(slot.number and not slot.placed for slot in self._model.slots.values()):
            async with self._loading:
                pass

    async def close(self) -> None:
        """If the file cannot take the last changes, it raises, and says where they went."""
        if self._regular:
            self._regular.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await self._regular
        self._file.scratch &= not self._usage.changed
        if self._file.exists:
            await self.saved(look=True)
        else:
            async with self._writing:
                pass  # A signal came while the file was being made.
        if self._file.scratch:
            await self._drop_rescue()
        elif self._rescue:
            await self._on_disk(self._rescue.close)
        self._thread.shutdown()
        if self._fault and self._file.exists and not self._file.scratch:
            raise PlugwireError(f"{self._fault}. {self._outcome()}")

    def _outcome(self) -> str:
        if not self._rescue:
            return "The changes since it was last saved are lost"
        saved = "All but the last changes were" if self._rescue_failed else "The whole rig was"
        return f"{saved} saved as {self._rescue.path} instead"
