"""Carries a slot's values, which may be newer than its state, into a new load of its plug-in."""

import math

import numpy as np

from plugwire.engine.ipc.messages import ParameterReport, Reading, SlotReport
from plugwire.engine.service import Service
from plugwire.formats.text import states, tidy
from plugwire.hosting import ParameterFlags
from plugwire.rig.link import Link
from plugwire.rig.model import Param
from plugwire.rig.model.discrete_steps import DiscreteSteps

# A program would overwrite the values that were changed after it was picked.
_LEFT_TO_STATE = ParameterFlags.IS_READ_ONLY | ParameterFlags.IS_PROGRAM_CHANGE


async def values_to_restore(
    link: Link,
    number: int,
    report: SlotReport,
    matched: dict[int, Param],
    values: dict[Param, float],
    *,
    updated: bool,
) -> dict[Param, Reading]:
    """What must go on top of the state. The parameters still describe the previous load."""
    restored = {}
    for found in report.parameters:
        old = matched.get(found.info.id)
        if old is None or old not in values or found.info.flags & _LEFT_TO_STATE:
            continue
        if found.index in report.springs:
            continue
        value: float | None = values[old]
        if old.stepped and found.info.step_count:
            before = DiscreteSteps(old.info.step_count, old.labels)
            now = DiscreteSteps(found.info.step_count, found.labels)
            if now.differ_from(before):
                value = float(now.same_as(before, np.array([value]))[0])
        elif not _same_scale(old, found) and _has_raw_plain(old):
            if updated and value == old.value:
                value = await _same_text(link, number, old, found)
        elif not _same_scale(old, found) and not updated and old.slot.plugin.kind == "vst3":
            # Its range may follow the sample rate, which mda's text learns only once it is active.
            value = None if _is_same_plain(old, found.reading.plain) else value
        elif not _same_scale(old, found) or (updated and value == old.value):
            value = await _same_plain(link, number, old, found)
        if value is not None and value != found.reading.value:
            restored[old] = Reading(found.info.id, value, old.text, old.plain)
    return restored


def _same_scale(old: Param, new: ParameterReport) -> bool:
    before = (old.minimum, old.maximum, old.info.step_count)
    return before == (new.minimum, new.maximum, new.info.step_count)


def _is_same_plain(old: Param, plain: float) -> bool:
    return math.isclose(plain, old.plain, rel_tol=1e-6, abs_tol=1e-9)


def _has_raw_plain(old: Param) -> bool:
    """Whether its plain value may be a VST3 controller's own, and not the number in its text.

    A rig of format 1 holds those, so another scale then says nothing of the plug-in.
    """
    is_normalized = (old.minimum, old.maximum) == (0, 1)
    is_shown = states(old.text, old.info.units, old.plain)
    return old.slot.plugin.kind == "vst3" and (is_normalized or not is_shown)


async def _same_text(link: Link, number: int, old: Param, new: ParameterReport) -> float | None:
    """None if only the state can tell."""
    if await link.call(Service.to_text, number, new.info.id, old.value) == tidy(old.text):
        return old.value
    if old.info.units != new.info.units:
        return None
    return await link.call(Service.from_text, number, new.info.id, old.text)


async def _same_plain(link: Link, number: int, old: Param, new: ParameterReport) -> float | None:
    """None if the state has it already, or if only the plug-in can convert it."""

    async def convert(value: float, *, to_plain: bool) -> float:
        values = np.array([value])
        converted = await link.call(Service.convert, number, new.info.id, values, to_plain=to_plain)
        return float(converted[0])

    in_state = _is_same_plain(old, new.reading.plain)
    if in_state and (old.value == new.reading.value or not _same_scale(old, new)):
        return None
    if _is_same_plain(old, await convert(old.value, to_plain=True)):
        return old.value
    if old.info.units != new.info.units:
        return None
    value = await convert(old.plain, to_plain=False)
    return min(max(value, 0.0), 1.0) if math.isfinite(value) else None
