"""Finds plug-ins without holding up the event loop."""

import asyncio
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from plugwire.builtin import BUILTINS
from plugwire.engine.catalog import Catalog
from plugwire.errors import PlugwireError
from plugwire.hosting import PluginInfo

T = TypeVar("T")


class Finder:
    def __init__(self, extra_folders: Sequence[Path] = ()) -> None:
        self._catalog = Catalog(extra_folders)
        self._lock = asyncio.Lock()

    async def _ask(self, question: Callable[[], T]) -> T:
        async with self._lock:
            return await asyncio.to_thread(question)

    async def scan(self) -> tuple[list[PluginInfo], dict[str, str]]:
        """With the reason for each bundle that failed."""
        return await self._ask(lambda: (self._catalog.scan(), dict(self._catalog.failures)))

    async def resolve(self, spec: str) -> PluginInfo:
        """For the command line, which may name paths."""
        return await self._ask(lambda: self._catalog.resolve(spec))

    async def installed(self, name: str) -> PluginInfo:
        """For remotes, which may not."""
        return await self._ask(lambda: self._catalog.installed(name))

    async def stored(self, plugin: PluginInfo) -> PluginInfo:
        """What stands, on this machine, for a plug-in that a rig names."""
        return await self._ask(lambda: self._stored(plugin))

    def _stored(self, plugin: PluginInfo) -> PluginInfo:
        nearby = None if plugin.class_id in BUILTINS else self._catalog.find_nearby(plugin)
        if found := nearby or self._catalog.find(plugin.class_id):
            return found
        if not Path(plugin.location).is_absolute():
            raise PlugwireError(f"{plugin.name} is not installed")
        is_bundle = plugin.kind == "vst3"
        if is_bundle and not Path(plugin.location).exists():
            raise PlugwireError(
                f"{plugin.name} is not installed; install it, or name its folder with --plugin-path"
            )
        return self._catalog.resolve(
            f"{plugin.location}:{plugin.class_id}" if is_bundle else plugin.location
        )
