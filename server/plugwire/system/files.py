"""Locks, syncs and protects files, and reads and writes them at an offset."""

import errno
import fcntl
import os
import struct
import sys
from pathlib import Path


def lock_request(system: str = sys.platform) -> tuple[int, bytes]:
    """F_OFD_SETLK, and the `struct flock` that asks for a write lock on a file's first byte."""
    start, length, pid = 0, 1, 0
    if system == "darwin":
        command, write_lock = 90, 3
        return command, struct.pack("qqihh", start, length, pid, write_lock, os.SEEK_SET)
    command, write_lock = 37, 1
    return command, struct.pack("hhqqi4x", write_lock, os.SEEK_SET, start, length, pid)


def try_lock(descriptor: int) -> bool:
    """Locks a file's first byte without waiting. Returns False if another holds the lock.

    The lock belongs to the open file, so it holds under any name, outlasts the closing of the
    process's other descriptors for that file, and ends with the process.
    """
    try:
        fcntl.fcntl(descriptor, *lock_request())
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise
    return True


def sync_folder(folder: Path) -> None:
    """Waits until the names in a folder are on disk."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def read_at(descriptor: int, size: int, offset: int) -> bytes:
    return os.pread(descriptor, size, offset)


def write_at(descriptor: int, data: bytes, offset: int) -> None:
    os.pwrite(descriptor, data, offset)


def make_private(descriptor: int) -> bool:
    """Shuts other users out of a file. Returns False, and changes nothing, if one owns it."""
    status = os.fstat(descriptor)
    if status.st_uid != os.geteuid():
        return False
    if status.st_mode & 0o077:
        os.fchmod(descriptor, 0o600)
    return True
