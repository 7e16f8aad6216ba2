"""Finds LV2 bundles, and lists the plug-ins in one."""

import ctypes
import functools
import itertools
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from plugwire.errors import PlugwireError
from plugwire.formats.lv2 import features
from plugwire.hosting import PluginInfo
from plugwire.system import c_library
from plugwire.system.lv2 import standard_folders

if TYPE_CHECKING:
    from plugwire.formats.lv2.lilv import World

MANIFEST = "manifest.ttl"

_CORE = "http://lv2plug.in/ns/lv2core#"
_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
_PROJECT_NAME = "http://usefulinc.com/ns/doap#name"
_MIDI_EVENT = "http://lv2plug.in/ns/ext/midi#MidiEvent"
_CLASS = re.compile(rf"{re.escape(_CORE)}(\w+)Plugin")
_MOST_DESCRIPTORS = 10_000


def default_folders() -> list[Path]:
    return standard_folders()


def is_bundle(path: Path) -> bool:
    """A bundle is a folder with a manifest, whatever its name."""
    return os.access(f"{path}/{MANIFEST}", os.F_OK)


def find_bundles(folders: Iterable[Path]) -> list[Path]:
    """Every bundle once, in the folders' order. Skips what it cannot read, and loads no code."""
    bundles = []
    seen = set()
    pending = [folder.absolute() for folder in folders][::-1]
    while pending:
        path = pending.pop()
        try:
            status = path.stat()
            if (identity := (status.st_dev, status.st_ino)) in seen:
                continue
            seen.add(identity)
            if is_bundle(path):
                bundles.append(path)
            else:
                pending += sorted(path.iterdir(), reverse=True)
        except OSError:
            continue
    return bundles


def describe(bundle: Path) -> tuple[list[PluginInfo], dict[str, str]]:
    """A bundle's plug-ins, and by URI the reason for each that cannot be used.

    It loads their binaries, which may crash or hang. A bundle of presets or of a specification
    has no plug-ins, and a broken one raises PlugwireError.
    """
    # cffi is slow to import, and finding bundles does not need it.
    from plugwire.formats.lv2 import lilv

    plugins, refusals = [], {}
    with lilv.World(bundle) as world:
        lib = world.lib
        for plugin in world.plugins():
            node = lib.lilv_plugin_get_uri(plugin)
            uri, name = lilv.text(node), lilv.text(world.own(lib.lilv_plugin_get_name(plugin)))
            binary = lilv.path(lib.lilv_plugin_get_library_uri(plugin))
            if not (binary or name):
                continue  # A bundle of presets may mention the plug-in that they are for.
            plugins.append(_info(world, plugin, uri, name.strip() or uri, bundle))
            required = world.own_all(lib.lilv_plugin_get_required_features(plugin))
            if not lib.lilv_plugin_verify(plugin):
                refusals[uri] = "its description is damaged or incomplete; install it again"
            elif reason := features.refusal(map(lilv.text, required)) or _fault(binary, uri):
                refusals[uri] = reason
    if not plugins and _promises_plugins(bundle):
        raise PlugwireError(f"its {MANIFEST} is damaged; install it again")
    return plugins, refusals


def _promises_plugins(bundle: Path) -> bool:
    """lilv passes over a manifest that it cannot parse, and returns no error."""
    text = (bundle / MANIFEST).read_bytes()
    return bool(re.search(rb"[:#]Plugin\b", text) and re.search(rb"[:#]binary\b", text))


def _info(world: "World", plugin: Any, uri: str, name: str, bundle: Path) -> PluginInfo:
    from plugwire.formats.lv2.lilv import text

    def texts(subject: Any, predicate: str) -> list[str]:
        return [text(node) for node in world.values(subject, predicate)] if subject else []

    node = world.lib.lilv_plugin_get_uri(plugin)
    author = text(world.own(world.lib.lilv_plugin_get_author_name(plugin)))
    projects = texts(world.own(world.lib.lilv_plugin_get_project(plugin)), _PROJECT_NAME)
    classes = sorted(match[1] for each in texts(node, _TYPE) if (match := _CLASS.fullmatch(each)))
    role = "Instrument" if "Instrument" in classes or _turns_notes_to_sound(world, plugin) else "Fx"
    version = texts(node, f"{_CORE}minorVersion")[:1] + texts(node, f"{_CORE}microVersion")[:1]
    return PluginInfo(
        kind="lv2",
        class_id=uri,
        name=name,
        location=str(bundle.absolute()),
        vendor=(author or next(iter(projects), "") or _site(uri)).strip(),
        version=".".join(version),
        categories=tuple(dict.fromkeys([role, *classes])),
    )


def _site(uri: str) -> str:
    try:
        return (urlsplit(uri).hostname or "").removeprefix("www.")
    except ValueError:
        return ""


def _turns_notes_to_sound(world: "World", plugin: Any) -> bool:
    """Many instruments declare no class."""
    lib, takes_notes, sounds = world.lib, False, False
    for index in range(lib.lilv_plugin_get_num_ports(plugin)):
        port = lib.lilv_plugin_get_port_by_index(plugin, index)
        is_input = lib.lilv_port_is_a(plugin, port, world.uri(f"{_CORE}InputPort"))
        if lib.lilv_port_is_a(plugin, port, world.uri(f"{_CORE}AudioPort")):
            if is_input:
                return False
            sounds = True
        elif is_input and lib.lilv_port_supports_event(plugin, port, world.uri(_MIDI_EVENT)):
            takes_notes = True
    return takes_notes and sounds


def _fault(binary: Path | None, uri: str) -> str:
    """Why that binary cannot make that plug-in. Empty if it can."""
    if binary is None or not binary.is_file():
        return f"its binary {binary or 'file'} is missing; install it again"
    try:
        uris = _uris_in(binary)
    except OSError as error:
        return f"its binary cannot load: {error}"
    return "" if uris is None or uri in uris else f"its binary {binary} does not hold it"


@functools.cache
def _uris_in(binary: Path) -> set[str] | None:
    """None for a binary that lists its plug-ins only to a host that is about to run them."""
    library = c_library.load(binary)
    if hasattr(library, "lv2_lib_descriptor"):
        return None
    if not hasattr(library, "lv2_descriptor"):
        return set()
    # A descriptor begins with its URI.
    library.lv2_descriptor.restype = ctypes.POINTER(ctypes.c_char_p)
    descriptors = itertools.takewhile(bool, map(library.lv2_descriptor, range(_MOST_DESCRIPTORS)))
    return {(descriptor[0] or b"").decode(errors="replace") for descriptor in descriptors}
