"""The paths from which this user lets a rig file run code."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from plugwire.engine.catalog.scanner import is_bundle
from plugwire.formats.lv2 import discovery as lv2_discovery
from plugwire.formats.vst3.discovery import default_folders

_log = logging.getLogger(__name__)


def _file() -> Path:
    return platformdirs.user_config_path("plugwire", appauthor=False) / "trusted-paths"


def _remembered() -> set[Path]:
    try:
        lines = _file().read_bytes().split(b"\n")
    except OSError:
        return set()
    return {path for line in lines if (path := Path(os.fsdecode(line))).is_absolute()}


def _spellings(path: Path) -> list[Path]:
    """A last part that is a link stays one, since code is imported from beside it."""
    return [Path(os.path.normpath(path)), Path(os.path.realpath(path.parent), path.name)]


def code_path(location: str) -> Path | None:
    """The bundle or the Python file that a plug-in's location names, if it names one."""
    source, _, name = (location, "", "") if is_bundle(location) else location.rpartition(":")
    names_code = is_bundle(location) or (source.endswith(".py") and name.isidentifier())
    return Path(source) if names_code and source.startswith("/") and "\0" not in source else None


class Trust:
    """Decides whether the code that a rig file names may run."""

    def __init__(self, named: Iterable[Path]) -> None:
        """`named` is what the user typed: files, bundles and folders. They are remembered."""
        there = [path.absolute() for path in named if os.access(path, os.F_OK)]
        self._named = {Path(os.path.realpath(path)) for path in there}
        self._named |= {s for path in there for s in _spellings(path) if _is_same(s, path)}
        lines = [bytes(path) for path in sorted(self._named - _remembered())]
        if lines := [line + b"\n" for line in lines if b"\n" not in line]:
            try:
                _file().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                _file().touch(0o600)
                with _file().open("ab") as file:
                    file.write(b"\n" * bool(file.tell()) + b"".join(lines).rstrip(b"\n"))
            except OSError:
                _log.exception("Could not remember the trusted paths")

    def vouch(self, location: str) -> str | None:
        """The location if its code may run, in the spelling that was checked."""
        if (path := code_path(location)) is None:
            return None
        bundle = is_bundle(location)
        if (spelling := self._allowed(path, default_folders() if bundle else [])) is None:
            return None
        return str(spelling) if bundle else f"{spelling}:{location.rpartition(':')[2]}"

    def vouch_lv2(self, location: str) -> Path | None:
        """The same for an LV2 bundle, which may have any name."""
        if not location.startswith("/") or "\0" in location:
            return None
        return self._allowed(Path(location), lv2_discovery.default_folders())

    def _allowed(self, path: Path, usual: list[Path]) -> Path | None:
        allowed = self._named | _remembered() | set(usual)
        inside = (s for s in _spellings(path) if not allowed.isdisjoint([s, *s.parents]))
        return next((spelling for spelling in inside if spelling.name != ".."), None)


def _is_same(spelling: Path, path: Path) -> bool:
    return spelling.name != ".." and os.path.realpath(spelling) == os.path.realpath(path)
