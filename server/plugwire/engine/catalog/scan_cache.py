"""Remembers scans until their files change. Losing it costs only time."""

import contextlib
import functools
import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import platformdirs

from plugwire.engine.catalog.scanner import Scan, is_bundle, is_manifest
from plugwire.formats.lv2 import features
from plugwire.system.lv2 import libraries_stamp

_LV2_ENDINGS = (".ttl", ".so", ".dylib", ".dll")


class ScanCache:
    """The results of earlier scans, kept on disk."""

    def __init__(self, file_name: str) -> None:
        self._path = platformdirs.user_cache_path("plugwire", appauthor=False) / file_name

    @functools.cached_property
    def _entries(self) -> dict[str, Any]:
        return self._read()

    def get(self, location: str) -> Scan | None:
        try:
            entry = self._entries[location]
            scan = Scan.from_json(entry["scan"])
            stamp = _stamp(location, scan)
            return scan if stamp and stamp == entry["stamp"] else None
        except (KeyError, TypeError, ValueError):
            return None

    def update(self, scans: Mapping[str, Scan]) -> None:
        """Keeps successes, crashes and hangs. Of errors it keeps only LV2's, which are many."""
        # Another process may have written since.
        self._entries.update(self._read())
        for location, scan in scans.items():
            if (scan.plugins or scan.fatal or is_manifest(location)) and not scan.changeable:
                self._entries[location] = {"stamp": _stamp(location, scan), "scan": asdict(scan)}
            else:
                self._entries.pop(location, None)
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._path.parent) as folder:
                draft = Path(folder, self._path.name)
                draft.write_text(json.dumps(self._entries), encoding="utf-8")
                draft.replace(self._path)

    def _read(self) -> dict[str, Any]:
        try:
            entries = json.loads(self._path.read_bytes())
        except (OSError, ValueError, RecursionError):
            return {}
        return entries if isinstance(entries, dict) else {}


def _stamp(location: str, scan: Scan) -> list[str]:
    """Size and time of the files that a scan read; nothing if they cannot be told."""
    if is_manifest(location):
        return _lv2_stamp(Path(location).parent, scan)
    if not is_bundle(location) and not scan.source:
        return []
    path = Path(scan.source or location)
    try:
        # Replacing a bundle's binary leaves the time of the bundle's own folder as it was.
        files = [path, *path.glob("Contents/*"), *path.glob("Contents/*/*")]
        stats = {file: file.stat() for file in files if file.is_file()}
    except OSError:
        return []
    return sorted(f"{file} {stat.st_size} {stat.st_mtime_ns}" for file, stat in stats.items())


def _lv2_stamp(bundle: Path, scan: Scan) -> list[str]:
    """A digest, as there are thousands of files. A fault holds only until libraries change."""
    facts = [*sorted(features.SUPPORTED), libraries_stamp() if scan.faulty else ""]
    folders = [str(bundle)]
    try:
        while folders:
            for entry in sorted(os.scandir(folders.pop()), key=lambda entry: entry.name):
                if entry.is_dir(follow_symlinks=False):
                    folders.append(entry.path)
                elif entry.name.endswith(_LV2_ENDINGS) and entry.is_file():
                    stat = entry.stat()
                    facts.append(f"{entry.path} {stat.st_size} {stat.st_mtime_ns}")
    except OSError:
        return []
    return [hashlib.sha256(os.fsencode("\n".join(facts))).hexdigest()]
