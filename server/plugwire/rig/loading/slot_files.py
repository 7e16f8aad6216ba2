"""Keeps the files that plug-ins have in step with those that the rig names."""

import asyncio
import os
import re
from pathlib import Path

from plugwire import library
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.hosting import FileProperty
from plugwire.names import slug, unique
from plugwire.rig.link import EngineLostError, Link
from plugwire.rig.model import Document, Slot, SlotFile
from plugwire.rig.model.events import Event, RigChanged, SlotChanged

_NOT_THERE = "is not in the library; upload it, or choose another"


def _key_for(file_id: str) -> str:
    """From the ID's last word, which outlasts a change of the title."""
    return slug(re.split("[#/:]", file_id.rstrip("#/"))[-1]) or "file"


class SlotFiles:
    """Gives plug-ins their files, follows their own changes, and reports the missing ones."""

    def __init__(self, document: Document, link: Link) -> None:
        self._model, self._events, self._link = document.model, document.events, link
        self._folders: set[str] = set()
        """The library's path, as it is given and with its links resolved."""
        self._problems: set[str] = set()
        self._events.listen(self._hear)

    async def restored(
        self, slot: Slot, number: int, reported: list[FileProperty]
    ) -> dict[str, SlotFile]:
        """The slot's files once a new load has them. They outrank its state, which may be older."""
        if not self._folders:
            folder = library.folder()
            self._folders = {str(folder), await asyncio.to_thread(os.path.realpath, folder)}
        files = self._matched(slot.copy_of_files(), reported)
        for found in reported:
            entry = next(entry for entry in files.values() if entry.id == found.id)
            if entry.key not in slot.files or (entry.external and not entry.lent):
                self.take(entry, found.path)
            entry.path = found.path
            await self.deliver(number, entry)
        return files

    async def deliver(self, number: int, entry: SlotFile) -> None:
        """Makes that load have the entry's file. If it cannot, the entry gets a `fault`."""
        path, entry.fault = entry.path if entry.external else None, None
        try:
            if entry.lent:
                path = entry.lent
            elif entry.file:
                found = await asyncio.to_thread(library.find, entry.file)
                if found is None:
                    entry.fault = f"{entry.file} {_NOT_THERE}"
                elif self._name_of(entry.path) == library.check_name(found.name):
                    return
                path = str(found) if found else None
            if path != entry.path:
                await self.give(number, entry, path)
        except EngineLostError:
            raise
        except PlugwireError as error:
            entry.fault = entry.fault or (str(error) if path or entry.file else None)
        if not (entry.file or entry.lent):
            self.take(entry, entry.path)

    async def give(self, number: int, entry: SlotFile, path: str | None) -> None:
        """Has a plug-in load a file, or drop it. Its refusal is passed on without our paths."""
        try:
            reported = await self._link.call(Service.set_file, number, entry.id, path)
        except EngineLostError:
            raise
        except PlugwireError as error:
            cause = str(error)
            for folder in sorted(self._folders, key=len, reverse=True):
                cause = cause.replace(folder + os.sep, "")
            action = f"load {Path(path).name}" if path else f"drop its {entry.key}"
            raise PlugwireError(f"the plug-in cannot {action}: {cause}") from None
        entry.path = next((found.path for found in reported if found.id == entry.id), path)

    def follow(self, slot: Slot, reported: list[FileProperty]) -> list[SlotFile]:
        """Takes in what a preset or the plug-in has changed. Returns the newly named files."""
        before, renamed = slot.copy_of_files(), []
        slot.files = self._matched(slot.files, reported)
        paths = {found.id: found.path for found in reported}
        for entry in slot.listed_files:
            if (path := paths[entry.id]) == entry.path:
                continue
            entry.path = path
            # A plug-in that falls back on a file of its own must not cost the missing one's name.
            if self._name_of(path) or not entry.fault:
                self.take(entry, path)
                renamed += [entry] if entry.file else []
        if slot.files != before:
            self.announce(slot)
        return renamed

    async def verify(self, slot: Slot, entry: SlotFile) -> None:
        """A preset may name a file that this library lacks."""
        name = entry.file
        if name and not await asyncio.to_thread(library.find, name) and entry.file == name:
            entry.fault = f"{name} {_NOT_THERE}"
            self.announce(slot)

    def announce(self, slot: Slot) -> None:
        self._events.emit(SlotChanged(slot))
        self._events.emit(RigChanged())

    def _matched(
        self, files: dict[str, SlotFile], reported: list[FileProperty]
    ) -> dict[str, SlotFile]:
        """Keys never change, and a file that the plug-in no longer takes is remembered."""
        known = {entry.id: entry for entry in files.values()}
        matched: dict[str, SlotFile] = {}
        for found in reported:
            entry = known.pop(found.id, None)
            entry = entry or SlotFile(unique(_key_for(found.id), {*files, *matched}), found.id)
            entry.title, entry.endings, entry.listed = found.title, found.endings, True
            matched[entry.key] = entry
        for entry in known.values():
            if entry.file:
                entry.listed, matched[entry.key] = False, entry
        return matched

    def _name_of(self, path: str | None) -> str | None:
        """Its name in the library, if that is where it is."""
        folder, name = os.path.split(path or "")
        inside = folder in self._folders and library.is_safe(name)
        return library.check_name(name) if inside else None

    def take(self, entry: SlotFile, path: str | None) -> None:
        """Makes the entry show the file at that path."""
        entry.file, entry.fault, entry.lent = self._name_of(path), None, None
        entry.external = None
        if path and not entry.file:
            entry.external = Path(path).name.encode(errors="replace").decode()

    def _hear(self, event: Event) -> None:
        if not isinstance(event, RigChanged | SlotChanged):
            return
        faults = {
            f"file {slot.name}/{key}": f"the slot {slot.name} lacks its {key}: {entry.fault}"
            for slot in self._model.slots.values()
            for key, entry in slot.files.items()
            if entry.listed and entry.fault
        }
        ended, self._problems = self._problems.difference(faults), set(faults)
        for key in ended:
            self._events.solved(key)
        for key, message in faults.items():
            self._events.problem(key, "warning", message)
