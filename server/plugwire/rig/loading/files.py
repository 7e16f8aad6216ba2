"""What users do with the files of slots, and with the library that those come from."""

import asyncio
from dataclasses import replace
from functools import partial
from pathlib import Path

from plugwire import library
from plugwire.errors import PlugwireError
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.model import Document, Slot, SlotFile, Step


class Files:
    """Chooses slots' files, loads missing ones that turn up, and guards those in use."""

    def __init__(self, document: Document, sync: RackSync) -> None:
        self._model, self._history = document.model, document.history
        self._sync, self._slot_files = sync, sync.loader.files

    async def choose(
        self, slot_name: str, key: str, name: str | None, *, undoable: bool = True
    ) -> None:
        """Gives a slot a file from the library, or none. After a refusal it has the earlier one."""
        async with self._history.lock, self._sync.lock:
            slot = self._model.slot(slot_name)
            entry = slot.file(key)
            before = replace(entry)
            path = None if name is None else await asyncio.to_thread(library.require, name)
            if slot.number:
                await self._slot_files.give(slot.number, entry, str(path) if path else None)
            entry.file = library.check_name(path.name) if path else None
            entry.external = entry.lent = entry.fault = None
            if slot.number and not path:
                self._slot_files.take(entry, entry.path)  # It may fall back on a file of its own.
            slot.state_refused = False
            if undoable and (before.file, before.external) != (entry.file, entry.external):
                undo, redo = (partial(self._go_back, slot, to) for to in (before, replace(entry)))
                self._history.add(Step(f"{entry.title} of {slot.name}", undo, redo))
            await self._changed(slot)

    async def lend(self, slot_name: str, key: str, path: Path) -> None:
        """Gives a slot a file from anywhere, for a rig that is not saved."""
        async with self._sync.lock:
            slot = self._model.slot(slot_name)
            slot.require_running()
            await self._slot_files.give(slot.number, entry := slot.file(key), str(path))
            entry.file, entry.external, entry.lent, entry.fault = None, path.name, str(path), None
            await self._changed(slot)

    async def _go_back(self, slot: Slot, earlier: SlotFile) -> None:
        """A file that has left the library since comes back as missing."""
        async with self._sync.lock:
            if not (entry := slot.files.get(earlier.key)):
                return
            if slot.number and earlier.external:
                await self._slot_files.give(slot.number, entry, earlier.path)
            entry.file, entry.external, entry.fault = earlier.file, earlier.external, None
            if slot.number and entry.listed:
                await self._slot_files.deliver(slot.number, entry)
            await self._changed(slot)

    async def _changed(self, slot: Slot) -> None:
        self._slot_files.announce(slot)
        await self._sync.states.snapshot(slot)

    def _uses_of(self, name: str) -> list[tuple[Slot, SlotFile]]:
        return [
            (slot, entry)
            for slot in self._model.slots.values()
            for entry in slot.listed_files
            if entry.file and library.folded(entry.file) == library.folded(name)
        ]

    async def turned_up(self, name: str) -> None:
        """Loads a new file of the library into the slots that miss it."""
        refusing = set()
        async with self._sync.lock:
            for slot, entry in self._uses_of(name):
                if entry.fault and slot.number:
                    entry.path = None
                    await self._slot_files.deliver(slot.number, entry)
                    await self._changed(slot)
                    refusing |= {slot} if slot.state_refused else set()
        # The lack of this file may be why they refused their states.
        for slot in refusing:
            await self._sync.reload(slot)

    async def remove(self, name: str) -> None:
        """Deletes a file from the library, unless a slot has loaded it or waits to."""
        async with self._sync.lock:
            uses = [f"{s.name}/{entry.key}" for s, entry in self._uses_of(name) if not entry.fault]
            if library.folded(name) in {library.folded(c.file) for c in self._model.kept_input}:
                raise PlugwireError(f"{name} holds this rig's kept input; clear that first")
            if uses:
                raise PlugwireError(f"{name} is used by {', '.join(uses[:5])}; drop it there first")
            await asyncio.to_thread(library.remove, name)
