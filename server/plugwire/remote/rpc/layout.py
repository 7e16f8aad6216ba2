"""The method for tablet layouts."""

import asyncio

from plugwire.remote import layout
from plugwire.remote.rpc import files
from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig.exchange import exporting
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("layout.export", slow=True)
async def _export(rig: Rig, remote: Remote, call: calls.ExportLayout) -> Json:
    model, (suffix, write) = exporting.snapshot(rig.model), layout.FORMATS[call.format]
    return await asyncio.to_thread(lambda: files.sent(f"layout{suffix}", write(layout.plan(model))))
