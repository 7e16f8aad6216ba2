"""Locks a rig file for this process, and notices when another program changes or moves it."""

import os
from dataclasses import replace
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.rig.store import fingerprint
from plugwire.system.files import try_lock

# A larger file is summed only once it has come to rest.
_SUMMED_AT_ONCE_BYTES = 4 << 20


class InUseError(PlugwireError):
    """Another process has the rig."""


class DiffersError(PlugwireError):
    """The file is not what this process last read or wrote."""


def summed_at_once(stamp: fingerprint.Stamp) -> bool:
    return stamp.size <= _SUMMED_AT_ONCE_BYTES


class Claim:
    """The lock on a rig file, and the fingerprint of the version that this process knows.

    `path` is the name for messages, and `real` is that name with its links resolved.
    """

    stamp: fingerprint.Stamp
    """Set by `remember`."""

    def __init__(self, path: Path, real: Path) -> None:
        self._path, self._real = path, real
        self._descriptor: int | None = None
        self.checksum: int | None = None
        self._foreign: fingerprint.Stamp | None = None
        """The last version that was found to differ, which need not be summed again."""

    @property
    def held(self) -> bool:
        return self._descriptor is not None

    @property
    def descriptor(self) -> int:
        assert self._descriptor is not None
        return self._descriptor

    def take(self, descriptor: int) -> None:
        """Locks the file and keeps the descriptor, or else closes it and raises."""
        try:
            # SQLite never locks the first byte, and its own unlocking leaves this lock alone.
            if not try_lock(descriptor):
                raise self.in_use()
        except (OSError, InUseError):
            os.close(descriptor)
            raise
        self._descriptor = descriptor

    def take_replacement(self) -> None:
        """Moves the lock to the file that now has the name, if that is an exact copy."""
        former, descriptor = self.descriptor, os.open(self._real, os.O_RDWR)
        try:
            if not self._is_ours(descriptor):
                raise self.moved()
            self.take(os.dup(descriptor))
        finally:
            os.close(descriptor)
        os.close(former)

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def in_place(self) -> bool:
        """Whether the name still leads to the locked file."""
        try:
            return os.path.samestat(os.fstat(self.descriptor), self._real.stat())
        except OSError:
            return False

    def remember(self, *, summed: bool = False) -> None:
        """Takes the file as it is now for this process's own version."""
        self.stamp = fingerprint.stamp(self.descriptor)
        summed |= summed_at_once(self.stamp)
        self.checksum = fingerprint.checksum(self.descriptor) if summed else None

    def disown(self) -> None:
        """From here on, no version of the file counts as this process's own."""
        self.stamp, self.checksum = replace(self.stamp, header=b""), None

    def require_ours(self) -> None:
        """Raises DiffersError if the locked file has changed. One that was only touched has not."""
        if not self._is_ours(self.descriptor):
            raise self.changed()

    def _is_ours(self, descriptor: int) -> bool:
        found = fingerprint.stamp(descriptor)
        if found == self.stamp:
            return True
        alike = (found.header, found.size) == (self.stamp.header, self.stamp.size)
        if alike and found != self._foreign and fingerprint.checksum(descriptor) == self.checksum:
            self.stamp = found
            return True
        self._foreign = found
        return False

    def in_use(self) -> InUseError:
        return InUseError(f"{self._path} is in use by another Plugwire; stop that one first")

    def moved(self) -> DiffersError:
        cause = "it was moved, deleted or replaced; put it back"
        return DiffersError(f"cannot save {self._path}: {cause}")

    def changed(self) -> DiffersError:
        cause = "another program changed it, and that version is left as it is"
        return DiffersError(f"cannot save {self._path}: {cause}")
