"""A plug-in's presets, from its own bundle and from those on the search path that hold presets."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from plugwire.formats.lv2 import discovery, lilv
from plugwire.formats.lv2.state import Property
from plugwire.formats.lv2.uris import LV2, PRESETS, RDF, RDFS, shared_map, uri_of

DEFAULT = "Default"
_MOST_PRESETS = 4000


class Presets:
    """The programs of one plug-in. The first is its default state, and has the URI ""."""

    def __init__(self, world: lilv.World, plugin: str, bundle: Path) -> None:
        self._world, self._plugin = world, plugin
        for other in _bundles_with_presets(plugin):
            if other != bundle:
                world.load_bundle(other)
        applying = world.lib.lilv_world_find_nodes(
            world.pointer, lilv.ffi.NULL, world.uri(f"{LV2}appliesTo"), world.uri(plugin)
        )
        found = [
            node
            for node in world.own_all(applying)
            if world.lib.lilv_node_is_uri(node)
            and f"{PRESETS}Preset" in map(lilv.text, world.values(node, f"{RDF}type"))
        ]
        named = [(self._label(node), lilv.text(node)) for node in found[:_MOST_PRESETS]]
        named.sort(key=lambda pair: (pair[0].casefold(), pair[1]))
        self.names = (DEFAULT, *(name for name, _ in named))
        self.uris = ("", *(uri for _, uri in named))

    def _label(self, node: Any) -> str:
        world = self._world
        if not (labels := world.values(node, f"{RDFS}label")):
            world.lib.lilv_world_load_resource(world.pointer, node)
            labels = world.values(node, f"{RDFS}label")
        return lilv.text(labels[0]) if labels else re.split("[#/]", lilv.text(node))[-1]

    @contextmanager
    def opened(self, index: int) -> Iterator[Any]:
        """A program as lilv's state, which is NULL if it cannot be read."""
        world = self._world
        node = world.uri(self.uris[index] or self._plugin)
        if index:
            world.lib.lilv_world_load_resource(world.pointer, node)
        state = world.lib.lilv_state_new_from_world(world.pointer, shared_map().map_feature, node)
        try:
            yield state
        finally:
            world.lib.lilv_state_free(state)


def port_values(state: Any) -> dict[str, float]:
    """By symbol, the values that a state of lilv's gives to ports."""
    values = {}

    def take(symbol: Any, _: Any, value: Any, size: int, kind: int) -> None:
        number = Property(uri_of(kind), lilv.ffi.buffer(value, size)[:]).number
        if number is not None:
            values[bytes(lilv.ffi.string(symbol)).decode(errors="replace")] = number  # type: ignore[arg-type]

    if state:
        callback = lilv.ffi.callback("SetPortValue", take)
        lilv.library().lilv_state_emit_port_values(state, callback, lilv.ffi.NULL)
    return values


def _bundles_with_presets(plugin: str) -> Iterator[Path]:
    """Judged by a glance at each manifest, since parsing them all would be slow."""
    # A manifest may shorten the URI with a prefix.
    tail = re.split("[#/:]", plugin.rstrip("/#"))[-1].encode()
    for bundle in discovery.find_bundles(discovery.default_folders()):
        with suppress(OSError):
            text = (bundle / discovery.MANIFEST).read_bytes()
            if b"Preset" in text and tail in text and not re.search(rb"[:#]binary\b", text):
                yield bundle
