"""Paths as a state holds them: relative to the library or the bundle, where they lie in one."""

import os
from pathlib import Path

from plugwire import library


class Paths:
    """Converts between absolute paths and those that mean the same on another machine."""

    def __init__(self, bundle: Path) -> None:
        self._roots = {"$LIBRARY/": library.folder(), "$BUNDLE/": bundle}

    def portable(self, path: str) -> str:
        # Plug-ins may hand back a path with its links resolved.
        for form in (os.path.normpath, os.path.realpath):
            for mark, root in self._roots.items():
                if Path(path).is_absolute() and Path(form(path)).is_relative_to(form(root)):
                    return mark + Path(form(path)).relative_to(form(root)).as_posix()
        return path

    def absolute(self, path: str) -> str:
        for mark, root in self._roots.items():
            if path.startswith(mark):
                return str(root / path.removeprefix(mark))
        return path

    def portable_uri(self, uri: str) -> str:
        """A preset may be named by its file."""
        return uri.replace(f"{self._roots['$BUNDLE/'].as_uri()}/", "$BUNDLE/", 1)

    def absolute_uri(self, uri: str) -> str:
        return uri.replace("$BUNDLE/", f"{self._roots['$BUNDLE/'].as_uri()}/", 1)
