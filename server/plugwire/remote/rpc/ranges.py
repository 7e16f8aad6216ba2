"""The methods for a range of time over several lanes and instruments' notes."""

from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig.model import Remote
from plugwire.rig.recording.range_edits import Row
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


def _row(rig: Rig, name: calls.LaneName) -> Row:
    slot = rig.model.slot(name.slot)
    return slot if name.param is None else slot.param(name.param)


def _rows(rig: Rig, call: calls.OfRange) -> list[Row]:
    if call.lanes is None:
        return rig.range_edits.all_rows()
    return list(dict.fromkeys(_row(rig, name) for name in call.lanes))


@answers("range.clear")
async def _clear(rig: Rig, remote: Remote, call: calls.OfRange) -> None:
    await rig.range_edits.clear(_rows(rig, call), call.start, call.end)


@answers("range.move")
async def _move(rig: Rig, remote: Remote, call: calls.MoveRange) -> None:
    rows, to = _rows(rig, call), call.start if call.to is None else call.to
    await rig.range_edits.move(rows, call.start, call.end, to, call.factor, call.keep)


@answers("range.copy")
async def _copy(rig: Rig, remote: Remote, call: calls.OfRange) -> Json:
    return {"name": await rig.range_edits.copy(_rows(rig, call), call.start, call.end)}


@answers("range.paste")
async def _paste(rig: Rig, remote: Remote, call: calls.PasteRange) -> None:
    await rig.range_edits.paste(call.name, call.to, _row(rig, call.into) if call.into else None)


@answers("range.shift")
async def _shift(rig: Rig, remote: Remote, call: calls.ShiftRange) -> None:
    await rig.range_edits.shift(_rows(rig, call), call.start, call.end, call.by, call.plain)


@answers("range.simplify")
async def _simplify(rig: Rig, remote: Remote, call: calls.SimplifyRange) -> Json:
    rows = _rows(rig, call)
    before, after = await rig.range_edits.simplify(rows, call.start, call.end, call.error)
    return {"before": before, "after": after}
