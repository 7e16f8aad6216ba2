"""The methods for renders, and for the kept input."""

import base64
from dataclasses import asdict

from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig import offline
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("render.start", slow=True)
async def _start(rig: Rig, remote: Remote, call: calls.StartRender) -> Json:
    if call.source == "input":
        return asdict(await offline.export_input(rig, call.format))
    return asdict(await offline.render_rig(rig, call.format, call.seconds))


@answers("render.get")
def _get(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    latest = rig.renders.latest
    return {"render": latest and asdict(latest)}


@answers("render.read", slow=True)
async def _read(rig: Rig, remote: Remote, call: calls.ReadRender) -> Json:
    return {"data": base64.b64encode(await rig.renders.read(call.id, call.offset)).decode()}


@answers("render.discard", slow=True)
async def _discard(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    await rig.renders.discard()


@answers("input.clear")
async def _clear(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    await rig.input_takes.clear()
