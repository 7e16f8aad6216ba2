"""The system's liblilv, which reads LV2 bundles. It is loaded by the first call of `library`."""

import ctypes.util
import functools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import cffi

from plugwire.errors import PlugwireError

MISSING = (
    "LV2 plug-ins need the lilv library; install it "
    "(`sudo apt install liblilv-0-0` on Debian and Ubuntu, the package `lilv` elsewhere)"
)

# The lilv_instance_* calls are inline in lilv.h, so callers use the descriptor's pointers.
_DECLARATIONS = """
typedef struct { const char *URI; void *data; } LV2_Feature;
typedef struct LV2_Descriptor {
    const char *URI;
    void *(*instantiate)(const struct LV2_Descriptor *, double, const char *,
                         const LV2_Feature *const *);
    void (*connect_port)(void *, uint32_t, void *);
    void (*activate)(void *);
    void (*run)(void *, uint32_t);
    void (*deactivate)(void *);
    void (*cleanup)(void *);
    const void *(*extension_data)(const char *);
} LV2_Descriptor;
typedef struct { const LV2_Descriptor *lv2_descriptor; void *lv2_handle; void *pimpl; } Instance;
typedef struct World World;
typedef struct Node Node;
typedef struct Plugin Plugin;
typedef struct Port Port;
typedef struct ScalePoint ScalePoint;
typedef struct State State;
typedef const void *(*GetPortValue)(const char *, void *, uint32_t *, uint32_t *);
typedef void (*SetPortValue)(const char *, void *, const void *, uint32_t, uint32_t);

void lilv_free(void *);

World *lilv_world_new(void);
void lilv_world_free(World *);
void lilv_world_set_option(World *, const char *, const Node *);
void lilv_world_load_bundle(World *, const Node *);
int lilv_world_load_resource(World *, const Node *);
int lilv_world_unload_resource(World *, const Node *);
void *lilv_world_get_all_plugins(World *);
void *lilv_world_find_nodes(World *, const Node *, const Node *, const Node *);
Node *lilv_world_get(World *, const Node *, const Node *, const Node *);
bool lilv_world_ask(World *, const Node *, const Node *, const Node *);
Node *lilv_world_get_symbol(World *, const Node *);

Node *lilv_new_uri(World *, const char *);
Node *lilv_new_file_uri(World *, const char *, const char *);
Node *lilv_new_string(World *, const char *);
Node *lilv_new_bool(World *, bool);
Node *lilv_node_duplicate(const Node *);
void lilv_node_free(Node *);
bool lilv_node_equals(const Node *, const Node *);
bool lilv_node_is_uri(const Node *);
bool lilv_node_is_blank(const Node *);
bool lilv_node_is_string(const Node *);
bool lilv_node_is_float(const Node *);
bool lilv_node_is_int(const Node *);
bool lilv_node_is_bool(const Node *);
const char *lilv_node_as_string(const Node *);
float lilv_node_as_float(const Node *);
int lilv_node_as_int(const Node *);
bool lilv_node_as_bool(const Node *);
char *lilv_node_get_path(const Node *, char **);

void *lilv_nodes_begin(void *);
void *lilv_nodes_next(void *, void *);
bool lilv_nodes_is_end(void *, void *);
const Node *lilv_nodes_get(void *, void *);
void lilv_nodes_free(void *);
void *lilv_plugins_begin(void *);
void *lilv_plugins_next(void *, void *);
bool lilv_plugins_is_end(void *, void *);
const Plugin *lilv_plugins_get(void *, void *);
const Plugin *lilv_plugins_get_by_uri(void *, const Node *);
void *lilv_scale_points_begin(void *);
void *lilv_scale_points_next(void *, void *);
bool lilv_scale_points_is_end(void *, void *);
const ScalePoint *lilv_scale_points_get(void *, void *);
void lilv_scale_points_free(void *);
const Node *lilv_scale_point_get_label(const ScalePoint *);
const Node *lilv_scale_point_get_value(const ScalePoint *);

bool lilv_plugin_verify(const Plugin *);
const Node *lilv_plugin_get_uri(const Plugin *);
const Node *lilv_plugin_get_bundle_uri(const Plugin *);
const Node *lilv_plugin_get_library_uri(const Plugin *);
Node *lilv_plugin_get_name(const Plugin *);
Node *lilv_plugin_get_author_name(const Plugin *);
Node *lilv_plugin_get_project(const Plugin *);
void *lilv_plugin_get_value(const Plugin *, const Node *);
void *lilv_plugin_get_related(const Plugin *, const Node *);
void *lilv_plugin_get_required_features(const Plugin *);
void *lilv_plugin_get_optional_features(const Plugin *);
bool lilv_plugin_has_feature(const Plugin *, const Node *);
bool lilv_plugin_has_extension_data(const Plugin *, const Node *);
bool lilv_plugin_has_latency(const Plugin *);
uint32_t lilv_plugin_get_latency_port_index(const Plugin *);
uint32_t lilv_plugin_get_num_ports(const Plugin *);
void lilv_plugin_get_port_ranges_float(const Plugin *, float *, float *, float *);
const Port *lilv_plugin_get_port_by_index(const Plugin *, uint32_t);
const Port *lilv_plugin_get_port_by_symbol(const Plugin *, const Node *);
const Port *lilv_plugin_get_port_by_designation(const Plugin *, const Node *, const Node *);
Instance *lilv_plugin_instantiate(const Plugin *, double, const void *features);
void lilv_instance_free(Instance *);

const Node *lilv_port_get_node(const Plugin *, const Port *);
uint32_t lilv_port_get_index(const Plugin *, const Port *);
const Node *lilv_port_get_symbol(const Plugin *, const Port *);
Node *lilv_port_get_name(const Plugin *, const Port *);
void *lilv_port_get_classes(const Plugin *, const Port *);
void *lilv_port_get_properties(const Plugin *, const Port *);
void *lilv_port_get_value(const Plugin *, const Port *, const Node *);
Node *lilv_port_get(const Plugin *, const Port *, const Node *);
void *lilv_port_get_scale_points(const Plugin *, const Port *);
bool lilv_port_is_a(const Plugin *, const Port *, const Node *);
bool lilv_port_has_property(const Plugin *, const Port *, const Node *);
bool lilv_port_supports_event(const Plugin *, const Port *, const Node *);

State *lilv_state_new_from_world(World *, void *map, const Node *);
State *lilv_state_new_from_file(World *, void *map, const Node *, const char *);
State *lilv_state_new_from_string(World *, void *map, const char *);
State *lilv_state_new_from_instance(const Plugin *, Instance *, void *map, const char *scratch_dir,
    const char *copy_dir, const char *link_dir, const char *save_dir, GetPortValue, void *,
    uint32_t flags, const void *features);
char *lilv_state_to_string(World *, void *map, void *unmap, const State *, const char *uri,
    const char *base_uri);
const char *lilv_state_get_label(const State *);
const Node *lilv_state_get_plugin_uri(const State *);
unsigned lilv_state_get_num_properties(const State *);
void lilv_state_emit_port_values(const State *, SetPortValue, void *);
void lilv_state_restore(const State *, Instance *, SetPortValue, void *, uint32_t flags,
    const void *features);
void lilv_state_free(State *);
"""

