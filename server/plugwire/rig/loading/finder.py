"""Finds plug-ins without holding up the event loop."""

import asyncio
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from plugwire.builtin import BUILTINS
from plugwire.engine.catalog.catalog import Catalog, named_path
from plugwire.engine.catalog.scanner import is_bundle
from plugwire.errors import PlugwireError
from plugwire.hosting import PluginInfo
from plugwire.rig.loading.trust import Trust, code_path

T = TypeVar("T")


class Finder:
    """The plug-in catalog, behind coroutines."""

    def __init__(self, extra_folders: Sequence[Path] = (), specs: Sequence[str] = ()) -> None:
        """Both come from the command line, so rigs may use the paths in them from now on."""
        folders = [Path(folder).expanduser() for folder in extra_folders]
        self._trust = Trust([*folders, *filter(None, map(named_path, specs))])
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
        if plugin.kind == "lv2":
            return self._stored_lv2(plugin)
        location, path = self._trust.vouch(plugin.location), code_path(plugin.location)
        # The catalog would open any path, but takes a module only if it is an entry point.
        harmless = "" if "/" in plugin.location else plugin.location
        checked = replace(plugin, location=location or harmless)
        nearby = None if plugin.class_id in BUILTINS else self._catalog.find_nearby(checked)
        if found := nearby or self._catalog.find(plugin.class_id):
            return found
        if path is None:
            raise PlugwireError(f"{plugin.name} is not installed")
        bundle = is_bundle(plugin.location)
        if bundle and not (os.access(path, os.F_OK) and plugin.class_id.isalnum()):
            raise _not_installed(plugin)
        if location is None:
            raise _not_allowed(path)
        return self._catalog.resolve(f"{location}:{plugin.class_id}" if bundle else location)

    def _stored_lv2(self, plugin: PluginInfo) -> PluginInfo:
        bundle = self._trust.vouch_lv2(plugin.location)
        if found := self._catalog.lv2.find(plugin.class_id, bundle):
            return found
        path = Path(plugin.location)
        if bundle is None and "\0" not in plugin.location and os.access(path, os.F_OK):
            raise _not_allowed(path)
        raise _not_installed(plugin)


def _not_installed(plugin: PluginInfo) -> PlugwireError:
    return PlugwireError(
        f"{plugin.name} is not installed; install it, or name its folder with --plugin-path"
    )


def _not_allowed(path: Path) -> PlugwireError:
    return PlugwireError(
        f"{path} was not run, since you have not allowed it; if you trust it, "
        "name it once with --plugin, or its folder with --plugin-path"
    )
