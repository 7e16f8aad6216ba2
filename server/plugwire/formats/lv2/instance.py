"""One LV2 instance: the features that it is given, and the calls that are made to it."""

import os
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from plugwire.errors import PlugwireError
from plugwire.formats.lv2 import features, lilv
from plugwire.formats.lv2._adapter import ffi, lib
from plugwire.formats.lv2.adapter_memory import SEQUENCE_SIZE, AdapterMemory
from plugwire.formats.lv2.description import Description
from plugwire.formats.lv2.paths import Paths
from plugwire.formats.lv2.state import Property, padded, path_property
from plugwire.formats.lv2.uris import (
    ATOM,
    BUF_SIZE,
    PARAMETERS,
    STATE,
    WORKER,
    shared_map,
    uri_of,
    urid,
)
from plugwire.hosting import Setup
from plugwire.system import c_library

_POD_AND_PORTABLE = 3
SUCCESS, _UNKNOWN_ERROR, NO_PROPERTY = 0, 1, 5
# Some plug-ins take a message in one block, ask for work in the next, and finish in a third.
_BLOCKS_FOR_A_MESSAGE = 4
_strdup = ffi.cast("char *(*)(const char *)", c_library.address_of("strdup"))
_free = ffi.cast("void (*)(void *)", c_library.address_of("free"))
_abandoned: list["Instance"] = []
"""Those that were never freed, which may still use their features."""


