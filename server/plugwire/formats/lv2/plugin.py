"""An LV2 plug-in behind the same interface as a VST3 plug-in."""

from dataclasses import replace
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.formats.lv2 import features, lilv
from plugwire.formats.lv2 import state as lv2_state
from plugwire.formats.lv2._adapter import ffi, lib
from plugwire.formats.lv2.description import Description
from plugwire.formats.lv2.parameters import PROGRAM, Parameters
from plugwire.formats.lv2.paths import Paths
from plugwire.formats.lv2.presets import Presets
from plugwire.formats.lv2.processor import Processor
from plugwire.hosting import (
    USUAL_SETUP,
    Activation,
    Bus,
    FileProperty,
    Host,
    Plugin,
    PluginInfo,
    RestartFlags,
    Setup,
    State,
    step_of,
)
from plugwire.system import c_library

_LONGEST_PATH = 4096


def load(info: PluginInfo, host: Host, setup: Setup = USUAL_SETUP) -> Plugin:
    """Reads only the plug-in's own bundle, and those that hold presets for it."""
    world = lilv.World(Path(info.location))
    try:
        return Lv2Plugin(world, info, host, setup)
    except PlugwireError as error:
        world.close()
        raise PlugwireError(f"cannot load {info.name}: {error}") from None


class Lv2Plugin(Parameters):
    """Implements `hosting.Plugin` for one LV2 plug-in."""

    def __init__(self, world: lilv.World, info: PluginInfo, host: Host, setup: Setup) -> None:
        self._world, self._info, self._host = world, info, host
        if not (plugin := world.plugin(info.class_id)):
            raise PlugwireError(f"{info.location} no longer has it; install it again")
        self._description = description = Description(world, plugin)
        if not (binary := lilv.path(world.lib.lilv_plugin_get_library_uri(plugin))):
            raise PlugwireError("its bundle names no binary; install it again")
        try:
            c_library.load_for_good(binary)
        except OSError as error:
            raise PlugwireError(str(error)) from None
        self._presets = Presets(world, info.class_id, Path(info.location))
        super().__init__(description, self._presets.names)
        self._paths = Paths(Path(info.location))
        self._processor = Processor(plugin, description, self._presets, self._paths, host, setup)
        self._defaults = self._processor.values()
        self._show(self._defaults)
        self._restored = False

    def set_value(self, param: int, value: float) -> None:
        before = self._program
        super().set_value(param, value)
        if self._program == before:
            return
        files = self._processor.files
        self._show(self._processor.pick_program(self._program, self._defaults))
        self._restored = True
        self._host.set_dirty()
        if self._processor.files != files:
            self._host.restart(RestartFlags.PARAM_TITLES_CHANGED)

    @property
    def _program(self) -> int:
        return step_of(self._values.get(PROGRAM, 0.0), len(self._presets.names) - 1)

    def remap(self, old_class_id: str, old_param: int) -> int | None:
        """IDs come from symbols, which a successor keeps for the ports that it keeps."""
        related = old_class_id in (self._info.class_id, *self._info.replaces)
        return old_param if related and old_param in self._values else None

    def files(self) -> list[FileProperty]:
        paths = self._processor.files
        return [replace(file, path=paths.get(file.id)) for file in self._description.files]

    def set_file(self, file_id: str, path: str | None) -> None:
        if all(file.id != file_id for file in self._description.files):
            raise PlugwireError(f"{self._info.name} takes no file named {file_id[:200]!r}")
        if path and (len(path) > _LONGEST_PATH or "\0" in path):
            raise PlugwireError(f"a path has at most {_LONGEST_PATH} characters, and no NUL")
        self._processor.set_file(file_id, path or None)
        self._host.set_dirty()

    def get_state(self) -> State:
        snapshot = replace(self._processor.snapshot(), program=self._presets.uris[self._program])
        return State(lv2_state.encode(snapshot, self._info.class_id, self._paths))

    def set_state(self, state: State) -> None:
        owners = (self._info.class_id, *self._info.replaces)
        snapshot = lv2_state.decode(state.component, owners, self._paths)
        snapshot.values = self._defaults | snapshot.values
        files, uris = dict(self._processor.files), self._presets.uris
        self._processor.restore(snapshot)
        self._show(self._processor.values())
        self._restored = True
        if len(uris) > 1:
            program = uris.index(snapshot.program) if snapshot.program in uris else 0
            self._values[PROGRAM] = program / (len(uris) - 1)
        if self._processor.files != files:
            self._host.restart(RestartFlags.PARAM_TITLES_CHANGED)

    def activate(self, setup: Setup) -> Activation:
        self.deactivate()
        latency = self._processor.activate(setup)
        quirks = self._description.quirks
        declares_whole_blocks = bool(self._description.features & features.WHOLE_BLOCKS)
        return Activation(
            *self.buses(),
            takes_notes=self._description.takes_midi,
            latency=latency,
            # LV2 declares no tail, and flags no silence, so the core never puts it to sleep.
            tail=0,
            process_address=int(ffi.cast("uintptr_t", ffi.addressof(lib, "pw_lv2_process"))),
            instance_address=int(ffi.cast("uintptr_t", self._processor.memory.c)),
            needs_whole_blocks=declares_whole_blocks or "whole_blocks" in quirks,
            loads_in_background=self._processor.has_paths
            or (self._restored and "loads_in_background" in quirks),
        )

    def buses(self) -> tuple[tuple[Bus, ...], tuple[Bus, ...]]:
        inputs, outputs = self._description.inputs, self._description.outputs
        return tuple(bus for bus, _ in inputs), tuple(bus for bus, _ in outputs)

    def deactivate(self) -> None:
        self._processor.deactivate()

    def close(self) -> None:
        if self._world.pointer:
            self._processor.close()
            self._world.close()
