"""One control port or numeric property: its scale, and its values as text."""

import math
import re
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from plugwire.formats.lv2._adapter import ffi, lib
from plugwire.hosting import ParameterFlags, snap

# Bounds that follow the rate are laid out for this one, so a lane means the same Hz at any rate.
_REFERENCE_RATE = 48000
_MOST_STEPS = 1 << 20
_LONGEST_TEXT = 128
_NUMBER = re.compile(r"([+-]?(?:inf|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*(.*)", re.ASCII)
# What a typed unit is worth in a control's own.
_FACTORS = {
    ("s", "ms"): 1000.0,
    ("ms", "s"): 0.001,
    ("khz", "hz"): 1000.0,
    ("hz", "khz"): 0.001,
    ("m", "cm"): 100.0,
    ("cm", "m"): 0.01,
}
# LSP's symbol for a gain factor.
_GAIN = "g"


@dataclass(frozen=True)
class Declaration:
    """What a bundle says of a control."""

    key: str
    """A port's symbol or a property's URI."""
    title: str
    output: bool = False
    minimum: float | None = None
    maximum: float | None = None
    default: float | None = None
    traits: Set[str] = frozenset()
    """The last words of the URIs of its port properties and its designation."""
    points: Mapping[float, str] = field(default_factory=dict)
    units: str = ""
    group: str = ""
    port: int | None = None
    is_cv: bool = False
    atom_type: str = ""
    """Of a property's value."""


class Control:
    """A declaration made whole, however little the bundle says."""

    def __init__(self, declared: Declaration, param_id: int) -> None:
        self.declared, self.id, self.key = declared, param_id, declared.key
        traits = declared.traits
        self.is_bypass = "enabled" in traits and not declared.output
        self.is_trigger = "trigger" in traits and not declared.output
        self._labels = dict(declared.points)
        low, high, default = _range(declared)
        self._shares_of_rate = (low, high) if "sampleRate" in traits else None
        if self._shares_of_rate:
            # Some give the default as a share of the rate too, and some in Hz.
            default *= _REFERENCE_RATE if default <= high else 1
            low, high = low * _REFERENCE_RATE, high * _REFERENCE_RATE
        choices, steps, curve = [], 0, lib.PW_LV2_LINEAR
        if self.is_bypass:
            low, high, steps, default, self._labels = 0, 1, 1, 1, {1: "Off", 0: "On"}
        elif "toggled" in traits:
            low, high = (low, high) if low <= 0 < high else (0, 1)
            steps, default = 1, high if default > 0 else low
            self._labels = {low: "Off", high: "On"} | self._labels
        elif "enumeration" in traits and len(self._labels) > 1:
            choices = sorted(self._labels)
            low, high, steps = choices[0], choices[-1], len(choices) - 1
        elif "integer" in traits and 1 <= math.floor(high) - math.ceil(low) <= _MOST_STEPS:
            low, high = math.ceil(low), math.floor(high)
            steps = high - low
        elif "logarithmic" in traits and low < high:
            curve = lib.PW_LV2_LOGARITHMIC if low * high > 0 else lib.PW_LV2_THROUGH_ZERO
        self._choices = ffi.new("float[]", choices) if choices else ffi.NULL
        self.scale = ffi.new("pw_lv2_scale *", [low, high, curve, steps, self._choices])
        self.steps: int = steps
        self.initial = float(min(max(default, low), high))
        """The port's default value."""

    @property
    def title(self) -> str:
        return "Bypass" if self.is_bypass else self.declared.title

    @property
    def flags(self) -> ParameterFlags:
        traits, flags = self.declared.traits, ParameterFlags(0)
        if self.declared.output:
            flags |= ParameterFlags.IS_READ_ONLY
        elif "notAutomatic" not in traits:
            flags |= ParameterFlags.CAN_AUTOMATE
        if self._choices:
            flags |= ParameterFlags.IS_LIST
        if self.is_bypass:
            flags |= ParameterFlags.IS_BYPASS
        elif "notOnGUI" in traits and self.declared.output:
            flags |= ParameterFlags.IS_HIDDEN
        return flags

    def bounds(self, rate: float) -> tuple[float, float]:
        """The least and the most that the port may be given."""
        if shares := self._shares_of_rate:
            return shares[0] * rate, shares[1] * rate
        return self.scale.low, self.scale.high

    def to_port(self, value: float) -> float:
        return float(lib.pw_lv2_to_plain(self.scale, 1 - value if self.is_bypass else value))

    def from_port(self, held: float) -> float:
        value = float(lib.pw_lv2_from_plain(self.scale, held))
        return 1 - value if self.is_bypass else value

    def to_plain(self, value: float) -> float:
        # A 32-bit float has seven digits, and the rest is noise.
        return snap(value, 1) if self.is_bypass else float(f"{self.to_port(value):.7g}")

    def from_plain(self, plain: float) -> float:
        return self.from_port(1 - plain if self.is_bypass else plain)

    def to_text(self, value: float) -> str:
        held = self.to_port(value)
        for point, label in self._labels.items():
            if math.isclose(point, held, rel_tol=1e-6):
                return label
        if self.steps:
            return f"{held:z.7g}"
        size = max(abs(self.scale.low), abs(self.scale.high))
        if self.scale.curve != lib.PW_LV2_LINEAR or abs(held) < size / 100:
            size = max(abs(held), size / 1e6) if held else min(size, 1)
        return f"{held:z.{max(0, 3 - math.floor(math.log10(size or 1)))}f}"

    def from_text(self, text: str) -> float | None:
        """Reads a label, or a number with no unit or with one that converts to its own."""
        if len(text) > _LONGEST_TEXT:
            return None
        text = text.strip().casefold().replace("\N{MINUS SIGN}", "-")
        units = self.declared.units.casefold()
        for point, label in self._labels.items():
            if label.strip().casefold() in (text, text.removesuffix(units).strip()):
                return self.from_port(point)
        if not (match := _NUMBER.fullmatch(text)):
            return None
        number, typed = float(match[1]), match[2]
        if typed == "db" and units == _GAIN:
            return self.from_plain(10 ** (min(number, 1000) / 20))
        factors = {"": 1.0, "k": 1000.0, f"k{units}": 1000.0, units: 1.0}
        factor = factors.get(typed) or _FACTORS.get((typed, units))
        return None if factor is None else self.from_plain(number * factor)


def _range(declared: Declaration) -> tuple[float, float, float]:
    """The bounds and the default. A missing bound leaves room around what is known."""
    low, high, default = declared.minimum, declared.maximum, declared.default
    known = [each for each in (low, high, default, *declared.points) if each is not None]
    if low is None:
        low = min([-1.0 if declared.is_cv else 0.0, *(2 * each for each in known)])
    if high is None:
        high = max([1.0, *(each if declared.points else 2 * each for each in known)])
    low, high = sorted((low, high))
    return low, high, min(max(0.0, low), high) if default is None else default
