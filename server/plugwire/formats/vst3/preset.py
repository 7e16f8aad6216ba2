"""Reads and writes .vstpreset files: a header, the chunks, then a list that locates them."""

import hashlib
import re
import struct
from collections.abc import Collection

from plugwire.errors import PlugwireError
from plugwire.hosting import State

_HEADER = struct.Struct("<4si32sq")  # Mark, version, class ID, offset of the list.
_LIST = struct.Struct("<4si")  # Mark, number of entries.
_ENTRY = struct.Struct("<4sqq")  # Chunk name, offset, size.
_FILE_MARK, _LIST_MARK = b"VST3", b"List"
_COMPONENT, _CONTROLLER = b"Comp", b"Cont"
_VERSION = 1
_MAX_ENTRIES = 128
_CLASS_ID = re.compile("[0-9A-Fa-f]{32}")


def class_of(class_id: str) -> str:
    """The 32 hex digits by which a preset names a plug-in, also one that is not a VST3."""
    if _CLASS_ID.fullmatch(class_id):
        return class_id
    return hashlib.sha256(class_id.encode()).hexdigest()[:32].upper()


def encode(class_id: str, state: State) -> bytes:
    """Raises PlugwireError unless `class_id` is 32 hex digits."""
    if not _CLASS_ID.fullmatch(class_id):
        raise PlugwireError(f"a .vstpreset needs a class ID of 32 hex digits, not {class_id!r}")
    chunks = {_COMPONENT: state.component}
    if state.controller:
        chunks[_CONTROLLER] = state.controller
    entries = []
    offset = _HEADER.size
    for name, chunk in chunks.items():
        entries.append(_ENTRY.pack(name, offset, len(chunk)))
        offset += len(chunk)
    header = _HEADER.pack(_FILE_MARK, _VERSION, class_id.upper().encode(), offset)
    return b"".join([header, *chunks.values(), _LIST.pack(_LIST_MARK, len(entries)), *entries])


def decode(data: bytes, accepted: Collection[str]) -> State:
    """Raises PlugwireError unless the file is whole and belongs to an accepted class."""
    if not data.startswith(_FILE_MARK):
        raise PlugwireError("this is not a VST3 preset; choose a .vstpreset file")
    if len(data) < _HEADER.size:
        raise _damaged("its header is cut short")
    _, version, raw_id, list_offset = _HEADER.unpack_from(data)
    class_id = raw_id.decode("latin-1")
    if version < _VERSION or not _CLASS_ID.fullmatch(class_id):
        raise _damaged("its header is malformed")
    if class_id.upper() not in {known.upper() for known in accepted}:
        raise PlugwireError(
            f"the preset belongs to another plug-in (class {class_id}); "
            "choose one that was saved from this plug-in"
        )
    chunks = _read_chunks(data, list_offset)
    if _COMPONENT not in chunks:
        raise PlugwireError("the preset holds no plug-in state; save it again as a whole preset")
    return State(data[chunks[_COMPONENT]], data[chunks.get(_CONTROLLER, slice(0))])


def _read_chunks(data: bytes, list_offset: int) -> dict[bytes, slice]:
    if not _HEADER.size <= list_offset <= len(data) - _LIST.size:
        raise _damaged("its chunk list is missing")
    mark, count = _LIST.unpack_from(data, list_offset)
    if mark != _LIST_MARK or not 0 <= count <= _MAX_ENTRIES:
        raise _damaged("its chunk list is malformed")
    start = list_offset + _LIST.size
    table = data[start : start + count * _ENTRY.size]
    if len(table) < count * _ENTRY.size:
        raise _damaged("its chunk list is cut short")
    chunks: dict[bytes, slice] = {}
    for name, offset, size in _ENTRY.iter_unpack(table):
        if offset < _HEADER.size or size < 0 or offset + size > len(data):
            raise _damaged("a chunk lies outside the file")
        chunks.setdefault(name, slice(offset, offset + size))
    return chunks


def _damaged(cause: str) -> PlugwireError:
    return PlugwireError(f"the preset is damaged: {cause}; copy or save it again")
