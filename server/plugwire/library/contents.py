"""Finds, lists and removes the library's files. A link is none of them, wherever it leads."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.library.file_names import check_name, folded, is_safe


def folder() -> Path:
    """The library's place. It need not exist yet."""
    return platformdirs.user_data_path("plugwire", appauthor=False) / "files"


@contextlib.contextmanager
def explained(action: str) -> Iterator[None]:
    """Turns the system's refusal into a message that has no path, since remotes read it."""
    try:
        yield
    except OSError as error:
        cure = "check the disk's free space and the rights"
        raise PlugwireError(f"cannot {action}: {error.strerror}; {cure}") from None


def _files() -> list[os.DirEntry[str]]:
    with explained("read the library"):
        try:
            with os.scandir(folder()) as entries:
                return [entry for entry in entries if entry.is_file(follow_symlinks=False)]
        except FileNotFoundError:
            return []


def listing() -> list[tuple[str, int]]:
    """Each file's name and size in bytes, by name."""
    found = []
    for entry in _files():
        with contextlib.suppress(OSError, PlugwireError):
            found.append((check_name(entry.name), entry.stat().st_size))
    return sorted(found, key=lambda file: folded(file[0]))


def find(name: str) -> Path | None:
    """The file of that name, or else one whose name differs only in case."""
    if not is_safe(name):
        return None
    wanted = folded(name)
    names = sorted(entry.name for entry in _files() if folded(entry.name) == wanted)
    return folder() / (name if name in names else names[0]) if names else None


def require(name: str) -> Path:
    if path := find(check_name(name)):
        return path
    raise UnknownNameError("file in the library", name, [known for known, _ in listing()])


def remove(name: str) -> None:
    with explained(f"remove {name}"):
        require(name).unlink()
