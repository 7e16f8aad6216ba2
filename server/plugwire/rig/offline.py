"""Renders a running rig, or its kept input, without touching its engine."""

import asyncio
import contextlib
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

from plugwire.engine.ipc.messages import AudioRequest, RenderJob, span_of
from plugwire.engine.process import EngineProcess
from plugwire.errors import PlugwireError
from plugwire.rig import store
from plugwire.rig.exchange.renders import Progress, Render
from plugwire.rig.model import Model
from plugwire.rig.model.events import Event, Notice
from plugwire.rig.rig import Rig
from plugwire.system import processes


def recorded_seconds(model: Model, *, has_file: bool) -> float:
    """Where all that the rig holds has ended. A loop counts unless a file sets the length."""
    ends = [float(p.lane.times[-1]) for p in model.params() if p.lane and p.plays]
    ends += [s.notes.end for s in model.slots.values() if s.notes and s.notes_mode != "off"]
    if not has_file:
        ends += [span[1] for span in (model.settings.loop, span_of(model.kept_input)) if span]
    return max(ends, default=0.0)


async def _settled(rig: Rig) -> None:
    rig.transport.require_no_take()
    await rig.settled()


async def render_rig(rig: Rig, ending: str, seconds: float | None) -> Render:
    """Starts a render of the rig as it is now, with its rate, its block size and its input."""
    await _settled(rig)
    await rig.audio.mirrored()
    await rig.states.catch_up()
    audio, source = rig.model.audio, rig.audio.request.input_file
    least = recorded_seconds(rig.model, has_file=bool(source))
    length = seconds or audio.input_seconds or least
    if round(length * audio.rate) <= 0:
        raise PlugwireError("the render has no length; record a take, set a loop, or give one")
    request = AudioRequest(rate=audio.rate, block=audio.block, input_file=source, offline=True)
    job = RenderJob(Path(), None, seconds, least)
    work = partial(_render_copy, rig, await store.copy(rig.model), request, job)
    return rig.renders.start(f"render.{ending}", length * audio.rate * audio.outputs * 4, work)


async def _render_copy(
    live: Rig, model: Model, request: AudioRequest, job: RenderJob, path: Path, report: Progress
) -> None:
    known = {f"{slot.name}: {slot.wiring.notice}" for slot in live.model.slots.values()}

    def pass_on(event: Event) -> None:
        if isinstance(event, Notice) and event.message not in known:
            live.events.notice(event.level, f"In the render: {event.message}")

    for slot in model.slots.values():
        if slot.status == "crashed":
            pass_on(Notice("warning", f"{slot.name} has crashed, so audio passes through it"))
    rig, engine = Rig(model, live.finder), EngineProcess()
    try:
        processes.lower_priority(engine.popen.pid)
        rig.events.listen(pass_on)
        await rig.open(engine, request)
        await rig.render(replace(job, output=path), report)
    except PlugwireError:
        if failure := rig.supervisor.failure:
            raise PlugwireError(f"{failure.cause} in the render; the log has the details") from None
        raise
    finally:
        # It has nothing to save, and may be busy for long.
        await rig.supervisor.close()
        await rig.link.close(patience=0)
        engine.popen.kill()
        await rig.close()
        await asyncio.to_thread(engine.popen.wait)


async def export_input(rig: Rig, ending: str) -> Render:
    """Starts to write the kept input as one file."""
    # Only now, since they load libsndfile.
    from plugwire.engine.audio.kept_input import KeptInput
    from plugwire.rig.exchange import input_export

    await _settled(rig)
    input_export.require(rig.model)
    source = await asyncio.to_thread(KeptInput, rig.model.kept_input)
    for notice in source.notices:
        rig.events.notice("warning", notice)

    async def work(path: Path, report: Progress) -> None:
        unwanted = threading.Event()

        def write() -> None:
            with contextlib.closing(input_export.write(source, path)) as pieces:
                for done, due in pieces:
                    report(done, due)
                    if unwanted.is_set():
                        return

        try:
            await asyncio.to_thread(write)
        finally:
            unwanted.set()

    size = source.frames_at(source.rate) * source.channels * 4
    return rig.renders.start(f"input.{ending}", size, work)
