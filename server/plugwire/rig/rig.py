"""One running rig: its parts, and their life from start to close."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from plugwire.engine.ipc.messages import AudioRequest, RenderJob
from plugwire.engine.process import EngineProcess
from plugwire.engine.service import Service
from plugwire.names import check_slot_name, unique
from plugwire.rig.exchange.renders import Renders
from plugwire.rig.link import EngineLostError, Link
from plugwire.rig.loading import Finder, Loading
from plugwire.rig.loading.rack import default_name
from plugwire.rig.loading.uploads import Uploads
from plugwire.rig.model import AUTOMATION, PLUGIN, UNDO, Document, Model, Param, Remote, Slot
from plugwire.rig.playing import Playing
from plugwire.rig.playing.edits import UNDO_GLIDE_SECONDS
from plugwire.rig.recording import Recording
from plugwire.rig.recovery import Supervisor
from plugwire.rig.store import RigFile
from plugwire.rig.store.saver import Saver
from plugwire.tasks import Tasks

if TYPE_CHECKING:
    from plugwire.rig.recording.capture import Capture

TICK_SECONDS = 1 / 30
_LAST_STATES_SECONDS = 5.0

_log = logging.getLogger(__name__)


class Rig:
    """A running rig, and all that remotes and commands may do to it.

    Call `open`, then `append`, then `start` or `render`, and at last `close`.
    """

    def __init__(self, model: Model, finder: Finder) -> None:
        document = Document(model)
        self.link = link = Link()
        self._playing = playing = Playing(document, link)
        self._recording = recording = Recording(document, link, playing)
        self._loading = loading = Loading(document, link, playing, recording, finder)
        self.supervisor = Supervisor(document, link, playing, recording, loading)

        self.model, self.events, self.history = model, document.events, document.history
        self.finder, self.outbox = finder, link.outbox
        self.edits, self.notes, self.transport = playing.edits, playing.notes, playing.transport
        self.bindings, self.converter = playing.bindings, playing.converter
        self.lanes, self._takes = recording.lanes, recording.takes
        self.sequences, self.range_edits = recording.sequences, recording.range_edits
        self.retiming = recording.retiming
        self.rack, self.audio, self.states = loading.rack, loading.audio, loading.states
        self.edit_steps, self.sound_steps = playing.steps, loading.sound_steps
        self.input_takes, self.renders = recording.input, Renders()

        self.remotes: dict[str, Remote] = {}
        self.files, self.uploads = loading.files, Uploads(self.remotes)
        self.tickers: list[Callable[[], None]] = [
            part.tick
            for part in (playing, recording, link.tap, self.states, self.supervisor, self.uploads)
        ]
        """Called about 30 times a second while the rig runs."""
        self._tasks = Tasks()
        self._saver: Saver | None = None

    async def open(self, process: EngineProcess, request: AudioRequest) -> None:
        """Opens the audio and loads the model's slots. Nothing sounds yet."""
        tracks = self.model.tracks
        outputs = [max(t.outputs, default=0) + 1 if t.outputs else t.channels for t in tracks]
        request = replace(request, outputs=max([request.outputs, *outputs]))
        if request.inputs:
            routes = [t.inputs for t in tracks] + [p.side_inputs for t in tracks for p in t.places]
            inputs = [max(route) + 1 for route in routes if route]
            request = replace(request, inputs=max([request.inputs, *inputs]))
        await self.link.connect(process)
        self.audio.card = request.device
        await self.audio.open(request)
        self.supervisor.watch(repairs=not request.offline)
        async with self._outlasting_losses(), self._loading.lock:
            await self._loading.load_all()

    @contextlib.asynccontextmanager
    async def _outlasting_losses(self) -> AsyncIterator[None]:
        """For the steps of starting up, which a rebuild completes."""
        try:
            yield
        except EngineLostError:
            if not self.supervisor.repairs:
                raise
        await self.link.ready.wait()

    async def _add_at_start(self, slot: Slot) -> None:
        """One that crashes on its way in is kept as crashed, so that the rest comes up."""
        while not self.model.has(slot):
            told = slot.status == "crashed"
            async with self._outlasting_losses():
                await self.rack.insert(slot, undoable=False)
            if told and slot.message:
                self.events.notice("error", slot.message, slot)

    async def append(self, specs: Sequence[tuple[str | None, str]]) -> None:
        """Adds the slots that the rig lacks, each given as its name, if any, and its SPEC."""
        if not self.model.tracks:
            await self.rack.add_first_track(self.model.audio.inputs or 2)
        named = {name for name, _ in specs if name}
        for name, spec in specs:
            plugin = await self.finder.resolve(spec)
            if name is None:
                named.add(name := unique(default_name(plugin), named))
            if (slot := self.model.slots.get(name)) is None:
                await self._add_at_start(Slot(check_slot_name(name), plugin, source=plugin))
            elif slot.plugin.class_id not in (plugin.class_id, *plugin.replaces):
                message = f"it holds {slot.plugin.name} already, so {plugin.name} was not added"
                self.events.notice("warning", f"{message}; name another slot with SLOT=", slot)
            elif slot.status == "missing":
                slot.source = plugin
                async with self._outlasting_losses():
                    await self.rack.reload(slot)

    async def set_at_start(self, param: Param, value: float) -> None:
        """Sets a value before `start` or `render`, so that it is there from the first sample."""
        await self._loading.set_at_start(param, value)

    def capture(self, path: Path, subtype: str | None) -> "Capture":
        """Writes the output to a file from here on. Call it between `open` and `start`."""
        self.audio.rate_is_fixed = True
        return self._recording.start_capture(path, subtype, self.audio.request.input_file)

    async def start(self, *, play: bool = False) -> None:
        """Returns once audio runs. An input file starts playing, in a loop."""
        if seconds := self.model.audio.input_seconds:
            self.transport.play_input(seconds)
        elif play:
            self.transport.state = "playing"
        await self._place_and_start()
        self._tasks.start(self._tick())
        await self.input_takes.delivered()
        self.uploads.sweep()

    async def render(self, job: RenderJob, on_progress: Callable[[float, float], None]) -> None:
        """`on_progress` gets the seconds done and due."""
        self._loading.engine_events.on_progress = on_progress
        await self._place_and_start()
        await self.link.call(Service.render, job)

    async def save_to(self, file: RigFile) -> None:
        """Writes the rig now, and each change from here on. Call it when nothing else can fail."""
        if not self._loading.started:
            # Only a slot that has been placed has its true values and gives its state.
            await self._place_and_start()
        self._saver = Saver(file, self.model, self._loading.lock, self.events)
        await self._saver.start()

    async def saved(self, *, fresh: bool = False) -> None:
        """Waits until the changes so far are on disk, unless the disk refuses them.

        With `fresh`, that includes what the edits so far have done to values and states.
        """
        if self._saver:
            if fresh:
                await self.audio.mirrored()
                await self.states.catch_up()
            await self._saver.saved()

    async def prepare(self) -> None:
        """Starts the plug-ins of an offline rig early, which tells which of them take notes."""
        await self._place_and_start()

    async def _place_and_start(self) -> None:
        async with self._outlasting_losses(), self._loading.lock:
            await self._loading.start()

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK_SECONDS)
            self.tick()

    def tick(self) -> None:
        for ticker in self.tickers:
            try:
                ticker()
            except Exception:
                _log.exception("A regular task failed")

    async def settled(self) -> None:
        """Waits until every slot has heard the commands so far, and what they wrote plays."""
        await self.audio.rendered(self.model.latency)
        self._takes.tick()
        await self.lanes.delivered()
        await self.input_takes.delivered()
        await self.sequences.delivered()

    async def undo(self, *, redo: bool = False) -> None:
        self.transport.require_no_take()
        await self.settled()
        await (self.history.redo() if redo else self.history.undo())
        await self.audio.rendered(self.outbox.frames(UNDO_GLIDE_SECONDS))
        await self.audio.mirrored()

    async def close(self) -> None:
        """Finishes any take first."""
        with contextlib.suppress(TimeoutError):
            # Edits made during a rebuild reach the model, and so the file, through the new engine.
            await asyncio.wait_for(self.link.ready.wait(), _LAST_STATES_SECONDS)
        await self.supervisor.close()
        if self._takes.running:
            self.transport.set_state("stopped")
            await self.settled()
            self._takes.engine_lost()
        if self._saver and self.link.connected:
            await self._take_last_states()
        await self._tasks.cancel()
        await self._loading.engine_events.tasks.cancel()
        await self.link.close()
        await self.uploads.close()
        await self.renders.discard()
        try:
            # First, since the rig's file may keep the exit waiting.
            await self._recording.close()
        finally:
            if self._saver:
                await self._saver.close()

    async def _take_last_states(self) -> None:
        """A plug-in that hangs keeps the state that it had."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LAST_STATES_SECONDS):
                await self.audio.mirrored()
                for slot in list(self.model.slots.values()):
                    await self.states.snapshot(slot)

    def join(self, name: str) -> Remote:
        remote = Remote("")
        self.rename(remote, name)
        return remote

    def rename(self, remote: Remote, name: str) -> None:
        """A name that is taken gets a number."""
        self.remotes.pop(remote.name, None)
        remote.name = unique(name, {PLUGIN, AUTOMATION, UNDO, *self.remotes})
        self.remotes[remote.name] = remote

    def leave(self, remote: Remote) -> None:
        """Ends its gestures and its notes."""
        self.remotes.pop(remote.name, None)
        self._playing.release(remote)
