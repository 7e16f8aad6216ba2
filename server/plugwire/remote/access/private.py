"""Files in the user's settings that nobody else may read."""

import contextlib
import os
import tempfile
from pathlib import Path

import platformdirs

from plugwire.errors import PlugwireError
from plugwire.system.files import make_private


def path_of(name: str) -> Path:
    return platformdirs.user_config_path("plugwire", appauthor=False) / name


def read(name: str) -> str | None:
    """None if there is no such file. A looser mode is tightened."""
    path = path_of(name)
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            if not make_private(file.fileno()):
                raise PlugwireError(f"{path} belongs to another user; remove it")
            return file.read()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise PlugwireError(f"cannot read {path}: {error.strerror}; mend or remove it") from None


def write(name: str, text: str, *, replace: bool = True) -> None:
    """The file is never seen half written or with a looser mode."""
    path = path_of(name)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(handle)
            with contextlib.suppress(FileExistsError):
                (os.replace if replace else os.link)(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        cure = "make that folder writable, or set XDG_CONFIG_HOME"
        raise PlugwireError(f"cannot write {path}: {error.strerror}; {cure}") from None
