"""Saves a running rig as things happen, off the event loop."""

import asyncio
import contextlib
import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.rig.events import BindingsChanged, Event, Events, HistoryChanged, SpanGrew
from plugwire.rig.model import Model
from plugwire.rig.store.changes import Changes
from plugwire.rig.store.file import RigFile, scratch_path

INTERVAL_SECONDS = 0.1
_RETRY_SECONDS = 1.0

_log = logging.getLogger(__name__)


def _put_aside(model: Model) -> Path:
    with RigFile(scratch_path(), create=True) as spare:
        spare.write(Changes(model).batch())
    return spare.path


class Saver:
    def __init__(self, file: RigFile, model: Model, loading: asyncio.Lock, events: Events) -> None:
        """`loading` is held while slots are on their way into the engine."""
        self._file, self._model = file, model
        self._loading, self._events = loading, events
        self._changes = Changes(model)
        self._thread = ThreadPoolExecutor(1, "rig-file")
        self._writing = asyncio.Lock()
        self._fault: str | None = None
        self._regular: asyncio.Task[None] | None = None
        events.listen(self._note)

    def _note(self, event: Event) -> None:
        self._changes.note(event)
        if isinstance(event, HistoryChanged | SpanGrew | BindingsChanged):
            self._file.scratch = False

    async def start(self) -> None:
        """Raises if a new file cannot be made."""
        await self.saved()
        if not self._file.exists:
            raise PlugwireError(self._fault)
        self._regular = asyncio.create_task(self._save_regularly())

    async def _save_regularly(self) -> None:
        while True:
            pause = _RETRY_SECONDS if self._fault else INTERVAL_SECONDS
            await asyncio.gather(self.saved(), asyncio.sleep(pause))

    async def saved(self) -> None:
        """Returns once the changes so far are on disk, or have failed to get there."""
        if self._changes.pending or self._writing.locked():
            # A caller that goes away must not abandon a transaction.
            await asyncio.shield(self._save())

    async def _save(self) -> None:
        async with self._writing:
            if not self._changes.pending:
                return
            try:
                await self._await_arrivals()
                loop, batch = asyncio.get_running_loop(), self._changes.batch()
                await loop.run_in_executor(self._thread, self._file.write, batch)
            except Exception as error:
                self._changes.not_stored()
                self._failed(error)
            else:
                self._changes.stored()
                if self._fault:
                    self._fault = None
                    self._events.notice("info", f"{self._file.path} is being saved again")

    async def _await_arrivals(self) -> None:
        """A slot that will not start is taken out again, so it must not be stored meanwhile."""
        if any(slot.number and not slot.placed for slot in self._model.slots.values()):
            async with self._loading:
                pass

    def _failed(self, error: Exception) -> None:
        first, expected = self._fault is None, isinstance(error, PlugwireError)
        self._fault = str(error) if expected else f"cannot save {self._file.path}: {error!r}"
        if first and not expected:
            _log.error("Saving failed", exc_info=error)
        if first and self._file.exists:
            kept = "Changes are kept in memory until saving works"
            self._events.notice("error", f"{self._fault}. {kept}")

    async def close(self) -> None:
        """If the file cannot take the last changes, it raises, and says where they went."""
        if self._regular:
            self._regular.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await self._regular
        await self.saved()
        self._thread.shutdown()
        if self._fault and self._file.exists and not self._file.scratch:
            raise PlugwireError(f"{self._fault}. {self._rescue()}")

    def _rescue(self) -> str:
        try:
            spare = _put_aside(self._model)
        except PlugwireError:
            return "The changes since it was last saved are lost"
        return f"The whole rig was saved as {spare} instead"
