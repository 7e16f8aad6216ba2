"""The engine process. Its arguments are the descriptors of its pipe and its shared memory."""

import asyncio
import faulthandler
import gc
import os
import signal
import socket
import sys
import time
import traceback
from typing import Any

from plugwire._core import ffi, lib
from plugwire.engine.ipc.pipe import Pipe
from plugwire.engine.ipc.shared import map_shared
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.system.processes import die_with_parent

ROUND_SECONDS = 1 / 30
# How long a Python processor on the audio thread may have to wait for the GIL.
_SWITCH_SECONDS = 0.0001


async def _answer(service: Service, pipe: Pipe, request: tuple[int, str, Any, Any]) -> None:
    number, name, args, kwargs = request
    try:
        pipe.send((number, await getattr(service, name)(*args, **kwargs), None))
    except PlugwireError as error:
        pipe.send((number, None, str(error)))
    except Exception as error:
        traceback.print_exc()
        pipe.send((number, None, f"the engine failed ({error!r}); the log has the details"))


async def _make_rounds(service: Service, pipe: Pipe) -> None:
    while True:
        await asyncio.sleep(ROUND_SECONDS - time.monotonic() % ROUND_SECONDS)
        if not service.audio.running or pipe.congested:
            continue
        try:
            await service.mirror()
            service.dispatcher.start_restarts()
        except PlugwireError:
            traceback.print_exc()


async def _serve(pipe_descriptor: int, shared_descriptor: int) -> None:
    pipe = await Pipe.over(socket.socket(fileno=pipe_descriptor))
    service = Service(map_shared(shared_descriptor), pipe.send)
    faulthandler.enable()
    lib.pw_note_crashes(service.audio.c)
    gc.freeze()
    try:
        await _take_requests(service, pipe)
    finally:
        lib.pw_note_crashes(ffi.NULL)


async def _take_requests(service: Service, pipe: Pipe) -> None:
    async with asyncio.TaskGroup() as group:
        tasks = {group.create_task(_make_rounds(service, pipe))}
        async for request in pipe:
            tasks.add(task := group.create_task(_answer(service, pipe, request)))
            task.add_done_callback(tasks.discard)
        # A capture ends with the last of the music, and not with this fade.
        service.audio.shared.tap.on = False
        # A cancelled request frees memory that the audio thread may have been handed.
        await service.fade_out()
        for task in tasks:
            task.cancel()
    service.close()


def main() -> None:
    descriptors = [int(argument) for argument in sys.argv[1:3]]
    for descriptor in descriptors:
        os.set_inheritable(descriptor, False)
    die_with_parent()
    # Ctrl-C is for the control process, which still needs the engine to save states.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.setswitchinterval(_SWITCH_SECONDS)
    asyncio.run(_serve(*descriptors))


if __name__ == "__main__":
    main()