ffi = cffi.FFI()


@functools.cache
def library() -> Any:
    """The functions of lilv. Raises PlugwireError, saying what to install, if it is not there."""
    for name in _names():
        try:
            lib = ffi.dlopen(name)
        except OSError:
            continue
        ffi.cdef(_DECLARATIONS)
        return lib
    raise PlugwireError(MISSING)


def _names() -> Iterator[str]:
    yield "liblilv-0.so.0"
    if found := ctypes.util.find_library("lilv-0"):
        yield found


def text(node: Any) -> str:
    """A node's URI or literal. Empty for NULL."""
    if not node:
        return ""
    raw: bytes = ffi.string(library().lilv_node_as_string(node))  # type: ignore[assignment]
    return raw.decode(errors="replace")


def path(node: Any) -> Path | None:
    """The file that a node names, if it names one."""
    lib = library()
    raw = node and lib.lilv_node_is_uri(node) and lib.lilv_node_get_path(node, ffi.NULL)
    return Path(os.fsdecode(ffi.string(ffi.gc(raw, lib.lilv_free)))) if raw else None


def each(kind: str, collection: Any) -> Iterator[Any]:
    """The members of a collection of "nodes", "plugins" or "scale_points". NULL has none."""
    if not collection:
        return
    begin, is_end, get, step = (
        getattr(library(), f"lilv_{kind}_{call}") for call in ("begin", "is_end", "get", "next")
    )
    position = begin(collection)
    while not is_end(collection, position):
        yield get(collection, position)
        position = step(collection, position)


class World:
    """What lilv has read of some bundles. Use it from one thread at a time."""

    def __init__(self, *bundles: Path) -> None:
        self.lib = library()
        self.pointer = self.lib.lilv_world_new()
        self._uris: dict[str, Any] = {}
        self._nodes: list[Any] = []
        self._collections: list[Any] = []
        # A dynamic manifest is code, which reading a bundle must not run.
        off = self.own(self.lib.lilv_new_bool(self.pointer, False))
        self.lib.lilv_world_set_option(
            self.pointer, b"http://drobilla.net/ns/lilv#dyn-manifest", off
        )
        for bundle in bundles:
            self.load_bundle(bundle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def load_bundle(self, bundle: Path) -> None:
        folder = os.fsencode(bundle.absolute()) + b"/"
        node = self.own(self.lib.lilv_new_file_uri(self.pointer, ffi.NULL, folder))
        self.lib.lilv_world_load_bundle(self.pointer, node)

    def plugins(self) -> list[Any]:
        return list(each("plugins", self.lib.lilv_world_get_all_plugins(self.pointer)))

    def plugin(self, uri: str) -> Any:
        """NULL if no loaded bundle has it."""
        plugins = self.lib.lilv_world_get_all_plugins(self.pointer)
        return self.lib.lilv_plugins_get_by_uri(plugins, self.uri(uri))

    def uri(self, uri: str) -> Any:
        if uri not in self._uris:
            self._uris[uri] = self.own(self.lib.lilv_new_uri(self.pointer, uri.encode()))
        return self._uris[uri]

    def own(self, node: Any) -> Any:
        """Takes a node that the caller must free, and frees it at `close`."""
        if node:
            self._nodes.append(node)
        return node

    def own_all(self, nodes: Any) -> list[Any]:
        """Lists a collection of nodes that the caller must free, and frees it at `close`."""
        if nodes:
            self._collections.append(nodes)
        return list(each("nodes", nodes))

    def values(self, subject: Any, predicate: str) -> list[Any]:
        """The nodes that a subject has for a predicate."""
        find = self.lib.lilv_world_find_nodes
        return self.own_all(find(self.pointer, subject, self.uri(predicate), ffi.NULL))

    def close(self) -> None:
        """Every node, plug-in and port of this world ends with it."""
        while self._collections:
            self.lib.lilv_nodes_free(self._collections.pop())
        while self._nodes:
            self.lib.lilv_node_free(self._nodes.pop())
        self.lib.lilv_world_free(self.pointer)
        self.pointer = ffi.NULL
