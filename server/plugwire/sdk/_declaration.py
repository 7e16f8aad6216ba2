"""What a processor class declares, gathered and checked."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.hosting import ParameterFlags, step_of
from plugwire.sdk._file import File
from plugwire.sdk._parameter import Parameter, is_count, require

MAX_CHANNELS = 64
MAX_LATENCY = 0x7FFFFFFF

Values = dict[Parameter, float]


@dataclass(frozen=True)
class Declaration:
    """The checked declarations of one processor class."""

    by_name: dict[str, Parameter]
    by_id: dict[int, Parameter]
    programs: dict[Parameter, list[Values]]
    """For each program selector, the normalized values of each of its programs."""
    files: dict[str, File[object]]

    def initial_values(self) -> Values:
        values = {parameter: parameter._default_value for parameter in self.by_id.values()}
        for selector, programs in self.programs.items():
            values.update(programs[step_of(values[selector], selector.steps)])
        return values

    def program_change(self, selector: Parameter, old: float, new: float) -> Values:
        """What a move of a parameter loads. Hosts repeat values, so only a new choice counts."""
        choice = step_of(new, selector.steps)
        if selector not in self.programs or choice == step_of(old, selector.steps):
            return {}
        return self.programs[selector][choice]


def declare(owner: type, reserved: Collection[str]) -> Declaration:
    """Raises PlugwireError at the first mistake."""
    attributes: dict[str, object] = {}
    for base in reversed(owner.__mro__):
        attributes.update(vars(base))
    for name, value in attributes.items():
        require(value is not Parameter, f"{name} needs brackets: {name} = Parameter(...)")
        wrapped = isinstance(value, tuple) and len(value) == 1 and isinstance(value[0], Parameter)
        require(not wrapped, f"remove the comma after {name} = Parameter(...)")
    by_name = {name: value for name, value in attributes.items() if isinstance(value, Parameter)}
    by_id: dict[int, Parameter] = {}
    for name, parameter in by_name.items():
        require(name not in reserved, f"Processor uses the name {name}; rename the parameter")
        require(
            parameter.name == name, f"{name} and {parameter.name} each need their own Parameter"
        )
        other = by_id.setdefault(parameter.id, parameter)
        require(other is parameter, f"{other.name} and {name} share the id {other.id}; change one")
    bypasses = [name for name, p in by_name.items() if p._flags & ParameterFlags.IS_BYPASS]
    require(len(bypasses) < 2, f"only one of {' and '.join(bypasses)} can be the bypass")
    selectors = [parameter for parameter in by_name.values() if parameter._programs]
    groups = {group_path(selector) for selector in selectors}
    require(len(groups) == len(selectors), "give each program parameter a group of its own")
    _check_identity(attributes)
    _check_remap(attributes["remap"], by_name.values())
    check_channels_and_timing(owner)
    programs = {selector: _programs(selector, by_name) for selector in selectors}
    return Declaration(by_name, by_id, programs, _files(attributes, reserved))


def _files(attributes: Mapping[str, object], reserved: Collection[str]) -> dict[str, File[object]]:
    for name, value in attributes.items():
        require(value is not File, f"{name} needs a method that loads it: {name} = File(...)")
        wrapped = isinstance(value, tuple) and len(value) == 1 and isinstance(value[0], File)
        require(not wrapped, f"remove the comma after {name} = File(...)")
    files = {name: value for name, value in attributes.items() if isinstance(value, File)}
    for name, file in files.items():
        require(name not in reserved, f"Processor uses the name {name}; rename the file")
        require(file.name == name, f"{name} and {file.name} each need their own File")
    return files


def group_path(parameter: Parameter) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, parameter.group.split("/"))))


def check_channels_and_timing(processor: object) -> None:
    """Checks channel counts, latency and tail, which an instance may change as well.

    A class's properties wait for an instance.
    """
    for name in ("input_channels", "side_chain_channels", "output_channels"):
        width = getattr(processor, name)
        require(
            width is None or isinstance(width, property) or is_count(width, MAX_CHANNELS),
            f"{name} is {width!r}; use 0 to {MAX_CHANNELS}, or None for the track's width",
        )
        require(name != "output_channels" or width != 0, "a processor needs an output channel")
    for name, highest in (("latency", MAX_LATENCY), ("tail", math.inf)):
        samples = getattr(processor, name)
        require(
            isinstance(samples, property)
            or (hasattr(samples, "__float__") and 0 <= samples <= highest),
            f"{name} is {samples!r}; use a number of samples, from 0",
        )


def _check_identity(attributes: Mapping[str, object]) -> None:
    for name in ("name", "class_id", "vendor", "version"):
        require(isinstance(attributes[name], str), f"{name} must be text, in quotes")
    for name in ("categories", "replaces", "bus_titles"):
        texts = attributes[name]
        require(
            isinstance(texts, tuple | list) and all(isinstance(text, str) for text in texts),
            f'{name} must be a tuple of texts, such as ("one",)',
        )


def _check_remap(remap: object, parameters: Collection[Parameter]) -> None:
    require(
        isinstance(remap, Mapping)
        and all(
            isinstance(source, str)
            and isinstance(table, Mapping)
            and all(isinstance(old, int | str) for old in table)
            and all(new is None or new in parameters for new in table.values())
            for source, table in remap.items()
        ),
        'remap is written {"old version or class ID": {old ID or "old name": parameter or None}}',
    )


def _programs(selector: Parameter, by_name: Mapping[str, Parameter]) -> list[Values]:
    programs: list[Values] = []
    for label, settings in zip(selector.labels, selector._programs, strict=True):
        values: Values = {}
        for name, setting in settings.items():
            if name not in by_name:
                raise UnknownNameError("parameter", name, by_name, f"see the program {label!r}")
            target = by_name[name]
            value = None if target._programs or target._read_only else _value_of(target, setting)
            if value is None:
                raise PlugwireError(f"the program {label!r} cannot set {name} to {setting!r}")
            values[target] = value
        programs.append(values)
    defaults = {target: target._default_value for values in programs for target in values}
    return [defaults | values for values in programs]


def _value_of(parameter: Parameter, setting: float | str) -> float | None:
    if isinstance(setting, str):
        return parameter.from_text(setting)
    in_range = isinstance(setting, Real) and parameter.minimum <= setting <= parameter.maximum
    return parameter.from_plain(setting) if in_range else None
