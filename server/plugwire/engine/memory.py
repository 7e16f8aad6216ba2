"""Memory for the audio thread, which lives as long as the arena that made it."""

from typing import Any

import numpy as np

from plugwire._core import ffi

_CACHE_LINE = 64


class Arena:
    """Allocates C memory, and keeps all of it alive together."""

    def __init__(self) -> None:
        self._blocks: list[object] = []

    def new(self, type_name: str, count: int = 1) -> Any:
        """A pointer to `count` zeroed items, aligned for any vector instruction."""
        block = np.zeros(ffi.sizeof(type_name) * max(count, 1) + _CACHE_LINE, np.uint8)
        self._blocks.append(block)
        return ffi.cast(f"{type_name} *", -(-block.ctypes.data // _CACHE_LINE) * _CACHE_LINE)


def address_of(pointer: Any) -> int:
    return int(ffi.cast("intptr_t", pointer))
