"""The methods for the library, and for the files of slots."""

import asyncio
import contextlib

from plugwire import library
from plugwire.remote.rpc import files
from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig.link import EngineLostError
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("files.list", slow=True)
async def _list(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    found = await asyncio.to_thread(library.listing)
    return {"files": [{"name": name, "size": size} for name, size in found]}


@answers("files.upload", slow=True)
async def _upload(rig: Rig, remote: Remote, call: calls.UploadFile) -> Json:
    length = files.checked_length(call.data)
    size = call.offset + length if call.size is None else call.size
    pieces = files.received_in_pieces(call.data)
    outcome = await rig.uploads.receive(remote, call.name, call.offset, size, pieces)
    if outcome.done:
        rig.input_takes.look_again(outcome.name)
        # The next engine looks for the file by itself.
        with contextlib.suppress(EngineLostError):
            await rig.files.turned_up(outcome.name)
    return outcome._asdict()


@answers("files.remove", slow=True)
async def _remove(rig: Rig, remote: Remote, call: calls.OfFile) -> None:
    if not await rig.uploads.cancel(remote, call.name):
        await rig.files.remove(call.name)


@answers("slot.set_file", slow=True)
async def _set_file(rig: Rig, remote: Remote, call: calls.SetFile) -> None:
    await rig.files.choose(call.slot, call.key, call.file)
