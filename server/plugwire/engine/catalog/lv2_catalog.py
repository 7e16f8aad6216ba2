"""The installed LV2 plug-ins. They are kept apart, so that using other formats never scans them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from plugwire.engine.catalog import scanner
from plugwire.engine.catalog.scan_cache import ScanCache
from plugwire.engine.catalog.scanner import Scan
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.lv2 import discovery
from plugwire.hosting import PluginInfo

PREFIX = "lv2:"
LACK = "LV2"
"""Stands among the failures for every bundle, when there is no lilv to read them."""

# One bundle may describe hundreds of plug-ins, in megabytes of Turtle.
_PATIENCE = 4
_MOST_OFFERED = 5


@dataclass
class Listing:
    """What some bundles hold."""

    plugins: dict[str, PluginInfo]
    """By URI: the first copy that can be used, or else the first."""
    refusals: dict[str, str]
    """By URI, why one cannot be used."""
    broken: dict[str, str]
    """By location, why a bundle could not be read."""

    def usable(self) -> list[PluginInfo]:
        return [info for uri, info in self.plugins.items() if uri not in self.refusals]

    def failures(self) -> dict[str, str]:
        return self.broken | {PREFIX + uri: self.refusal(uri) for uri in self.refusals}

    def refusal(self, uri: str) -> str:
        return f"{self.plugins[uri].name} cannot be used: {self.refusals[uri]}"

    def named(self, name: str) -> PluginInfo | None:
        """By its exact URI, or by its name in any letter case."""
        if name in self.plugins:
            return self.plugins[name]
        folded = name.casefold()
        namesakes = [info for info in self.plugins.values() if info.name.casefold() == folded]
        usable = [info for info in namesakes if info.class_id not in self.refusals]
        if len(usable) > 1:
            specs = " or ".join(PREFIX + info.class_id for info in usable[:_MOST_OFFERED])
            raise PlugwireError(f"{len(usable)} plug-ins are named {name!r}; write {specs}")
        return next(iter(usable + namesakes), None)


class Lv2Catalog:
    """LV2 bundles, scanned on demand. Asking for a plug-in that cannot be used raises why."""

    def __init__(self, extra_folders: Sequence[Path], time_limit: float) -> None:
        self._extra_folders = extra_folders
        self._time_limit = time_limit * _PATIENCE
        self._cache = ScanCache("lv2-scans-1.json")

    def scan(self) -> Listing:
        """Extra folders, then the default ones."""
        folders = [*self._extra_folders, *discovery.default_folders()]
        return self._list(discovery.find_bundles(folders))

    def take(self, listing: Listing, name: str) -> PluginInfo | None:
        """`Listing.named`, where one that was refused gets another chance."""
        info = listing.named(name)
        if info and info.class_id in listing.refusals:
            return self.in_bundle(Path(info.location), info.class_id)
        return info

    def in_bundle(self, bundle: Path, name: str | None) -> PluginInfo:
        """With no name, the first."""
        listing = self._list([bundle], retry=True)
        if not listing.plugins:
            reason = next(iter(listing.broken.values()), "it holds no plug-in")
            raise PlugwireError(f"{bundle}: {reason}")
        every = [*listing.usable(), *listing.plugins.values()]
        if (info := listing.named(name) if name else every[0]) is None:
            names = [info.name for info in every]
            raise UnknownNameError("plug-in", name, names, f"looked in {bundle}")
        if info.class_id in listing.refusals:
            raise PlugwireError(listing.refusal(info.class_id))
        return info

    def find(self, uri: str, last_seen: Path | None) -> PluginInfo | None:
        """In an extra folder, or else where it was, or else in a default folder."""
        nearby = discovery.find_bundles(self._extra_folders)
        nearby += [last_seen] if last_seen and discovery.is_bundle(last_seen) else []
        listing = self._list(nearby)
        if uri not in listing.plugins or uri in listing.refusals:
            listing = self._list(nearby + discovery.find_bundles(discovery.default_folders()))
        if uri not in listing.plugins and LACK in listing.broken:
            raise PlugwireError(listing.broken[LACK])
        if uri not in listing.plugins and str(last_seen) in listing.broken:
            return self.in_bundle(Path(str(last_seen)), uri)
        return self.take(listing, uri) if uri in listing.plugins else None

    def _list(self, bundles: Iterable[Path], retry: bool = False) -> Listing:
        """With `retry`, whatever went wrong before is tried again."""
        listing = Listing({}, {}, {})
        manifests = {bundle: f"{bundle}/{discovery.MANIFEST}" for bundle in bundles}
        cached = {manifest: self._cache.get(manifest) for manifest in manifests.values()}
        scans = {key: scan for key, scan in cached.items() if scan and not (retry and scan.faulty)}
        if missing := [manifest for manifest in cached if manifest not in scans]:
            if lack := _lack_of_lilv():
                listing.broken[LACK] = lack
            else:
                scans |= (fresh := scanner.scan(missing, self._time_limit))
                self._cache.update(fresh)
        for bundle, manifest in manifests.items():
            scan = scans.get(manifest, Scan())
            if scan.error:
                listing.broken[str(bundle)] = scan.error
            for info in scan.plugins:
                uri, refusal = info.class_id, scan.refusals.get(info.class_id)
                if uri not in listing.plugins or (not refusal and listing.refusals.pop(uri, "")):
                    listing.plugins[uri] = info
                    listing.refusals |= {uri: refusal} if refusal else {}
        return listing


def _lack_of_lilv() -> str:
    from plugwire.formats.lv2 import lilv

    try:
        lilv.library()
    except PlugwireError as error:
        return str(error)
    return ""