class Instance:
    """A plug-in instantiated for one rate and block size.

    Only `save` may be called while the audio thread or the worker can enter the plug-in.
    """

    def __init__(
        self,
        plugin: Any,
        description: Description,
        memory: AdapterMemory,
        paths: Paths,
        setup: Setup,
    ) -> None:
        self.setup, self.active = setup, False
        self._memory, self._c, self._paths = memory, memory.c, paths
        self._kept: list[Any] = []
        self._may_be_freed = "never_freed" not in description.quirks
        self._features = self._offer(description)
        with self.errors() as logged:
            self._lilv = lilv.library().lilv_plugin_instantiate(plugin, setup.rate, self._features)
        if not self._lilv:
            cause = logged() or "its binary lacks it, or it needs another rate or block size"
            raise PlugwireError(
                f"it would not start at {setup.rate:g} Hz in blocks of {setup.max_block}: {cause}"
            )
        self._descriptor = ffi.cast("lv2_descriptor *", self._lilv.lv2_descriptor)
        self._handle = self._lilv.lv2_handle
        self._state = self._extension("lv2_state *", f"{STATE}interface")

    def attach(self) -> None:
        """Makes it the instance that the adapter runs."""
        c = self._c
        c.descriptor, c.handle = self._descriptor, self._handle
        c.worker = self._extension("lv2_worker *", f"{WORKER}interface")
        for index, place in sorted(self._memory.connections.items()):
            self._descriptor.connect_port(self._handle, index, place)

    def _extension(self, kind: str, uri: str) -> Any:
        ask = self._descriptor.extension_data
        return ffi.cast(kind, ask(uri.encode()) if ask else ffi.NULL)

    def _new(self, kind: str, content: object = None) -> Any:
        self._kept.append(ffi.new(kind, content))
        return self._kept[-1]

    def _offer(self, description: Description) -> Any:
        promised = features.WHOLE_BLOCKS & description.features
        if self.setup.max_block.bit_count() != 1:
            promised -= {features.POWER_OF_2_BLOCK_LENGTH}
            if features.POWER_OF_2_BLOCK_LENGTH in description.required:
                raise PlugwireError("it needs a block size that is a power of two")
        offered = dict.fromkeys(features.SUPPORTED - features.WHOLE_BLOCKS | promised, ffi.NULL)
        lib.pw_lv2_log_feature(self._c, log := self._new("lv2_functions *"))
        schedule = [self._c, ffi.addressof(lib, "pw_lv2_schedule")]
        mappers = [self._mapper(self._paths.portable), self._mapper(self._paths.absolute)]
        self._kept.append(free := ffi.callback("void(void *, char *)", lambda _, path: _free(path)))
        offered |= {
            features.URID_MAP: shared_map().map_feature,
            features.URID_UNMAP: shared_map().unmap_feature,
            features.OPTIONS: self._options(fixed=features.FIXED_BLOCK_LENGTH in promised),
            features.LOG: log,
            features.WORKER_SCHEDULE: self._new("lv2_functions *", schedule),
            features.MAP_PATH: self._new("lv2_functions *", [ffi.NULL, *mappers]),
            features.FREE_PATH: self._new("lv2_functions *", [ffi.NULL, free]),
        }
        each = [
            self._new("lv2_feature *", [self._new("char[]", uri.encode()), offered[uri]])
            for uri in sorted(offered)
        ]
        return self._new("lv2_feature *[]", [*each, ffi.NULL])

    def _mapper(self, convert: Callable[[str], str]) -> Any:
        def mapped(_: Any, path: Any) -> Any:
            return _strdup(os.fsencode(convert(os.fsdecode(ffi.string(path)))) if path else b"")

        self._kept.append(ffi.callback("char *(void *, const char *)", mapped))
        return self._kept[-1]

    def _options(self, *, fixed: bool) -> Any:
        block = self.setup.max_block
        sizes = {"minBlockLength": block if fixed else 1, "sequenceSize": SEQUENCE_SIZE}
        sizes |= {"maxBlockLength": block, "nominalBlockLength": block}
        options = [
            (0, 0, urid(BUF_SIZE + name), 4, urid(f"{ATOM}Int"), self._new("int32_t *", size))
            for name, size in sizes.items()
        ]
        rate = self._new("float *", self.setup.rate)
        options.append((0, 0, urid(f"{PARAMETERS}sampleRate"), 4, urid(f"{ATOM}Float"), rate))
        return self._new("lv2_option[]", [*options, ()])

    @contextmanager
    def errors(self) -> Iterator[Callable[[], str]]:
        """Gives a function that returns the first error which the plug-in logged meanwhile."""
        c = self._c
        c.error = b""
        c.format = ffi.cast(ffi.typeof(c.format), c_library.address_of("vsnprintf"))
        try:
            yield lambda: " ".join(ffi.string(c.error).decode(errors="replace").split())
        finally:
            c.format = ffi.NULL

    def activate(self) -> None:
        if not self.active and self._descriptor.activate:
            self._descriptor.activate(self._handle)
        self.active = True

    def deactivate(self) -> None:
        if self.active:
            lib.pw_lv2_finish_work(self._c)
            if self._descriptor.deactivate:
                self._descriptor.deactivate(self._handle)
        self.active = False

    def run_silence(self, blocks: int) -> None:
        """Runs it whether or not it is active, and leaves it as it was in that."""
        was_active = self.active
        self.activate()
        for _ in range(blocks):
            lib.pw_lv2_run_silence(self._c, self.setup.max_block)
        if not was_active:
            self.deactivate()

    def send_path(self, key: str, path: str) -> None:
        """Sets a path property, and does the work that the plug-in asks for."""
        u, body = self._c.urids, path_property(path).body
        words = (0, u.patch_Set, u.patch_property, 0, 4, u.atom_URID, urid(key), 0)
        content = struct.pack("=12I", *words, u.patch_value, 0, len(body), u.atom_Path)
        content += padded(body)
        message = ffi.new("char[]", struct.pack("=II", len(content), u.atom_Object) + content)
        self._c.message = ffi.cast("lv2_atom *", message)
        self.run_silence(_BLOCKS_FOR_A_MESSAGE)

    @property
    def has_state(self) -> bool:
        return bool(self._state and self._state.save and self._state.restore)

    def save(self) -> dict[str, Property]:
        properties = {}

        def store(_: Any, key: int, value: Any, size: int, kind: int, flags: int) -> int:
            if not key or (size and not value):
                return _UNKNOWN_ERROR
            saved = Property(uri_of(kind), ffi.buffer(value, size)[:] if size else b"", flags)
            if saved.path is not None:
                saved = path_property(self._paths.absolute(saved.path), flags)
            properties[uri_of(key)] = saved
            return SUCCESS

        if self.has_state:
            # Its result means little: many report an error when they have nothing to save.
            callback = ffi.callback("lv2_store", store, _UNKNOWN_ERROR)
            self._state.save(self._handle, callback, self._c, _POD_AND_PORTABLE, self._features)
        return properties

    def restore(self, properties: Mapping[str, Property]) -> int:
        """Returns LV2's status."""
        if not (properties and self.has_state):
            return SUCCESS
        by_number = {urid(key): each for key, each in properties.items()}
        bodies = {key: ffi.new("char[]", each.body) for key, each in by_number.items()}

        def retrieve(_: Any, key: int, size: Any, kind: Any, flags: Any) -> Any:
            found = by_number.get(key, Property("", b"", 0))
            for place, value in (
                (size, len(found.body)),
                (kind, urid(found.type)),
                (flags, found.flags),
            ):
                if place:
                    place[0] = value
            return bodies.get(key, ffi.NULL)

        callback = ffi.callback("lv2_retrieve", retrieve)
        status = self._state.restore(self._handle, callback, self._c, 0, self._features)
        lib.pw_lv2_finish_work(self._c)
        return int(status)

    def restore_preset(self, preset: Any) -> None:
        """Gives it the properties of a state that lilv has read."""
        nothing = lilv.ffi.NULL
        lilv.library().lilv_state_restore(preset, self._lilv, nothing, nothing, 0, self._features)
        lib.pw_lv2_finish_work(self._c)

    def close(self) -> None:
        self.deactivate()
        lib.pw_lv2_finish_work(self._c)
        if self._may_be_freed:
            lilv.library().lilv_instance_free(self._lilv)
        else:
            _abandoned.append(self)
        self._c.worker = ffi.NULL
        for ring in (self._c.requests, self._c.responses, self._c.files):
            ring.read = ring.written
