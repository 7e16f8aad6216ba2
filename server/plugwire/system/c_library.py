"""The C library's functions, and the loading of shared libraries."""

import ctypes
import functools
import os
from pathlib import Path


def address_of(function: str) -> int:
    """The address of one of the C library's functions, such as `free`."""
    return ctypes.cast(_process()[function], ctypes.c_void_p).value or 0


@functools.cache
def _process() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def load(name: str | Path) -> ctypes.CDLL:
    return ctypes.CDLL(os.fspath(name))


def load_for_good(binary: Path) -> None:
    """Loads a library and never unloads it, since its threads may outlive its last instance.

    Raises OSError, naming the library or the symbol that is missing.
    """
    # A library that starts Qt aborts the process if it finds no display.
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    ctypes.CDLL(os.fspath(binary), os.RTLD_NOW | os.RTLD_LOCAL)
