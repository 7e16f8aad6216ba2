"""Writes and finds rescue copies, which hold a rig while its own file cannot be saved."""

import contextlib
import glob
import os
import secrets
import time
import zlib
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.rig.store.encoding import Batch
from plugwire.rig.store.file import RigFile, data_folder

_LONGEST_STEM = 40


def _places(rig: Path) -> tuple[list[Path], str]:
    """The folders to try, and how the names begin. Rigs of one name differ by their folder."""
    real = Path(os.path.realpath(rig))
    start = f"{real.stem[:_LONGEST_STEM]}-rescued-{zlib.crc32(bytes(real)) & 0xFFFF:04x}-"
    return list(dict.fromkeys([data_folder(), real.parent])), start


def create(rig: Path, whole: Batch) -> RigFile:
    """Writes a new rescue copy in the data folder, or failing that beside the rig."""
    folders, start = _places(rig)
    name = f"{start}{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(2)}.plugwire"
    with contextlib.suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
    for folder in folders:
        with contextlib.suppress(PlugwireError):
            file = RigFile(folder / name, create=True)
            file.write(whole)
            return file
    raise PlugwireError(f"there is no room for a copy of {rig}")


def left_behind(rig: Path) -> list[Path]:
    """The rescue copies that earlier runs made of a rig."""
    folders, start = _places(rig)
    pattern = f"{glob.escape(start)}*.plugwire"
    return [copy for folder in folders for copy in sorted(folder.glob(pattern))]
