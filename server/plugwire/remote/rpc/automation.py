"""The methods for lanes and the history."""

from plugwire.automation import spans
from plugwire.automation.lane import Lane
from plugwire.remote.rpc import files
from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig import importing
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("automation.get")
def _get(rig: Rig, remote: Remote, call: calls.OfParam) -> Json:
    param = rig.model.param(call.slot, call.param)
    return {"mode": param.mode, "points": param.lane.points() if param.lane else []}


@answers("automation.set")
async def _set(rig: Rig, remote: Remote, call: calls.SetPoints) -> None:
    param = rig.model.param(call.slot, call.param)
    lane = spans.replace(param.lane, call.start, call.end, Lane.of(call.points), param.stepped)
    await rig.lanes.edit(f"Edit {param}", {param: lane})


@answers("automation.set_mode")
def _set_mode(rig: Rig, remote: Remote, call: calls.SetMode) -> None:
    rig.lanes.set_mode(rig.model.param(call.slot, call.param), call.mode)


@answers("automation.import")
async def _import(rig: Rig, remote: Remote, call: calls.Import) -> Json:
    data = files.received(call.data)
    lanes = await importing.read_lanes(rig.model, rig.units, data, "the file")
    await rig.lanes.edit("Import", lanes)
    return {"lanes": len(lanes), "points": sum(map(len, lanes.values()))}


@answers("history.undo")
async def _undo(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    await rig.undo()


@answers("history.redo")
async def _redo(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    await rig.undo(redo=True)
