"""The methods for lanes and the history."""

import asyncio

from plugwire.automation import spans
from plugwire.automation.lane import Lane
from plugwire.errors import PlugwireError
from plugwire.remote.rpc import files
from plugwire.remote.rpc.bulk import LaneResult
from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig.exchange import exporting, importing
from plugwire.rig.model import Remote
from plugwire.rig.recording import lane_operations
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("automation.get")
async def _get(rig: Rig, remote: Remote, call: calls.OfParam) -> LaneResult:
    """As a coroutine it waits, in a batch, for a stop before it to put its take in the lane."""
    param = rig.model.param(call.slot, call.param)
    return LaneResult(param.mode, param.lane)


@answers("automation.set")
async def _set(rig: Rig, remote: Remote, call: calls.SetPoints) -> None:
    param = rig.model.param(call.slot, call.param)
    lane = spans.replace(param.lane, call.start, call.end, Lane.of(call.points), param.stepped)
    await rig.lanes.edit(f"Edit {param}", {param: lane})


@answers("automation.set_mode")
def _set_mode(rig: Rig, remote: Remote, call: calls.SetMode) -> None:
    rig.lanes.set_mode(rig.model.param(call.slot, call.param), call.mode)


@answers("automation.clear")
async def _clear(rig: Rig, remote: Remote, call: calls.OfSpan) -> None:
    await lane_operations.clear(
        rig.lanes, rig.model.param(call.slot, call.param), call.start, call.end
    )


@answers("automation.move")
async def _move(rig: Rig, remote: Remote, call: calls.MoveSpan) -> None:
    param = rig.model.param(call.slot, call.param)
    await lane_operations.move(rig.lanes, param, call.start, call.end, call.by)


@answers("automation.copy")
async def _copy(rig: Rig, remote: Remote, call: calls.CopySpan) -> None:
    param = rig.model.param(call.slot, call.param)
    await lane_operations.copy(rig.lanes, param, call.start, call.end, call.to)


@answers("automation.simplify")
async def _simplify(rig: Rig, remote: Remote, call: calls.SimplifySpan) -> Json:
    param = rig.model.param(call.slot, call.param)
    lane_operations.lane_of(param)
    before, after = await rig.range_edits.simplify([param], call.start, call.end, call.error)
    return {"before": before, "after": after}


@answers("automation.scale")
async def _scale(rig: Rig, remote: Remote, call: calls.ScaleSpan) -> None:
    param = rig.model.param(call.slot, call.param)
    await lane_operations.scale(rig.lanes, param, call.start, call.end, call.factor)


@answers("automation.shift")
async def _shift(rig: Rig, remote: Remote, call: calls.ShiftSpan) -> None:
    param = rig.model.param(call.slot, call.param)
    await lane_operations.shift(rig.lanes, rig.converter, param, call.start, call.end, call.by)


@answers("automation.import")
async def _import(rig: Rig, remote: Remote, call: calls.Import) -> Json:
    data = files.received(call.data)
    found = await importing.read(rig.model, rig.converter, data, "the file", call.slot)
    if found.notes:
        await rig.sequences.edit("Import", found.notes)
    else:
        await rig.lanes.edit("Import", found.lanes)
    return {**found.counts()}


@answers("automation.export", slow=True)
async def _export(rig: Rig, remote: Remote, call: calls.Export) -> Json:
    if call.format == "dawproject":
        for slot in list(rig.model.slots.values()):
            await rig.states.snapshot(slot)
    model = exporting.snapshot(rig.model)
    content = await asyncio.to_thread(exporting.export, model, call.format)
    if len(content) > files.LARGEST_FILE:
        raise PlugwireError("the file is too large for a message; use `plugwire export`")
    if omission := exporting.omission(model, call.format):
        rig.events.notice("info", omission)
    return await asyncio.to_thread(files.sent, f"automation.{call.format}", content)


@answers("history.undo")
async def _undo(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    await rig.undo()


@answers("history.redo")
async def _redo(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    await rig.undo(redo=True)
