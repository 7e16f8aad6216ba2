"""Files travel inside messages, as Base64."""

import base64
import binascii

from plugwire.errors import PlugwireError
from plugwire.remote.views import Json


def received(data: str) -> bytes:
    try:
        return base64.b64decode(data, validate=True)
    except (binascii.Error, ValueError):
        raise PlugwireError("`data` is not Base64; encode the file's bytes") from None


def sent(name: str, content: bytes) -> Json:
    return {"name": name, "data": base64.b64encode(content).decode()}
