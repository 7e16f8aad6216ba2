"""Adds files to the library. Each appears only when it is whole, and none replaces another."""

import contextlib
import filecmp
import itertools
import os
import secrets
import shutil
import threading
import time
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.library.contents import explained, find, folder
from plugwire.library.file_names import check_name, safe_name
from plugwire.system.files import sync_folder, try_lock

LARGEST_FILE = 2 * 2**30
# Left free on the disk, so that a large file cannot stop the rig from being saved.
SPARE_BYTES = 32 * 2**20
_COPY_BYTES = 2**20
_LOCKED_WITHIN_SECONDS = 60

_publishing = threading.Lock()


def _is_same(one: Path, other: Path) -> bool:
    return filecmp.cmp(one, other, shallow=False)


def _taken(name: str) -> PlugwireError:
    cure = "rename yours, or remove that one first"
    return PlugwireError(f"the library has a different file named {name}; {cure}")


class Draft:
    """A file on its way into the library. Use it from one thread at a time, and close it."""

    def __init__(self, name: str, size: int) -> None:
        self.name, self.size, self.received = check_name(name), size, 0
        if size > LARGEST_FILE:
            raise PlugwireError(f"{name} is over {LARGEST_FILE >> 30} GB; use a smaller file")
        self._path = folder() / f".incoming-{secrets.token_hex(8)}.part"
        with explained(f"store {name}"):
            if (namesake := find(name)) and namesake.stat().st_size != size:
                raise _taken(namesake.name)
            folder().mkdir(parents=True, exist_ok=True)
            sweep()
            if shutil.disk_usage(folder()).free < size + SPARE_BYTES:
                raise PlugwireError(f"the library's disk is too full for {name}; make room on it")
            self._file = self._path.open("xb")
        with contextlib.suppress(OSError):
            try_lock(self._file.fileno())

    def write(self, data: bytes) -> None:
        if self.received + len(data) > self.size:
            raise PlugwireError(f"{self.name} is longer than its stated {self.size} bytes")
        with explained(f"store {self.name}"):
            self._file.write(data)
            self._file.flush()
        self.received += len(data)

    def publish(self) -> str:
        """Returns its name, which is spelled as before if the library had this very file."""
        target = folder() / self.name
        with explained(f"store {self.name}"):
            os.fsync(self._file.fileno())
            with _publishing:
                if (namesake := find(self.name)) and _is_same(namesake, self._path):
                    return check_name(namesake.name)
                if namesake or os.path.lexists(target):
                    raise _taken((namesake or target).name)
                try:
                    os.link(self._path, target)
                except FileExistsError:
                    raise _taken(self.name) from None
                except OSError:
                    self._path.rename(target)  # FAT has no links.
            sync_folder(folder())
        return self.name

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()
        with contextlib.suppress(OSError):
            self._file.close()


def sweep() -> None:
    """Deletes the drafts of servers that were killed. A live one holds a lock on its own."""
    for path in folder().glob(".incoming-*.part"):
        with contextlib.suppress(OSError), path.open("r+b") as file:
            status = path.stat()
            begun = status.st_size or time.time() > status.st_mtime + _LOCKED_WITHIN_SECONDS
            if begun and try_lock(file.fileno()):
                path.unlink()


def bring_in(source: Path) -> tuple[str, bool]:
    """Copies a file in, unless it is there. Returns its name, and whether it is new.

    It gets a number if a different file has its name.
    """
    with explained(f"copy {source} into the library"):
        for number in itertools.count(1):
            namesake = find(name := safe_name(source.name, number))
            if namesake and _is_same(namesake, source):
                return check_name(namesake.name), False
            if not (namesake or os.path.lexists(folder() / name)):
                break
        with (
            source.open("rb") as file,
            contextlib.closing(Draft(name, source.stat().st_size)) as draft,
        ):
            while data := file.read(_COPY_BYTES):
                draft.write(data)
            return draft.publish(), True
