"""A plug-in's state as JSON, in which URIs stand for their numbers.

lilv's Turtle is not used, since it rounds floats and cannot hold a path relative to the library.
"""

import base64
import json
import math
import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from plugwire.errors import PlugwireError
from plugwire.formats.lv2.paths import Paths
from plugwire.formats.lv2.uris import ATOM, uri_of, urid

PATH = f"{ATOM}Path"
_FORMAT = 1
_NUMBERS = {"Float": "=f", "Double": "=d", "Int": "=i", "Long": "=q", "Bool": "=i"}
# How the atoms that hold URIDs are laid out: the words of the head, and those before each child.
# "u" is a URID and "n" a number. With no children, bytes follow the head.
_LAYOUTS: dict[str, tuple[str, str | None]] = {
    "URID": ("u", None),
    "Literal": ("uu", None),
    "Vector": ("nu", None),
    "Tuple": ("", ""),
    "Object": ("uu", "uu"),
    "Resource": ("uu", "uu"),
    "Blank": ("nu", "uu"),
    "Sequence": ("un", "nn"),
}


class Property(NamedTuple):
    """A value that a plug-in stores: an atom's type and body, and LV2's state flags."""

    type: str
    body: bytes
    flags: int = 3

    @property
    def path(self) -> str | None:
        return text_in(self.body) if self.type == PATH else None

    @property
    def number(self) -> float | None:
        form = _NUMBERS.get(self.type.removeprefix(ATOM))
        if not form or struct.calcsize(form) != len(self.body):
            return None
        number = float(struct.unpack(form, self.body)[0])
        return number if math.isfinite(number) else None


def text_in(body: bytes) -> str:
    return os.fsdecode(body.partition(b"\0")[0])


def path_property(path: str, flags: int = 3) -> Property:
    return Property(PATH, os.fsencode(path) + b"\0", flags)


@dataclass
class Snapshot:
    """All that makes an instance what it is. Its paths are absolute."""

    values: dict[str, float] = field(default_factory=dict)
    """By port symbol or property URI."""
    properties: dict[str, Property] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    program: str = ""
    """The URI of the preset that was last picked."""


def encode(snapshot: Snapshot, plugin: str, paths: Paths) -> bytes:
    document = {
        "format": _FORMAT,
        "plugin": plugin,
        "program": paths.portable_uri(snapshot.program),
        "values": snapshot.values,
        "files": {key: paths.portable(path) for key, path in snapshot.files.items()},
        "properties": {
            key: {"flags": each.flags, **_encode_atom(each.type, each.body, paths)}
            for key, each in snapshot.properties.items()
        },
    }
    return json.dumps(document, sort_keys=True, separators=(",", ":")).encode()


def decode(data: bytes, owners: tuple[str, ...], paths: Paths) -> Snapshot:
    try:
        document = json.loads(data)
        if document["format"] != _FORMAT:
            raise PlugwireError("the state is from a later Plugwire; upgrade to open it")
        if document["plugin"] not in owners:
            raise PlugwireError(f"the state belongs to {document['plugin'][:200]!r}")
        values = {key: float(value) for key, value in document["values"].items()}
        if not all(map(math.isfinite, values.values())):
            raise ValueError
        properties = {
            key: Property(each["type"], _decode_atom(each, paths), each["flags"] & 0xFF)
            for key, each in document["properties"].items()
        }
        files = {key: paths.absolute(path) for key, path in document["files"].items()}
        return Snapshot(values, properties, files, paths.absolute_uri(document["program"]))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise PlugwireError("the state is damaged, or is not that of an LV2 plug-in") from None


def _layout(kind: str) -> tuple[str, str | None]:
    return _LAYOUTS.get(kind.removeprefix(ATOM), ("", None))


def _read_words(layout: str, data: bytes, at: int) -> list[int | str]:
    words = struct.unpack_from(f"={len(layout)}I", data, at)
    return [uri_of(word) if kind == "u" else word for kind, word in zip(layout, words, strict=True)]


def _write_words(words: list[int | str]) -> bytes:
    numbers = [urid(word) if isinstance(word, str) else word & 0xFFFFFFFF for word in words]
    return struct.pack(f"={len(words)}I", *numbers)


def _encode_atom(kind: str, body: bytes, paths: Paths) -> dict[str, Any]:
    if kind == PATH:
        return {"type": kind, "path": paths.portable(text_in(body))}
    head, before_child = _layout(kind)
    if len(body) < 4 * len(head):
        head, before_child = "", None
    words, rest = _read_words(head, body, 0), body[4 * len(head) :]
    if words == [4, f"{ATOM}URID"]:
        words, rest = words + _read_words("u" * (len(rest) // 4), rest, 0), b""
    atom: dict[str, Any] = {"type": kind, "head": words} if words else {"type": kind}
    if before_child is None:
        return atom | {"bytes": base64.b64encode(rest).decode()}
    return atom | {"children": list(_encode_children(before_child, rest, paths))}


def _encode_children(before: str, data: bytes, paths: Paths) -> Iterator[dict[str, Any]]:
    at = 0
    while (start := at + 4 * len(before) + 8) <= len(data):
        size, kind = struct.unpack_from("=II", data, start - 8)
        child = _encode_atom(uri_of(kind), data[start : start + size], paths)
        yield child | {"before": _read_words(before, data, at)}
        at = start + size + -size % 8


def _decode_atom(atom: dict[str, Any], paths: Paths) -> bytes:
    if not isinstance(atom["type"], str):
        raise TypeError
    if atom["type"] == PATH:
        return path_property(paths.absolute(atom["path"])).body
    parts = [_write_words(atom.get("head", [])), base64.b64decode(atom.get("bytes", ""))]
    for child in atom.get("children", []):
        body = _decode_atom(child, paths)
        parts += [_write_words([*child["before"], len(body), child["type"]]), padded(body)]
    return b"".join(parts)


def padded(body: bytes) -> bytes:
    return body + bytes(-len(body) % 8)
