"""A rig file in the hands of the one process that may write it."""

import errno
import fcntl
import os
import secrets
import sqlite3
import struct
import time
from contextlib import closing
from pathlib import Path
from typing import Self

import platformdirs

from plugwire.errors import PlugwireError
from plugwire.rig.model import Model
from plugwire.rig.store import reading, writing
from plugwire.rig.store.encoding import Batch

# On the first byte, which SQLite never locks. It belongs to the open file, so it holds
# under any name, outlasts SQLite's own unlocking, and ends with the process.
_CLAIM = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, 0, 1, 0)
_MOVED = "it was moved, deleted or replaced; put it back"


class InUseError(PlugwireError):
    """Another process has the rig."""


def scratch_path() -> Path:
    """A new name in the user's data folder."""
    folder = platformdirs.user_data_path("plugwire", appauthor=False) / "rigs"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PlugwireError(f"cannot make {folder}: {error.strerror}; name a RIG") from None
    return folder / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(2)}.plugwire"


class RigFile:
    """Nothing on disk changes until the first `write`. Use it from one thread at a time."""

    def __init__(self, path: Path, *, create: bool = False, scratch: bool = False) -> None:
        self.path = path
        self.scratch = scratch
        """While it is, closing deletes the file."""
        self.model: Model | None = None
        """What the file held, or None if it is yet to be created."""
        self._real = Path(os.path.realpath(path))
        self._claim: int | None = None
        self._db: sqlite3.Connection | None = None
        try:
            self._open(create)
        except BaseException:
            self.close()
            raise

    def _open(self, create: bool) -> None:
        folder = self._real.parent
        try:
            if not create or os.path.lexists(self._real):
                reading.check_header(self.path)
                self._take(os.open(self._real, os.O_RDWR))
                self.model = reading.read(self.path)
        except OSError as error:
            raise reading.unreadable(self.path, error) from None
        if not folder.is_dir():
            raise PlugwireError(f"there is no folder {folder}; make it, or put the rig elsewhere")
        if not os.access(folder, os.W_OK):
            raise PlugwireError(f"you may not write in {folder}; put the rig elsewhere")

    def _take(self, descriptor: int) -> None:
        try:
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, _CLAIM)
        except OSError as error:
            os.close(descriptor)
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise self._in_use() from None
            raise
        self._claim = descriptor

    def _in_use(self) -> PlugwireError:
        return InUseError(f"{self.path} is in use by another Plugwire; stop that one first")

    @property
    def exists(self) -> bool:
        return self._claim is not None

    def write(self, batch: Batch) -> None:
        """Returns once it is on disk. After a PlugwireError the file is as it was."""
        try:
            if self.exists:
                writing.write(self._connection(), batch)
            else:
                self._create(batch)
        except (OSError, sqlite3.Error) as error:
            self._disconnect()
            reason = error.strerror if isinstance(error, OSError) else error
            moved = self.exists and not self._in_place()
            cause = _MOVED if moved else f"{reason}; check the disk's free space and the rights"
            raise PlugwireError(f"cannot save {self.path}: {cause}") from None

    def _in_place(self) -> bool:
        assert self._claim is not None
        try:
            return os.path.samestat(os.fstat(self._claim), self._real.stat())
        except OSError:
            return False

    def _connection(self) -> sqlite3.Connection:
        if not self._in_place():
            raise OSError
        if self._db is None:
            self._db = sqlite3.connect(
                f"{self._real.as_uri()}?mode=rw",
                timeout=reading.BUSY_SECONDS,
                isolation_level=None,
                check_same_thread=False,
                uri=True,
            )
            # With a write-ahead log, a copy made after a crash would lack the latest changes.
            self._db.execute("PRAGMA journal_mode = DELETE")
            self._db.execute("PRAGMA synchronous = EXTRA")
        return self._db

    def _create(self, batch: Batch) -> None:
        """The name appears only when the file is whole and claimed."""
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            writing.write(db, batch)
            image = db.serialize()
        draft = self._real.with_name(f".plugwire-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as file:
                file.write(image)
                file.flush()
                os.fsync(file.fileno())
                self._take(os.dup(file.fileno()))
            self._publish(draft)
        except BaseException:
            self._release()
            raise
        finally:
            draft.unlink(missing_ok=True)

    def _publish(self, draft: Path) -> None:
        if self._real.exists():
            raise self._in_use()
        # SQLite would apply the journal of a deleted namesake to this file.
        reading.journal_of(self._real).unlink(missing_ok=True)
        try:
            os.link(draft, self._real)
        except FileExistsError:
            raise self._in_use() from None
        except OSError:
            draft.rename(self._real)  # FAT has no links.
        folder = os.open(self._real.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def _disconnect(self) -> None:
        if self._db:
            self._db.close()
            self._db = None

    def _release(self) -> None:
        if self._claim is not None:
            os.close(self._claim)
            self._claim = None

    def close(self) -> None:
        self._disconnect()
        if self.scratch and self.exists:
            self._real.unlink(missing_ok=True)
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
