"""Remembers scans until their files change. Losing it costs only time."""

import contextlib
import json
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import platformdirs

from plugwire.engine.catalog.scanner import Scan, is_bundle


class ScanCache:
    """The results of earlier scans, kept on disk."""

    def __init__(self) -> None:
        self._path = platformdirs.user_cache_path("plugwire", appauthor=False) / "scans-1.json"
        self._entries = self._read()

    def get(self, location: str) -> Scan | None:
        try:
            entry = self._entries[location]
            scan = Scan.from_json(entry["scan"])
            stamp = _stamp(location, scan)
            return scan if stamp and stamp == entry["stamp"] else None
        except (KeyError, TypeError, ValueError):
            return None

    def update(self, scans: Mapping[str, Scan]) -> None:
        """Keeps successes, crashes and hangs, but no error: a missing library may turn up."""
        # Another process may have written since.
        self._entries |= self._read()
        for location, scan in scans.items():
            if scan.plugins or scan.fatal:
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
