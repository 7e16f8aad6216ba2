"""Checks a rig file and reads it, without changing it or leaving anything beside it."""

import shutil
import sqlite3
import stat
import struct
import tempfile
from contextlib import closing
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.rig.model import Model
from plugwire.rig.store import decoding, schema

BUSY_SECONDS = 10.0
_HEADER = struct.Struct(">16s44xi4xi")


def journal_of(path: Path) -> Path:
    """SQLite keeps it beside the file while it commits, and after a crash in a commit."""
    return path.with_name(f"{path.name}-journal")


def read(path: Path) -> Model:
    """As of the last commit, with any running or crashed take in its lanes."""
    try:
        check_header(path)
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            _copy(path.resolve(), db)
            # Checks the tables' constraints too, which a read-only connection would skip.
            if db.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
                raise ValueError("it fails SQLite's integrity check")
            if db.execute("PRAGMA foreign_key_check").fetchone():
                raise ValueError("a row belongs to nothing")
            schema.migrate(db)
            return decoding.model(db)
    except OSError as error:
        raise unreadable(path, error) from None
    except (sqlite3.Error, ValueError, TypeError, LookupError, RecursionError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise PlugwireError(f"another program has locked {path}; close that one") from None
        reason = str(error).partition("\n")[0][:120]
        raise PlugwireError(f"{path} is damaged ({reason}); restore it from a copy") from None


def unreadable(path: Path, error: OSError) -> PlugwireError:
    if isinstance(error, FileNotFoundError):
        return PlugwireError(f"there is no rig at {path}; check the path, or make one with serve")
    return PlugwireError(f"cannot open {path}: {error.strerror}; check the path and its rights")


def check_header(path: Path) -> None:
    """Without SQLite, which would recover or add files to another program's database."""
    header = b""
    if stat.S_ISREG(path.stat().st_mode):
        with path.open("rb") as file:
            header = file.read(_HEADER.size)
    magic, version, application = _HEADER.unpack(header.ljust(_HEADER.size, b"\0"))
    cure = "name a .plugwire file, or a new name for serve to create"
    if magic != b"SQLite format 3\0":
        raise PlugwireError(f"{path} is not a rig file; {cure}")
    if application != schema.APPLICATION_ID or version < 1:
        raise PlugwireError(f"{path} is another program's database, not a rig file; {cure}")
    if version > len(schema.MIGRATIONS):
        raise PlugwireError(f"{path} has the newer format {version}; upgrade Plugwire to open it")


def _copy(path: Path, target: sqlite3.Connection) -> None:
    try:
        _back_up(path, "ro", target)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_READONLY_ROLLBACK:
            raise
        # A commit was cut short. Taking it back means writing, so that is done to a copy.
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "rig")
            shutil.copyfile(journal_of(path), journal_of(copy))
            shutil.copyfile(path, copy)
            _back_up(copy, "rw", target)


def _back_up(path: Path, mode: str, target: sqlite3.Connection) -> None:
    address = f"{path.as_uri()}?mode={mode}"
    with closing(sqlite3.connect(address, timeout=BUSY_SECONDS, uri=True)) as db:
        # With the lock in hand, since a backup would wait for it without end.
        db.execute("BEGIN")
        db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        db.backup(target)
