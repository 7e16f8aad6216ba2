"""Encodes and decodes the files that travel inside messages, as Base64."""

import base64
import binascii

from plugwire.errors import PlugwireError
from plugwire.remote.views import Json

LARGEST_FILE = 47 * 2**20
"""Base64 adds a third, and it must fit a message."""


def received(data: str) -> bytes:
    if len(data) // 4 * 3 - data[-2:].count("=") > LARGEST_FILE:
        raise PlugwireError(f"the file is over {LARGEST_FILE >> 20} MB; send a smaller one")
    try:
        return base64.b64decode(data, validate=True)
    except (binascii.Error, ValueError):
        raise PlugwireError("`data` is not Base64; encode the file's bytes") from None


def sent(name: str, content: bytes) -> Json:
    return {"name": name, "data": base64.b64encode(content).decode()}
