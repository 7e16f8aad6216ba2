"""Opens, creates and updates a rig file through SQLite, as the one process that may write it."""

import contextlib
import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import platformdirs

from plugwire.errors import PlugwireError
from plugwire.rig.model import Model
from plugwire.rig.store import fingerprint, reading, writing
from plugwire.rig.store.claim import Claim, DiffersError, InUseError, summed_at_once
from plugwire.rig.store.encoding import Batch
from plugwire.system.files import sync_folder

__all__ = ["DiffersError", "InUseError", "RigFile", "data_folder", "scratch_path"]

_LOCKED = "another program, perhaps a stopped one, has locked it; close or resume that one"
_BUSY_MILLISECONDS = 2000


def data_folder() -> Path:
    return platformdirs.user_data_path("plugwire", appauthor=False) / "rigs"


def scratch_path() -> Path:
    """A new name in the user's data folder."""
    folder = data_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PlugwireError(f"cannot make {folder}: {error.strerror}; name a RIG") from None
    return folder / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(2)}.plugwire"


def _busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY


def _data_version(db: sqlite3.Connection) -> int:
    """A number that changes when another connection commits."""
    return int(db.execute("PRAGMA data_version").fetchone()[0])


class RigFile:
    """A rig file that is open for writing. Use it from one thread at a time.

    Nothing on disk changes until the first `write`.
    A batch holds only changes, so it goes only into the very bytes that were last read or written.
    """

    def __init__(self, path: Path, *, create: bool = False, scratch: bool = False) -> None:
        self.path = path
        self.scratch = scratch
        """While it is, closing deletes the file, unless another program has changed it."""
        self.model: Model | None = None
        """What the file held, or None if it is yet to be created."""
        self._real = Path(os.path.realpath(path))
        self._claim = Claim(path, self._real)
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
                self._claim.take(os.open(self._real, os.O_RDWR))
                self._claim.remember(summed=True)
                self.model = reading.read(self.path)
        except OSError as error:
            raise reading.unreadable(self.path, error) from None
        if not folder.is_dir():
            raise PlugwireError(f"there is no folder {folder}; make it, or put the rig elsewhere")
        if not os.access(folder, os.W_OK):
            raise PlugwireError(f"you may not write in {folder}; put the rig elsewhere")

    @property
    def exists(self) -> bool:
        return self._claim.held

    def write(self, batch: Batch) -> None:
        """Returns once it is on disk. A PlugwireError means that it is not."""
        with self._explained():
            if self.exists:
                self._update(batch)
            else:
                self._create(batch)

    def check(self) -> None:
        """Raises DiffersError if the file is no longer what was last read or written."""
        with self._explained():
            self._require_unchanged()
            if self._claim.checksum is None:
                checksum = fingerprint.checksum(self._claim.descriptor)
                self._require_unchanged()
                self._claim.checksum = checksum

    def probe(self) -> None:
        """Raises, without waiting, if the file differs or another program has a lock on it."""
        with self._explained():
            self._disconnect()
            self._require_unchanged()
            db = self._connect()
            db.execute("BEGIN EXCLUSIVE")
            db.execute("ROLLBACK")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DiffersError:
            self._disconnect()
            raise
        except (OSError, sqlite3.Error) as error:
            self._disconnect()
            if self.exists and not self._claim.in_place():
                raise self._claim.moved() from None
            reason = error.strerror if isinstance(error, OSError) else error
            cause = (
                _LOCKED if _busy(error) else f"{reason}; check the disk's free space and the rights"
            )
            raise PlugwireError(f"cannot save {self.path}: {cause}") from None

    def _require_unchanged(self) -> None:
        if self._claim.in_place():
            self._claim.require_ours()
        else:
            self._disconnect()
            self._claim.take_replacement()

    def _connect(self) -> sqlite3.Connection:
        """It waits for no lock, since the lock's holder might change the file meanwhile."""
        # SQLite takes back a commit that a crash cut short, and folds in a write-ahead log.
        will_change = reading.journal_of(self._real).exists() or self._claim.stamp.write_ahead
        self._db = db = sqlite3.connect(
            f"{self._real.as_uri()}?mode=rw",
            timeout=0,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        # With a write-ahead log, a copy made after a crash would lack the latest changes.
        db.execute("PRAGMA journal_mode = DELETE")
        db.execute("PRAGMA synchronous = EXTRA")
        # Otherwise a freed page is left unwritten, and the file is not what SQLite has in memory.
        db.execute("PRAGMA secure_delete = ON")
        # Nothing reaches the file before the commit, so until then backing out harms nobody.
        db.execute("PRAGMA cache_spill = OFF")
        if will_change:
            self._claim.remember()
        return db

    def _update(self, batch: Batch) -> None:
        self._require_unchanged()
        db = self._db or self._connect()
        db.execute(f"PRAGMA busy_timeout = {_BUSY_MILLISECONDS}")
        before, begun, expected = self._claim.stamp, False, None
        try:
            with writing.transaction(db):
                # Again, now that no other user of SQLite can write, and once more at the end.
                self._claim.require_ours()
                begun, version = True, _data_version(db)
                writing.write(db, batch)
                if summed_at_once(before):
                    expected = fingerprint.image_checksum(db.serialize())
                self._claim.require_ours()
        except sqlite3.Error as error:
            # What was written has been taken back, or will be by the next connection.
            undone = fingerprint.stamp(self._claim.descriptor).header == before.header
            if begun and not _busy(error) and (undone or reading.journal_of(self._real).exists()):
                self._claim.remember()
            raise
        self._claim.remember(summed=expected is not None)
        # Another program may have written during the commit's syncs, or right after them.
        overtaken = expected not in (None, self._claim.checksum)
        if expected is None:
            overtaken = (
                self._claim.stamp.commits - before.commits not in (0, 1)
                or _data_version(db) != version
            )
        if overtaken:
            self._claim.disown()
            raise self._claim.changed()
        self._require_unchanged()

    def _create(self, batch: Batch) -> None:
        """The name appears only when the file is whole and claimed."""
        with contextlib.closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            with writing.transaction(db):
                writing.write(db, batch)
            image = db.serialize()
        draft = self._real.with_name(f".plugwire-{secrets.token_hex(6)}.part")
        try:
            with draft.open("x+b") as file:
                file.write(image)
                file.flush()
                os.fsync(file.fileno())
                self._claim.take(os.dup(file.fileno()))
            self._claim.remember(summed=True)
            self._publish(draft)
        except BaseException:
            self._claim.release()
            raise
        finally:
            draft.unlink(missing_ok=True)

    def _publish(self, draft: Path) -> None:
        if self._real.exists():
            raise self._claim.in_use()
        # SQLite would apply the journal of a deleted namesake to this file.
        reading.journal_of(self._real).unlink(missing_ok=True)
        try:
            os.link(draft, self._real)
        except FileExistsError:
            raise self._claim.in_use() from None
        except OSError:
            draft.rename(self._real)  # FAT has no links.
        sync_folder(self._real.parent)

    def _disconnect(self) -> None:
        if self._db:
            self._db.close()
            self._db = None

    def close(self) -> None:
        self._disconnect()
        if self.scratch and self.exists:
            with contextlib.suppress(PlugwireError, OSError):
                self._require_unchanged()
                self._real.unlink()
        self._claim.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
