"""Encodes and decodes the files that travel inside messages, as Base64."""

import base64
import binascii
from collections.abc import Iterator

from plugwire.errors import PlugwireError
from plugwire.remote.views import Json

LARGEST_FILE = 47 * 2**20
"""Base64 adds a third, and it must fit a message."""
_PIECE_LETTERS = 2**17


def checked_length(data: str) -> int:
    """How many bytes it stands for."""
    if (length := len(data) // 4 * 3 - data[-2:].count("=")) > LARGEST_FILE:
        raise PlugwireError(f"the file is over {LARGEST_FILE >> 20} MB; send a smaller one")
    return max(length, 0)


def received_in_pieces(data: str) -> Iterator[bytes]:
    """For a thread, which holds the GIL while it decodes each."""
    for start in range(0, len(data), _PIECE_LETTERS):
        yield received(data[start : start + _PIECE_LETTERS])


def received(data: str) -> bytes:
    checked_length(data)
    try:
        return base64.b64decode(data, validate=True)
    except (binascii.Error, ValueError):
        raise PlugwireError("`data` is not Base64; encode the file's bytes") from None


def sent(name: str, content: bytes) -> Json:
    return {"name": name, "data": base64.b64encode(content).decode()}
