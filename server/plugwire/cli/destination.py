"""Checks a file that is to be written, before any work goes into it, and writes it whole."""

import os
from pathlib import Path

from plugwire.atomic_write import replacing
from plugwire.errors import PlugwireError


def check(flag: str, path: Path, subtype: str | None, *sources: Path | None) -> None:
    from plugwire.engine.audio.files import output_format

    check_place(flag, path, *sources)
    output_format(path, subtype)


def check_place(flag: str, path: Path, *sources: Path | None) -> None:
    try:
        _check_place(flag, path, sources)
    except OSError as error:
        raise PlugwireError(f"cannot use {error.filename}: {error.strerror}; rename it") from None


def write(flag: str, path: Path, content: bytes) -> None:
    try:
        with replacing(path) as draft, draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        cure = f"give {flag} another place"
        raise PlugwireError(f"cannot write {path}: {error.strerror}; {cure}") from None


def _check_place(flag: str, path: Path, sources: tuple[Path | None, ...]) -> None:
    if path.is_dir():
        raise PlugwireError(f"{path} is a folder; give {flag} a file's name")
    if path.exists() and not path.is_file():
        raise PlugwireError(f"{path} is a device or a pipe; give {flag} a file's name")
    if path.exists() and any(s and s.exists() and s.samefile(path) for s in sources):
        raise PlugwireError(f"{path} is an input and would be lost; give {flag} another name")
    if not path.parent.is_dir():
        raise PlugwireError(f"there is no folder {path.parent}; make it, or change {flag}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise PlugwireError(f"you may not write {path}; give {flag} another place")
