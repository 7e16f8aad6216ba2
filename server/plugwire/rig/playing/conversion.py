"""Real units and text, which only a plug-in's controller can translate."""

import math

import numpy as np
from numpy.typing import NDArray

from plugwire.automation.lane import Floats
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.formats.text import BOUNDLESS, amount, range_text, states, tidy, units_shown
from plugwire.rig.link import Link
from plugwire.rig.model import Param

_SWITCH_WORDS = {"off": 0.0, "on": 1.0}
_BOUNDLESS_SLACK = 1e-4


def plain_units(param: Param) -> str:
    """Its units, unless its plain values are not the numbers that it shows in them."""
    units = param.info.units.strip()
    ends = [(param.minimum_text, param.minimum), (param.maximum_text, param.maximum)]
    shown = [(amount(text, units), plain) for text, plain in [*ends, (param.text, param.plain)]]
    agreements = [number.agrees_with(plain) for number, plain in shown if number]
    return units if agreements and all(agreements[:2]) else ""


def covers(param: Param, plains: Floats) -> NDArray[np.bool_]:
    """Which are in its range, give or take the rounding of a plug-in's 32-bit floats."""
    low, high = sorted((param.minimum, param.maximum))
    # Beside an end at minus infinity, the width says nothing of the rounding.
    slack = 1e-6 * (high - low) if high - low < BOUNDLESS else _BOUNDLESS_SLACK
    return (plains >= low - slack) & (plains <= high + slack)


def refusal(param: Param, plain: float) -> str:
    units, low, high = param.info.units, param.minimum_text, param.maximum_text
    limits = range_text(low, high, units)
    if not (_states(low, units, param.minimum) and _states(high, units, param.maximum)):
        numbers = f"{param.minimum:g} to {param.maximum:g}"
        limits = f"{numbers} ({limits})" if low and high else numbers
    return f"{plain:g} is out of range for {param}, which runs from {limits}"


def _states(text: str, units: str, plain: float) -> bool:
    return states(text, units_shown(units, lambda _: text), plain)


def _wrapped(param: Param, plain: float) -> float:
    """A stepped parameter takes one more step to get from its last choice to its first."""
    low, high = sorted((param.minimum, param.maximum))
    step = (high - low) / param.info.step_count if param.stepped else 0
    return min(low + (plain - low) % (high - low + step), high) if high > low else low


class Converter:
    """Converts between normalized values, real units and text, by asking the plug-in."""

    def __init__(self, link: Link) -> None:
        self._link = link

    async def convert(self, param: Param, values: Floats, *, to_plain: bool) -> Floats:
        """Plain values are held to the parameter's range."""
        param.require_running()
        if not to_plain:
            low, high = sorted((param.minimum, param.maximum))
            values = np.clip(values, low, high)
        slot, param_id = param.slot, param.info.id
        result = await self._link.ask(Service.convert, slot, param_id, values, to_plain=to_plain)
        # Minus infinity is a usual plain value for silence.
        if (np.isnan(result) if to_plain else ~np.isfinite(result)).any():
            raise PlugwireError(f"{param} has no real units here; use normalized values")
        return result if to_plain else np.clip(result, 0, 1)

    async def from_plain(self, param: Param, plain: float, *, clamp: bool = False) -> float:
        if not covers(param, np.array([plain])).all():
            if param.wraps and math.isfinite(plain):
                plain = _wrapped(param, plain)
            elif not clamp:
                raise PlugwireError(refusal(param, plain))
        return float((await self.convert(param, np.array([plain]), to_plain=False))[0])

    async def to_text(self, param: Param, value: float) -> str:
        param.require_running()
        return await self._link.ask(Service.to_text, param.slot, param.info.id, value)

    async def from_text(self, param: Param, text: str) -> float:
        param.require_running()
        word = tidy(text).strip().casefold()
        labels = [tidy(label).strip().casefold() for label in param.labels]
        if param.stepped and word in labels:
            return labels.index(word) / param.info.step_count
        if param.info.step_count == 1 and word in _SWITCH_WORDS:
            return _SWITCH_WORDS[word]
        value = await self._link.ask(Service.from_text, param.slot, param.info.id, text)
        if value is None or not math.isfinite(value):
            limits = range_text(param.minimum_text, param.maximum_text, param.info.units)
            example = f"as {', '.join(param.labels[:8])}" if param.labels else f"from {limits}"
            raise PlugwireError(f"{param} cannot read {text!r}; it shows values {example}")
        return min(max(value, 0.0), 1.0)
