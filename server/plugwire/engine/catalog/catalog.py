"""Lists the installed plug-ins, without running their code in this process."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

from plugwire.builtin import BUILTINS
from plugwire.engine.catalog import scanner
from plugwire.engine.catalog.scan_cache import ScanCache
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.vst3 import discovery
from plugwire.hosting import PluginInfo

ENTRY_POINT_GROUP = "plugwire.processors"

_BUNDLE_SPEC = re.compile(r"(.*?\.vst3)[/\\]*(?::(.+))?", re.IGNORECASE | re.DOTALL)
_FILE_SPEC = re.compile(r"(.*\.py)(?::([^:/\\]*))?", re.DOTALL)
_SEE_LIST = "`plugwire plugins` lists them all"


class Catalog:
    """The installed plug-ins, scanned on demand.

    Every call may block on a child process. Use it from one thread at a time.
    """

    def __init__(
        self, extra_folders: Sequence[Path] = (), *, time_limit: float = scanner.TIME_LIMIT
    ) -> None:
        self.failures: dict[str, str] = {}
        """Location to reason, for what could not be scanned."""
        self._extra_folders = [Path(folder).expanduser().absolute() for folder in extra_folders]
        self._time_limit = time_limit
        self._cache = ScanCache()

    def scan(self) -> list[PluginInfo]:
        """Built-ins, extra folders, entry points, default folders; each class ID's first only."""
        self.failures = {}
        locations = [
            *_bundles(self._extra_folders),
            *_entry_points(),
            *_bundles(discovery.default_folders()),
        ]
        plugins = dict(BUILTINS)
        for info in self._describe(locations):
            plugins.setdefault(info.class_id, info)
        return list(plugins.values())

    def resolve(self, spec: str) -> PluginInfo:
        """Takes what `installed` does, `path.vst3`, `path.vst3:Class Name` or `file.py:Class`."""
        if match := _FILE_SPEC.fullmatch(spec):
            path = _existing(match[1])
            if not match[2]:
                raise PlugwireError(f"{match[1]} needs a class; write it as {match[1]}:ClassName")
            return self._demand(f"{path}:{match[2]}")[0]
        if match := _BUNDLE_SPEC.fullmatch(spec):
            plugins = self._demand(str(_existing(match[1])))
            if info := _named(plugins, match[2]) if match[2] else plugins[0]:
                return info
            names = [info.name for info in plugins]
            raise UnknownNameError("plug-in", match[2], names, f"looked in {match[1]}")
        return self.installed(spec)

    def installed(self, name_or_class_id: str) -> PluginInfo:
        """A built-in, or what a scan finds, in any letter case. Never a path."""
        folded = name_or_class_id.casefold()
        if folded in BUILTINS:
            return BUILTINS[folded]
        if folded.startswith("builtin:"):
            raise UnknownNameError("built-in", name_or_class_id, BUILTINS)
        bundles = _bundles([*self._extra_folders, *discovery.default_folders()])
        namesakes = [bundle for bundle in bundles if Path(bundle).stem.casefold() == folded]
        likely = self._describe(namesakes, retry=True)
        if info := _named(likely, folded):
            return info
        failed = [bundle for bundle in namesakes if bundle in self.failures]
        if failed:
            raise self._failure(failed[0])
        plugins = self.scan()
        if info := _named(plugins, folded) or next(iter(likely), None):
            return info
        names = [info.class_id if info.class_id in BUILTINS else info.name for info in plugins]
        raise UnknownNameError("plug-in", name_or_class_id, names, _SEE_LIST)

    def find(self, class_id: str) -> PluginInfo | None:
        """The installed plug-in with that class ID, or else one that replaces it."""
        if class_id in BUILTINS:
            return BUILTINS[class_id]
        plugins, folded = self.scan(), class_id.casefold()
        same = [info for info in plugins if info.class_id.casefold() == folded]
        successors = [info for info in plugins if folded in map(str.casefold, info.replaces)]
        return next(iter(same + successors), None)

    def find_nearby(self, plugin: PluginInfo) -> PluginInfo | None:
        """The same class in an extra folder, or else where it was. It scans nothing else."""
        locations = _bundles(self._extra_folders)
        location = plugin.location
        path = Path(location if plugin.kind == "vst3" else location.rpartition(":")[0])
        if os.access(path, os.F_OK) if path.is_absolute() else location in _entry_points():
            locations.append(location)
        folded = plugin.class_id.casefold()
        return next((p for p in self._describe(locations) if p.class_id.casefold() == folded), None)

    def _demand(self, location: str) -> list[PluginInfo]:
        plugins = self._describe([location], retry=True)
        if not plugins:
            raise self._failure(location)
        return plugins

    def _failure(self, location: str) -> PlugwireError:
        reason = self.failures[location]
        path = location if scanner.is_bundle(location) else location.rpartition(":")[0]
        return PlugwireError(reason if path in reason else f"{location}: {reason}")

    def _describe(self, locations: Iterable[str], retry: bool = False) -> list[PluginInfo]:
        """With `retry`, what once crashed or hung gets another chance."""
        cached = {location: self._cache.get(location) for location in locations}
        scans = {key: scan for key, scan in cached.items() if scan and not (retry and scan.error)}
        if missing := [location for location in cached if location not in scans]:
            fresh = scanner.scan(missing, self._time_limit)
            self._cache.update(fresh)
            scans |= fresh
        for location, scan in scans.items():
            if scan.error:
                self.failures[location] = scan.error
            else:
                self.failures.pop(location, None)
        return [info for location in cached for info in scans[location].plugins]


def named_path(spec: str) -> Path | None:
    """The file or the bundle that `resolve` would open, if it is there."""
    if match := _FILE_SPEC.fullmatch(spec) or _BUNDLE_SPEC.fullmatch(spec):
        with contextlib.suppress(PlugwireError):
            return _existing(match[1])
    return None


def _entry_points() -> list[str]:
    found = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return sorted(entry_point.value.replace(" ", "") for entry_point in found)


def _bundles(folders: Iterable[Path]) -> list[str]:
    # One folder at a time, since their order decides which of two copies wins.
    found = (str(bundle) for folder in folders for bundle in discovery.find_bundles([folder]))
    return list(dict.fromkeys(found))


def _named(plugins: Sequence[PluginInfo], name: str) -> PluginInfo | None:
    folded = name.casefold()
    by_id = [info for info in plugins if info.class_id.casefold() == folded]
    by_name = [info for info in plugins if info.name.casefold() == folded]
    return next(iter(by_id + by_name), None)


def _existing(text: str) -> Path:
    try:
        path = Path(text).expanduser().absolute()
        if path.exists():
            # The last part stays as typed: a link's target need not end in .vst3 or .py.
            return path.parent.resolve() / path.name
    except (OSError, RuntimeError, ValueError):
        pass
    raise PlugwireError(f"there is nothing at {text[:200]!r}; check the path")
