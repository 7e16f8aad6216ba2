"""Reads quirks.toml, the list of what some plug-ins need and do not declare."""

import functools
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path


def of(uri: str) -> set[str]:
    """The names of the lists that a plug-in is on."""
    return {name for name, listed in _lists().items() if any(fnmatchcase(uri, p) for p in listed)}


@functools.cache
def _lists() -> dict[str, list[str]]:
    return tomllib.loads(Path(__file__).with_name("quirks.toml").read_text())
