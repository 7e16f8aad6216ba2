"""Makes and maps memory that two processes share."""

import mmap
import os
import tempfile


def create(size: int) -> int:
    """The descriptor of a file with no name, so that no crash can leave it behind."""
    if hasattr(os, "memfd_create"):
        descriptor: int = os.memfd_create("plugwire")
    else:
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    os.ftruncate(descriptor, size)
    return descriptor


def as_file(data: bytes) -> str:
    """A path with this content, for as long as the process lives. Only Linux has such paths."""
    os.write(descriptor := create(0), data)
    return f"/proc/{os.getpid()}/fd/{descriptor}"


def attach(descriptor: int, size: int) -> mmap.mmap:
    """Maps the memory. On Linux every page is in place at once, so the audio thread never waits."""
    return mmap.mmap(descriptor, size, mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0))
