"""Lets plug-ins finish what they load in the background, before a render starts."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable

from plugwire._core import ffi, lib
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.graph_manager import GraphManager

LONGEST_WAIT_SECONDS = 30
# Loaders poll for work as seldom as ten times a second, and a load may have several steps.
_TURNS, _TURN_SECONDS, _AUDIO_SECONDS_A_TURN = 100, 0.005, 0.01
_BUSY_SHARE = 0.05


async def settle(
    audio: AudioThread, manager: GraphManager, attend: Callable[[], Awaitable[None]]
) -> None:
    """Feeds silence to the plug-ins that may be loading, and then starts them afresh.

    They get the same blocks however long they take, so that renders repeat.
    """
    loading = {s for s in manager.placed if s.active and s.active.activation.loads_in_background}
    if not loading:
        return
    frames = math.ceil(_AUDIO_SECONDS_A_TURN * audio.rate / audio.max_block) * audio.max_block
    output = ffi.new("float[]", frames * audio.c.output_count)
    start, deadline, graph = audio.c.frame, time.monotonic() + LONGEST_WAIT_SECONDS, None
    for _ in range(_TURNS):
        if manager.graph is not graph:
            await manager.start_afresh(only=loading)
            graph = manager.graph
        for slot in loading:
            if slot.active:
                slot.active.c.asleep, slot.active.c.silent_frames = False, -frames
        lib.pw_render(audio.c, ffi.NULL, output, frames)
        await attend()
        while await _other_threads_work() and time.monotonic() < deadline:
            pass
    audio.c.frame = start
    async with manager.lock:
        await manager.arrange(manager.topology, restart={slot.id for slot in loading})


async def _other_threads_work() -> bool:
    """Turns the run loop for a moment, and sees whether the plug-ins' own threads used the CPU."""
    before = time.process_time() - time.thread_time()
    await asyncio.sleep(_TURN_SECONDS)
    return time.process_time() - time.thread_time() - before > _BUSY_SHARE * _TURN_SECONDS
