"""Lists the installed plug-ins, without running their code in this process."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

from plugwire.builtin import BUILTINS
from plugwire.engine.catalog import scanner
from plugwire.engine.catalog.lv2_catalog import LACK, PREFIX, Lv2Catalog
from plugwire.engine.catalog.scan_cache import ScanCache
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.lv2 import discovery as lv2_discovery
from plugwire.formats.vst3 import discovery
from plugwire.hosting import PluginInfo

ENTRY_POINT_GROUP = "plugwire.processors"

_BUNDLE_SPEC = re.compile(r"(.*?\.vst3)[/\\]*(?::(.+))?", re.IGNORECASE | re.DOTALL)
_FILE_SPEC = re.compile(r"(.*\.py)(?::([^:/\\]*))?", re.DOTALL)
_LV2_SPEC = re.compile(r"(?!\w+://)(.*?\.lv2)[/\\]*(?::.+)?", re.IGNORECASE | re.DOTALL)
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
        self._cache = ScanCache("scans-2.json")
        self.lv2 = Lv2Catalog(self._extra_folders, time_limit)

    def scan(self) -> list[PluginInfo]:
        """All that can be used, with the LV2 plug-ins last."""
        plugins, lv2 = self._scan_without_lv2(), self.lv2.scan()
        self.failures |= lv2.failures()
        return plugins + lv2.usable()

    def _scan_without_lv2(self) -> list[PluginInfo]:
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
        """Takes what `installed` does, a bundle's path, `BUNDLE:Class Name` or `file.py:Class`."""
        if spec.startswith(PREFIX):
            return self.installed(spec)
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
        if found := _lv2_bundle(spec):
            return self.lv2.in_bundle(*found)
        try:
            return self.installed(spec)
        except UnknownNameError:
            if match := _LV2_SPEC.fullmatch(spec):
                reason = f"{_existing(match[1])} has no {lv2_discovery.MANIFEST}"
                raise PlugwireError(f"{reason}, so it is no LV2 bundle") from None
            raise

    def installed(self, name_or_class_id: str) -> PluginInfo:
        """A built-in, or what a scan finds, in any letter case; or `lv2:URI`. Never a path.

        A name means an LV2 plug-in only if it means nothing else.
        """
        if name_or_class_id.startswith(PREFIX):
            return self._installed_lv2(name_or_class_id.removeprefix(PREFIX), None)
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
        plugins = self._scan_without_lv2()
        if info := _named(plugins, folded) or next(iter(likely), None):
            return info
        names = [info.class_id if info.class_id in BUILTINS else info.name for info in plugins]
        return self._installed_lv2(name_or_class_id, names)

    def _installed_lv2(self, name: str, other_names: list[str] | None) -> PluginInfo:
        """`other_names` are those of other formats, if the name might have meant one of them."""
        listing = self.lv2.scan()
        if info := self.lv2.take(listing, name):
            return info
        names = [info.class_id if ":" in name else info.name for info in listing.usable()]
        kind = "LV2 plug-in" if other_names is None else "plug-in"
        cure = listing.broken.get(LACK, _SEE_LIST)
        raise UnknownNameError(kind, name, [*(other_names or ()), *names], cure)

    def find(self, class_id: str) -> PluginInfo | None:
        """The installed plug-in with that class ID, or else one that replaces it. Not for LV2."""
        if class_id in BUILTINS:
            return BUILTINS[class_id]
        plugins, folded = self._scan_without_lv2(), class_id.casefold()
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
    if spec.startswith(PREFIX):
        return None
    if match := _FILE_SPEC.fullmatch(spec) or _BUNDLE_SPEC.fullmatch(spec):
        with contextlib.suppress(PlugwireError):
            return _existing(match[1])
    elif found := _lv2_bundle(spec):
        return found[0]
    return None


def _lv2_bundle(spec: str) -> tuple[Path, str | None] | None:
    """The LV2 bundle that a SPEC names, with what follows its colon.

    A bare word is a plug-in's name, even beside a folder that is called so.
    """
    for end in [*(colon.start() for colon in re.finditer(":", spec)), len(spec)]:
        text = spec[:end]
        if "/" in text or os.sep in text or text.lower().endswith(".lv2"):
            with contextlib.suppress(PlugwireError):
                if lv2_discovery.is_bundle(path := _existing(text)):
                    return path, spec[end + 1 :] or None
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
