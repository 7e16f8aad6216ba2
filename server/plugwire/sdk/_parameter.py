"""A declared parameter: its range, its flags and its text."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Self, TypedDict, Unpack

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.hosting import MAX_PARAMETER_ID, PITCH_BEND, ParameterFlags, step_of
from plugwire.sdk._text import format_number, parse_number

_SWITCH_WORDS = {"false": 0.0, "no": 0.0, "true": 1.0, "yes": 1.0}


class _Options(TypedDict, total=False):
    id: int | None
    title: str
    group: str
    midi: int | None
    automate: bool
    read_only: bool
    hidden: bool
    wrap: bool


def derived_id(name: str) -> int:
    """The ID of a parameter that declares none. Saved rigs hold these, so it can never change."""
    return zlib.crc32(name.encode()) & MAX_PARAMETER_ID


def require(condition: object, message: str) -> None:
    if not condition:
        raise PlugwireError(message)


def is_count(value: object, highest: float = math.inf) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and 0 <= value <= highest


def check_midi(midi: int | None) -> None:
    require(
        midi is None or is_count(midi, PITCH_BEND),
        f"midi is {midi!r}; use 0 to 127, 128 for channel pressure or 129 for pitch bend",
    )


class Parameter:
    """A parameter, declared as a class attribute of a `Processor`.

    The range and the default are in plain units. `steps` is VST3's step count: one less than the
    number of choices, or 0 for a continuous value. `group` is a path such as "Filter/Envelope".
    `format` and `parse` replace the text of a plain value, one way each.

    Raises PlugwireError if the declaration contradicts itself.
    """

    def __init__(
        self,
        minimum: float = 0.0,
        maximum: float = 1.0,
        default: float | None = None,
        *,
        units: str = "",
        log: bool = False,
        steps: int = 0,
        id: int | None = None,
        title: str = "",
        group: str = "",
        midi: int | None = None,
        automate: bool = True,
        read_only: bool = False,
        hidden: bool = False,
        wrap: bool = False,
        format: Callable[[float], str] | None = None,
        parse: Callable[[str], float | None] | None = None,
    ) -> None:
        default = minimum if default is None else default
        for number in (minimum, maximum, default):
            finite = isinstance(number, Real) and math.isfinite(number)
            require(finite, f"a range and a default are finite numbers, not {number!r}")
        for function in (format, parse):
            usable = function is None or callable(function)
            require(usable, f"format and parse are functions, not {function!r}")
        for text in (units, title, group):
            require(isinstance(text, str), f"units, title and group are text, not {text!r}")
        require(minimum < maximum, f"the minimum {minimum} must be below the maximum {maximum}")
        require(
            minimum <= default <= maximum,
            f"the default {default} is outside the range {minimum} to {maximum}",
        )
        require(not log or minimum > 0, f"a log scale needs a minimum above 0, not {minimum}")
        require(is_count(steps, MAX_PARAMETER_ID), f"steps is {steps!r}; use a whole number from 0")
        require(
            id is None or is_count(id, MAX_PARAMETER_ID),
            f"id is {id!r}; use a whole number from 0 to {MAX_PARAMETER_ID}",
        )
        check_midi(midi)
        self.name = ""
        self.id = -1 if id is None else id
        self.title, self.units, self.group, self.midi = title, units, group, midi
        self.minimum, self.maximum, self.default = float(minimum), float(maximum), float(default)
        self.log, self.steps = log, steps
        self.labels: tuple[str, ...] = ()
        self._format, self._parse = format, parse
        self._programs: list[Mapping[str, float | str]] = []
        self._flags = ParameterFlags(0)
        self._read_only = read_only or hidden
        if self._read_only:
            self._flags |= ParameterFlags.IS_READ_ONLY
        elif automate:
            self._flags |= ParameterFlags.CAN_AUTOMATE
        if hidden:
            self._flags |= ParameterFlags.IS_HIDDEN
        if wrap:
            self._flags |= ParameterFlags.IS_WRAP_AROUND
        # The plain value, or its logarithm, is `_origin + _span * normalized`.
        self._origin = math.log(minimum) if log else self.minimum
        self._span = (math.log(maximum) if log else self.maximum) - self._origin
        self._default_value = self.from_plain(self.default)
        if steps:
            nearest = self._scaled(self._default_value)
            require(
                math.isclose(nearest, default, rel_tol=1e-9, abs_tol=1e-9),
                f"the default {default} is between two steps; the nearest is {nearest:g}",
            )

    @classmethod
    def choice(
        cls, labels: Sequence[str], default: int | str = 0, **options: Unpack[_Options]
    ) -> Self:
        """One of several labels. Its plain value is the label's index."""
        require(
            not isinstance(labels, str)
            and len(labels) > 1
            and all(isinstance(label, str) for label in labels),
            f"a choice needs a list of two or more labels, not {labels!r}",
        )
        distinct = {label.casefold() for label in labels}
        require(len(distinct) == len(labels), f"the labels {labels!r} must all differ")
        if isinstance(default, str):
            if default not in labels:
                raise UnknownNameError("label", default, labels)
            default = labels.index(default)
        parameter = cls(0, len(labels) - 1, default, steps=len(labels) - 1, **options)
        parameter.labels = tuple(labels)
        parameter._flags |= ParameterFlags.IS_LIST
        return parameter

    @classmethod
    def switch(cls, default: bool = False, **options: Unpack[_Options]) -> Self:
        """Off (0) or on (1)."""
        parameter = cls(0, 1, default, steps=1, **options)
        parameter.labels = ("Off", "On")
        return parameter

    @classmethod
    def bypass(cls, **options: Unpack[_Options]) -> Self:
        """The switch that the host uses for bypass. `process` is still called and must obey it."""
        parameter = cls.switch(**options)
        parameter._flags |= ParameterFlags.IS_BYPASS
        return parameter

    @classmethod
    def program(
        cls,
        programs: Mapping[str, Mapping[str, float | str]],
        default: int | str = 0,
        **options: Unpack[_Options],
    ) -> Self:
        """A choice of programs, each giving plain values or labels by attribute name.

        A parameter that only other programs name returns to its default.
        """
        require(
            isinstance(programs, Mapping)
            and all(isinstance(values, Mapping) for values in programs.values()),
            'programs are written {"Name": {"attribute": value}}',
        )
        options.setdefault("automate", False)
        parameter = cls.choice(list(programs), default, **options)
        parameter._programs = list(programs.values())
        parameter._flags |= ParameterFlags.IS_PROGRAM_CHANGE
        return parameter

    def __set_name__(self, owner: type, name: str) -> None:
        if not self.name:
            self.name = name
            self.title = self.title or name.replace("_", " ").strip().title()
            self.id = derived_id(name) if self.id < 0 else self.id

    def __repr__(self) -> str:
        return f"<Parameter {self.name}>"

    def to_plain(self, value: float) -> float:
        """A normalized value in plain units."""
        if self.steps:
            value = step_of(value, self.steps) / self.steps
        # Rounding must not turn a default of 0 dB into nearly 0 dB.
        return self.default if value == self._default_value else self._scaled(value)

    def from_plain(self, plain: float) -> float:
        """The nearest normalized value. NaN counts as the minimum."""
        if not plain > self.minimum:
            return 0.0
        if plain >= self.maximum:
            return 1.0
        value = float(((math.log(plain) if self.log else plain) - self._origin) / self._span)
        return round(value * self.steps) / self.steps if self.steps else value

    def to_text(self, value: float) -> str:
        """A normalized value as it is shown, without the units."""
        if self.labels:
            return self.labels[step_of(value, self.steps)]
        plain = self.to_plain(value)
        if self._format:
            return str(self._format(plain))
        if self.steps:
            return f"{plain:z.10g}"
        return format_number(plain, plain if self.log else self._span)

    def from_text(self, text: str) -> float | None:
        """The normalized value that a text names, or None."""
        folded = text.strip().casefold()
        for index, label in enumerate(self.labels):
            if label.casefold() == folded:
                return index / self.steps
        if self.steps == 1 and folded in _SWITCH_WORDS:
            return _SWITCH_WORDS[folded]
        try:
            plain = self._parse(text) if self._parse else None
        except ValueError:
            plain = None
        if plain is None:
            plain = parse_number(text, self.units)
        if plain is None or math.isnan(plain):
            return None
        if self.labels and plain not in range(len(self.labels)):
            return None
        return self.from_plain(plain)

    def _scaled(self, value: float) -> float:
        if value <= 0:
            return self.minimum
        if value >= 1:
            return self.maximum
        if self.steps:
            # Whole steps times the step's size keeps whole numbers whole.
            scaled = self._origin + round(value * self.steps) * (self._span / self.steps)
        else:
            scaled = self._origin + value * self._span
        return math.exp(scaled) if self.log else scaled
