"""The sounding half of an LV2 plug-in: its instance, and the values, files and state in it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from plugwire.errors import PlugwireError
from plugwire.formats.lv2 import lilv
from plugwire.formats.lv2._adapter import lib
from plugwire.formats.lv2.adapter_memory import AdapterMemory
from plugwire.formats.lv2.description import Description
from plugwire.formats.lv2.instance import NO_PROPERTY, SUCCESS, Instance
from plugwire.formats.lv2.paths import Paths
from plugwire.formats.lv2.presets import Presets, port_values
from plugwire.formats.lv2.state import Property, Snapshot, path_property, text_in
from plugwire.formats.lv2.watcher import Watcher
from plugwire.hosting import Host, RestartFlags, Setup


class Processor:
    """Keeps one instance going, and replaces it when LV2 has no other way to make a change."""

    def __init__(
        self,
        plugin: Any,
        description: Description,
        presets: Presets,
        paths: Paths,
        host: Host,
        setup: Setup,
    ) -> None:
        self._plugin, self._description, self._presets = plugin, description, presets
        self._paths, self._host = paths, host
        self.memory = AdapterMemory(description)
        self.files: dict[str, str] = {}
        """The path properties that have a file, missing or not."""
        self.has_paths = False
        """Whether it has been given a file, as a property or in a state."""
        self._file_ids = {file.id for file in description.files}
        self._inputs = {key: c for key, c in self.memory.controls.items() if not c.output}
        self._withheld: dict[str, Property] = {}
        """Properties that name missing files. The plug-in never sees them, and states keep them."""
        self._watcher = Watcher(self.memory.c, host, self._take_reported_file)
        self._stranded: Snapshot | None = None
        """What the last instance held, while no new one will start."""
        self._instance: Instance | None = None
        self._start(setup)

    @property
    def instance(self) -> Instance:
        if not self._instance:
            raise PlugwireError("the plug-in would not start again; reload it")
        return self._instance

    def _start(self, setup: Setup) -> None:
        self.memory.resize(setup)
        self.memory.reset_ports()
        self._instance = Instance(self._plugin, self._description, self.memory, self._paths, setup)
        self._instance.attach()
        self.files, self._withheld = {}, {}
        with self._presets.opened(0) as default:
            self._take_preset(default)
        if "runs_first_at_defaults" in self._description.quirks:
            self._instance.run_silence(1)

    def _renew(self, setup: Setup) -> None:
        """Replaces the instance with one in its default state."""
        active = bool(self._instance and self._instance.active)
        if self._instance:
            self._instance.close()
        self._instance = None
        self.memory.c.descriptor = lilv.ffi.NULL
        self._start(setup)
        if active:
            self.instance.activate()

    def values(self) -> dict[str, float]:
        return {key: lib.pw_lv2_value(c) for key, c in self._inputs.items() if not c.trigger}

    def _set_values(self, values: Mapping[str, float]) -> None:
        for key, c in self._inputs.items():
            if key in values and not c.trigger:
                lib.pw_lv2_set_value(c, values[key])

    def _read_back(self) -> None:
        """Learns the properties' values from the plug-in's state, which needs no run."""
        if not self._file_ids and not any(c.property for c in self._inputs.values()):
            return
        saved = self.instance.save()
        for key, each in saved.items():
            if key in self._inputs and each.number is not None:
                lib.pw_lv2_set_value(self._inputs[key], each.number)
                self._inputs[key].port = each.number
        self._watcher.take_files()
        self.files = {key: path for key, path in _paths_in(saved).items() if key in self._file_ids}

    def _take_preset(self, preset: Any) -> None:
        if preset and lilv.library().lilv_state_get_num_properties(preset):
            self.instance.restore_preset(preset)
            self._withheld = {}
            self._read_back()

    def pick_program(self, index: int, defaults: Mapping[str, float]) -> dict[str, float]:
        """Returns the values that it set."""
        with self._presets.opened(index) as preset, self.memory.held():
            values = dict(defaults) if index == 0 else port_values(preset)
            before = self.values()
            if index == 0 and self.instance.has_state:
                self._renew(self.instance.setup)
                preset = None
            self._set_values(values)
            self._take_preset(preset)
            self.has_paths = bool(_paths_in(self.instance.save()))
        return values | {key: now for key, now in self.values().items() if now != before[key]}

    def snapshot(self) -> Snapshot:
        if self._stranded:
            return self._stranded
        return Snapshot(self.values(), self.instance.save() | self._withheld, dict(self.files))

    def restore(self, snapshot: Snapshot) -> None:
        with self.memory.held():
            wanted = _paths_in(snapshot.properties) | snapshot.files
            loaded = _paths_in(self.instance.save()) | self.files
            # LV2 has no message that makes a plug-in let go of a file.
            if any(_is_missing(wanted.get(key, "")) for key in loaded):
                self._stranded = snapshot
                self._renew(self.instance.setup)
            self._restore(snapshot)

    def _restore(self, snapshot: Snapshot) -> None:
        self._stranded = None
        paths = _paths_in(snapshot.properties)
        withheld = {key: snapshot.properties[key] for key in paths if _is_missing(paths[key])}
        present = {key: each for key, each in snapshot.properties.items() if key not in withheld}
        with self.instance.errors() as logged:
            refused = self.instance.restore(present) not in (SUCCESS, NO_PROPERTY)
            # QMidiArp refuses the state that it starts with.
            if refused and not paths and self.instance.save() != present:
                raise PlugwireError(f"the plug-in refused the state. {logged()}".strip(" ."))
        self._withheld = withheld
        self._read_back()
        self._set_values(snapshot.values)
        for key, path in snapshot.files.items():
            if key in self._file_ids:
                if self.files.get(key) != path and not _is_missing(path):
                    with suppress(PlugwireError):
                        self._load(key, path)
                self.files[key] = path
        self._watcher.take_files()
        self.has_paths = len(paths) > len(withheld) or not all(
            map(_is_missing, self.files.values())
        )

    def set_file(self, key: str, path: str | None) -> None:
        if path is None or _is_missing(path):
            snapshot = self.snapshot()
            old = snapshot.files.pop(key, None)
            # The state may have the file under a key of its own, and as text.
            snapshot.properties = {
                name: each
                for name, each in snapshot.properties.items()
                if name != key and (name in self._file_ids or not old or text_in(each.body) != old)
            }
            snapshot.files |= {key: path} if path else {}
            self.restore(snapshot)
            return
        with self.memory.held():
            self._load(key, path)
            self.files[key], self.has_paths = path, True
            self._withheld.pop(key, None)

    def _load(self, key: str, path: str) -> None:
        """Raises PlugwireError if the plug-in shows that it did not take the file."""

        def is_in(saved: Mapping[str, Property]) -> bool:
            return any(text_in(each.body) == path for each in saved.values())

        with self.instance.errors() as logged:
            self.instance.send_path(key, path)
            failed = not is_in(saved := self.instance.save())
            if failed and not logged():
                # Some versions of x42's convolver ignore the message, and take only a state.
                status = self.instance.restore(saved | {key: path_property(path)})
                failed = status != SUCCESS and not is_in(self.instance.save())
            self._watcher.take_files()
            if failed:
                raise PlugwireError(logged() or "is it of a kind that the plug-in reads?")

    def _take_reported_file(self, key: str, path: str) -> None:
        known, path = self.files.get(key, ""), self._paths.absolute(path)
        if key not in self._file_ids or not path or (known and _is_missing(known)):
            return
        if os.path.realpath(path) != os.path.realpath(known):
            self.files = self.files | {key: path}
            self._host.restart(RestartFlags.PARAM_TITLES_CHANGED)
            self._host.set_dirty()

    def activate(self, setup: Setup) -> int:
        """Returns its latency."""
        c, made_for = self.memory.c, self._instance and self._instance.setup
        if not made_for or (made_for.rate, made_for.max_block) != (setup.rate, setup.max_block):
            self._stranded = snapshot = self.snapshot()
            self._renew(setup)
            self._restore(snapshot)
            c.latency = c.latency_port = 0
        self.memory.prepare(setup)
        reports_latency = "latency" in self._description.host_ports.values()
        if reports_latency:
            # Only a run sets the port. One that says nothing yet is taken at its last word.
            self.instance.run_silence(1)
            c.latency = round(c.latency_port) if 0 < c.latency_port < 1e9 else c.latency
        self.instance.activate()
        speaks = any(port.output for port in self._description.atom_ports)
        if not setup.offline and (c.worker or reports_latency or speaks):
            self._watcher.start()
        return int(c.latency)

    def deactivate(self) -> None:
        self._watcher.stop()
        if self._instance:
            self._instance.deactivate()

    def close(self) -> None:
        self.deactivate()
        if self._instance:
            self._instance.close()
        self._instance = None


def _paths_in(properties: Mapping[str, Property]) -> dict[str, str]:
    return {key: path for key, each in properties.items() if (path := each.path)}


def _is_missing(path: str) -> bool:
    return not os.path.exists(path)  # noqa: PTH110 (Path.exists raises for a name that is too long)
