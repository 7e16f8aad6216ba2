"""Matches what a plug-in declares now with the parameters that its slot had before."""

from plugwire.engine.ipc.messages import ParameterReport, Reading, SlotReport
from plugwire.names import key_for
from plugwire.rig.model import Param, Slot


def reconcile(slot: Slot, report: SlotReport, known: dict[int, Param]) -> list[Param]:
    """Updates a slot's parameters from its plug-in's report.

    Keys never change. Returns the parameters whose lanes were rescaled or orphaned.
    """
    orphans = {(p.info.id, p.info.title): p for p in slot.params.values() if p.orphan}
    taken, params, affected = set(slot.params), {}, []
    for found in report.parameters:
        info = found.info
        param = known.get(info.id) or orphans.get((info.id, info.title))
        if param is None:
            param = Param(slot, key_for(info.title, info.id, taken), info)
            taken.add(param.key)
        lane, old_steps, old_labels = param.lane, param.info.step_count, param.labels
        _take_report(param, found)
        param.lane = param.fitted(lane, old_steps, old_labels)
        if param.lane is not lane:
            affected.append(param)
        params[param.key] = param
    for param in slot.params.values():
        if param.key not in params:
            if param.lane or param.bindings:
                params[param.key] = param
                affected += [] if param.orphan else [param]
            param.orphan, param.index = True, -1
    slot.params, slot.groups, slot.controllers = params, report.groups, report.controllers
    slot.springs = report.springs
    slot.reindex()
    return affected


def take_reading(param: Param, reading: Reading) -> None:
    param.value, param.text, param.plain = reading.value, reading.text, reading.plain


def _take_report(param: Param, found: ParameterReport) -> None:
    param.info, param.index = found.info, found.index
    # A stand-in for a MIDI controller is listed for as long as the rig has a use for it.
    param.listed = found.listed or (bool(param.lane or param.bindings) and not param.is_program)
    param.minimum, param.maximum, param.labels = found.minimum, found.maximum, found.labels
    param.minimum_text, param.maximum_text = found.minimum_text, found.maximum_text
    param.orphan = False
    take_reading(param, found.reading)
