"""Waits for a sound card, by asking a short-lived child so that no driver can harm the rig."""

import asyncio
import contextlib
import json
import subprocess
import sys

from plugwire.engine.ipc.messages import AudioRequest
from plugwire.rig.link.engine_loss import Loss
from plugwire.system import processes

RETURNED = Loss("is moving to the sound card")

_FIRST_PAUSE, _LONGEST_PAUSE, _GROWTH = 0.5, 4.0, 1.25
_LONGEST_AFTER_REFUSAL = 60.0
_ANSWER_SECONDS = 10.0


async def wait_for(request: AudioRequest, refusals: int) -> None:
    """`refusals` counts the times that it was there and then would not play."""
    await asyncio.sleep(min(_LONGEST_PAUSE * refusals**2, _LONGEST_AFTER_REFUSAL))
    pause = _FIRST_PAUSE
    while True:
        await asyncio.sleep(pause)
        with contextlib.suppress(OSError, TimeoutError):
            if await _is_there(request):
                return
        pause = min(pause * _GROWTH, _LONGEST_PAUSE)


async def _is_there(request: AudioRequest) -> bool:
    wanted = {key: getattr(request, key) for key in ("device", "input_device", "inputs", "connect")}
    command = [sys.executable, "-P", "-m", "plugwire.engine.audio.device_check", json.dumps(wanted)]
    quiet = subprocess.DEVNULL
    child = await asyncio.create_subprocess_exec(
        *command, stdin=quiet, stdout=quiet, stderr=quiet, **processes.detached()
    )
    try:
        async with asyncio.timeout(_ANSWER_SECONDS):
            return await child.wait() == 0
    finally:
        if child.returncode is None:
            child.kill()
            await child.wait()
