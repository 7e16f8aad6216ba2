"""Encodes feedback as OSC. It holds only floats and strings, which every surface can read."""

import math
from collections.abc import Iterable, Iterator

from pythonosc.parsing.osc_types import (
    IMMEDIATELY,
    write_date,
    write_float,
    write_int,
    write_string,
)

from plugwire.remote.osc.wire.decoder import BUNDLE
from plugwire.remote.osc.wire.names import is_learnable
from plugwire.rig.model import Param

DATAGRAM_BYTES = 1200
"""Below the MTU of Ethernet, Wi-Fi and IPv6 tunnels."""
VALUE, PLAIN, TEXT, MODE = "", "plain", "text", "mode"
"""What can be told of a parameter, as the last part of its address."""
READING = (VALUE, PLAIN, TEXT)

Fact = tuple[str, float | str]
"""An address and its argument."""

_TEXT_BYTES = 512
_LARGEST_FLOAT = 3.4e38
_HEADER = BUNDLE + write_date(IMMEDIATELY)


def message(address: str, *arguments: float | str) -> bytes:
    tags = "".join("s" if isinstance(argument, str) else "f" for argument in arguments)
    return write_string(address) + write_string(f",{tags}") + b"".join(map(_argument, arguments))


def _argument(argument: float | str) -> bytes:
    if isinstance(argument, str):
        text = argument.replace("\0", " ").encode(errors="replace")[:_TEXT_BYTES]
        return write_string(text.decode(errors="ignore"))
    return write_float(carried(argument))


def carried(number: float) -> float:
    """The nearest that is finite in 32 bits."""
    return 0.0 if math.isnan(number) else min(max(number, -_LARGEST_FLOAT), _LARGEST_FLOAT)


def facts(param: Param, aspects: Iterable[str]) -> Iterator[Fact]:
    """The value also goes to the addresses that it has learned."""
    known: dict[str, float | str]
    known = {VALUE: param.value, PLAIN: param.plain, TEXT: param.text, MODE: param.mode}
    for aspect in aspects:
        yield f"/param/{param}/{aspect}".removesuffix("/"), known[aspect]
        for binding in param.bindings if aspect == VALUE else ():
            if binding.kind == "osc" and is_learnable(binding.source):
                yield binding.source, param.value


def datagrams(messages: Iterable[bytes]) -> Iterator[bytes]:
    """Flat bundles, as full as they may be. A message that is alone goes bare."""
    batch: list[bytes] = []
    size = len(_HEADER)
    for item in messages:
        if batch and size + 4 + len(item) > DATAGRAM_BYTES:
            yield _datagram(batch)
            batch, size = [], len(_HEADER)
        batch.append(item)
        size += 4 + len(item)
    if batch:
        yield _datagram(batch)


def _datagram(batch: list[bytes]) -> bytes:
    if len(batch) == 1:
        return batch[0]
    return _HEADER + b"".join(write_int(len(item)) + item for item in batch)
