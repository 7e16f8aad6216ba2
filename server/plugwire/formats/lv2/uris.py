"""LV2's vocabulary, and the one map of URIs to numbers that all plug-ins of a process share."""

import functools
from typing import Any

from plugwire.formats.lv2._adapter import ffi, lib

_EXT = "http://lv2plug.in/ns/ext"
ATOM = f"{_EXT}/atom#"
BUF_SIZE = f"{_EXT}/buf-size#"
LV2 = "http://lv2plug.in/ns/lv2core#"
MIDI = f"{_EXT}/midi#"
PARAMETERS = f"{_EXT}/parameters#"
PATCH = f"{_EXT}/patch#"
PORT_GROUPS = f"{_EXT}/port-groups#"
PORT_PROPS = f"{_EXT}/port-props#"
PRESETS = f"{_EXT}/presets#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
RESIZE_PORT = f"{_EXT}/resize-port#"
STATE = f"{_EXT}/state#"
TIME = f"{_EXT}/time#"
UNITS = "http://lv2plug.in/ns/extensions/units#"
WORKER = f"{_EXT}/worker#"

# One LSP sampler maps 15,000. Memory that is never written costs nothing.
_MOST_URIS = 1 << 19
_MOST_TEXT = 1 << 26


class UriMap:
    """The memory of the C adapter's URID map, and the features that offer it."""

    def __init__(self) -> None:
        self._memory = [
            ffi.new("uint32_t[]", 2 * _MOST_URIS),
            ffi.new("const char *[]", _MOST_URIS),
            ffi.new("char[]", _MOST_TEXT),
        ]
        self.c = ffi.new("pw_lv2_uris *", [_MOST_URIS, _MOST_TEXT, 0, 0, *self._memory])
        self.map_feature = ffi.new("lv2_functions *", [self.c, ffi.addressof(lib, "pw_lv2_map")])
        self.unmap_feature = ffi.new(
            "lv2_functions *", [self.c, ffi.addressof(lib, "pw_lv2_unmap")]
        )


@functools.cache
def shared_map() -> UriMap:
    """It lasts as long as the process, since some plug-ins keep the numbers in statics."""
    return UriMap()


def urid(uri: str) -> int:
    """A URI's number. The empty URI has 0."""
    return lib.pw_lv2_map(shared_map().c, uri.encode(errors="surrogateescape")) if uri else 0


def uri_of(number: int) -> str:
    """The URI that has this number, or an empty one."""
    found = lib.pw_lv2_unmap(shared_map().c, number)
    return ffi.string(found).decode(errors="surrogateescape") if found else ""


def fill_urids(urids: Any) -> None:
    """Gives each field of a `pw_lv2_urids` the number that its name stands for."""
    for name, _ in ffi.typeof("pw_lv2_urids").fields:
        prefix, term = name.split("_")
        setattr(urids, name, urid(f"{_EXT}/{prefix}#{term}"))
