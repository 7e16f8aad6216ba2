"""A Python processor behind the same interface as a VST3 plug-in."""

import math

from plugwire import sdk
from plugwire.errors import PlugwireError
from plugwire.formats.python import state as python_state
from plugwire.formats.python.files import ProcessorFiles
from plugwire.formats.python.loader import explained, import_class
from plugwire.formats.python.process import ProcessFunction
from plugwire.hosting import (
    INFINITE_TAIL,
    MIDI_CHANNELS,
    USUAL_SETUP,
    Activation,
    Bus,
    FileProperty,
    Host,
    ParameterGroup,
    ParameterInfo,
    Plugin,
    PluginInfo,
    RestartFlags,
    Setup,
    State,
)
from plugwire.sdk._declaration import check_channels_and_timing, group_path
from plugwire.sdk._parameter import derived_id
from plugwire.sdk._processor import Controller


def load(info: PluginInfo, host: Host, setup: Setup = USUAL_SETUP) -> Plugin:
    """Raises PlugwireError, naming the file and the line, if the processor's code fails."""
    return PythonPlugin(info, host)


class PythonPlugin:
    """Implements `hosting.Plugin` for one instance of a processor."""

    def __init__(self, info: PluginInfo, host: Host) -> None:
        self._info = info
        self._host = host
        self._class = import_class(info.location)
        self._declaration = self._class._declaration
        self._processor_values = self._declaration.initial_values()
        self._controller = Controller(host, self._declaration.initial_values())
        self._group_ids: dict[tuple[str, ...], int] = {(): 0}
        for parameter in self._declaration.by_id.values():
            path = group_path(parameter)
            for depth in range(len(path)):
                self._group_ids.setdefault(path[: depth + 1], len(self._group_ids))
        self._loaded_mapping: dict[str, dict[int, sdk.Parameter | None]] = {}
        self._track_width = 2
        self._function: ProcessFunction | None = None
        self._failed = False
        with explained(info.location):
            # The controller comes first, so that __init__ can use it and need not call super.
            self._processor = self._class.__new__(self._class)
            self._processor._controller = self._controller
            self._class.__init__(self._processor)
            for name, value in vars(self._processor).items():
                if isinstance(value, sdk.Parameter | sdk.File) and not self._is_declared(value):
                    raise PlugwireError(f"declare {name} in the class body, not in __init__")
        self._files = ProcessorFiles(self._processor, info.location)

    def _is_declared(self, member: object) -> bool:
        return member in self._processor_values or member in self._declaration.files.values()

    def parameters(self) -> list[ParameterInfo]:
        defaults = self._declaration.initial_values()
        return [
            ParameterInfo(
                id=parameter.id,
                title=self._controller.titles.get(parameter, parameter.title),
                units=self._controller.units.get(parameter, parameter.units),
                step_count=parameter.steps,
                default=default,
                flags=parameter._flags,
                group_id=self._group_ids[group_path(parameter)],
            )
            for parameter, default in defaults.items()
        ]

    def groups(self) -> list[ParameterGroup]:
        ids = self._group_ids
        programs = {
            group_path(selector): selector.labels for selector in self._declaration.programs
        }
        return [
            ParameterGroup(
                id=group,
                parent_id=ids[path[:-1]] if path else -1,
                name=path[-1] if path else "Root",
                programs=programs.get(path, ()),
            )
            for path, group in ids.items()
        ]

    def midi_map(self) -> dict[tuple[int, int], int]:
        declared = {parameter: parameter.midi for parameter in self._declaration.by_id.values()}
        reassigned = dict(self._controller.midi)
        kept = [item for item in declared.items() if item[0] not in reassigned]
        return {
            (channel, midi): parameter.id
            for parameter, midi in [*kept, *reassigned.items()]
            if midi is not None
            for channel in range(MIDI_CHANNELS)
        }

    def get_value(self, param: int) -> float:
        return self._controller.values[self._parameter(param)]

    def set_value(self, param: int, value: float) -> None:
        self._announce(self._processor._tell_controller(self._parameter(param), _clamped(value)))

    def to_text(self, param: int, value: float) -> str:
        parameter, value = self._parameter(param), _clamped(value)
        with explained(self._info.location):
            return parameter.to_text(value)

    def from_text(self, param: int, text: str) -> float | None:
        parameter = self._parameter(param)
        if units := self._controller.units.get(parameter):
            text = text.strip().removesuffix(units)
        with explained(self._info.location):
            return parameter.from_text(text)

    def to_plain(self, param: int, value: float) -> float:
        return self._parameter(param).to_plain(_clamped(value))

    def from_plain(self, param: int, plain: float) -> float:
        return self._parameter(param).from_plain(plain)

    def remap(self, old_class_id: str, old_param: int) -> int | None:
        mapping = python_state.declared_mapping(self._class, old_class_id)
        mapping |= self._loaded_mapping.get(old_class_id, {})
        if old_param in mapping:
            new = mapping[old_param]
            return new.id if new else None
        same = self._declaration.by_id.get(old_param)
        if same is None or same in mapping.values():
            return None
        # Two classes that both count from 0 agree by chance; IDs made from names do not.
        related = old_class_id in self._class.replaces and same.id == derived_id(same.name)
        return same.id if related or old_class_id == self._info.class_id else None

    def files(self) -> list[FileProperty]:
        return self._files.properties()

    def set_file(self, file_id: str, path: str | None) -> None:
        self._files.load(file_id, path)

    def get_state(self) -> State:
        with explained(self._info.location):
            extra = self._processor.save_state()
            if not isinstance(extra, bytes | bytearray):
                raise PlugwireError(f"save_state must return bytes, not {type(extra).__name__}")
        identity, values = (self._info.class_id, self._class.version), self._processor_values.copy()
        return State(python_state.encode(*identity, values, extra, self._files.names()))

    def set_state(self, state: State) -> None:
        saved = python_state.decode(state.component)
        source: str | None = saved.class_id
        if saved.class_id == self._info.class_id:
            source = None if saved.version == self._class.version else saved.version
        elif saved.class_id not in self._class.replaces:
            raise PlugwireError(
                f"the state belongs to {saved.class_id[:80]!r}, not to {self._info.name}; "
                "list that class ID in `replaces` to accept it"
            )
        mapping = python_state.counterparts(self._class, source, saved.values)
        values = self._declaration.initial_values()
        for row in saved.values:
            if parameter := mapping[row.id]:
                values[parameter] = row.fitted_to(parameter)
        values = {target: value for target, value in values.items() if not target._read_only}
        with explained(self._info.location):
            self._processor.load_state(saved.extra)
        changed = [target for target in values if values[target] != self._controller.values[target]]
        self._processor_values.update(values)
        self._controller.values.update(values)
        self._loaded_mapping = {saved.class_id: mapping}
        if any(new is None or new.id != old for old, new in mapping.items()):
            self._host.restart(RestartFlags.PARAM_ID_MAPPING_CHANGED)
        self._announce(changed)
        self._restore_files(saved.files)

    def _restore_files(self, names: dict[str, str]) -> None:
        before = self.files()
        failures = self._files.restore(names)
        if self.files() != before:
            self._host.restart(RestartFlags.PARAM_TITLES_CHANGED)
        # A slot that is being loaded is given its files next, and reports any failure then.
        if failures and self._function:
            raise failures[0]

    def activate(self, setup: Setup) -> Activation:
        self.deactivate()
        processor = self._processor
        self._track_width = setup.channels
        inputs, outputs = self.buses()
        with explained(self._info.location):
            main, side, output = widths = self._widths()
            fed = setup.side_chain and side > 0
            settled = sdk.Setup(setup.rate, setup.max_block, main, side, output, fed, setup.offline)
            processor.prepare(settled)
            if self._widths() != widths:
                raise PlugwireError("prepare changed a bus; change it elsewhere, then call restart")
            latency, takes_notes = round(processor.latency), bool(processor.takes_notes)
            tail = math.ceil(min(processor.tail, INFINITE_TAIL))
        if "Generator" in processor.categories:
            tail = INFINITE_TAIL
        self._function = ProcessFunction(
            processor, self._processor_values, settled, self._host, self._failed
        )
        return Activation(inputs, outputs, takes_notes, latency, tail, self._function.address, 0)

    def buses(self) -> tuple[tuple[Bus, ...], tuple[Bus, ...]]:
        with explained(self._info.location):
            main, side, output = self._widths()
            if len(self._processor.bus_titles) != 3:
                raise PlugwireError("bus_titles needs three: input, side-chain and output")
            main_title, side_title, output_title = map(str, self._processor.bus_titles)
        inputs = (Bus(main_title, main, True), Bus(side_title, side, False))
        return tuple(bus for bus in inputs if bus.channels), (Bus(output_title, output, True),)

    def deactivate(self) -> None:
        if self._function:
            self._failed = self._function.failed
            self._function = None

    def close(self) -> None:
        self.deactivate()

    def _widths(self) -> tuple[int, ...]:
        processor = self._processor
        check_channels_and_timing(processor)
        widths = (
            processor.input_channels,
            processor.side_chain_channels,
            processor.output_channels,
        )
        return tuple(self._track_width if width is None else width for width in widths)

    def _parameter(self, param: int) -> sdk.Parameter:
        if param not in self._declaration.by_id:
            raise PlugwireError(f"{self._info.name} has no parameter with the ID {param}")
        return self._declaration.by_id[param]

    def _announce(self, changed: list[sdk.Parameter]) -> None:
        with explained(self._info.location):
            for parameter in changed:
                self._processor.on_value(parameter, self._processor.controller_value(parameter))


def _clamped(value: float) -> float:
    if math.isnan(value):
        raise PlugwireError("a parameter's value cannot be NaN; use 0 to 1")
    return min(max(float(value), 0.0), 1.0)
