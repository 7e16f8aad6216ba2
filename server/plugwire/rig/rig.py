"""One running rig: its parts, and their life from start to close."""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from plugwire.engine.ipc import messages
from plugwire.engine.ipc.messages import AudioRequest, RenderJob
from plugwire.engine.process import EngineProcess
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.names import check_slot_name, unique
from plugwire.rig.link.link import EngineLostError, Link
from plugwire.rig.link.outbox import Outbox
from plugwire.rig.loading.audio_control import AudioControl
from plugwire.rig.loading.engine_events import EngineEvents
from plugwire.rig.loading.finder import Finder
from plugwire.rig.loading.loader import Loader
from plugwire.rig.loading.rack import FIRST_TRACK, Rack, default_name
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.loading.state_cache import StateCache
from plugwire.rig.model import AUTOMATION, PLUGIN, History, Model, Remote, Slot, Track
from plugwire.rig.model.events import Events
from plugwire.rig.playing.bindings import Bindings
from plugwire.rig.playing.conversion import Converter
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.notes import Notes
from plugwire.rig.playing.schedule import Schedule
from plugwire.rig.playing.transport import Transport
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.takes import Takes
from plugwire.rig.recovery.health import Health
from plugwire.rig.recovery.supervisor import Supervisor
from plugwire.rig.store import RigFile
from plugwire.rig.store.saver import Saver
from plugwire.tasks import Tasks

if TYPE_CHECKING:
    from plugwire.rig.recording.capture import Capture

TICK_SECONDS = 1 / 30
_LAST_STATES_SECONDS = 5.0

_log = logging.getLogger(__name__)


class Rig:
    """Call `open`, then `append`, then `start` or `render`, and at last `close`."""

    def __init__(self, model: Model, finder: Finder) -> None:
        self.model, self.finder = model, finder
        self.events = events = Events()
        self._supervisor = Supervisor(self)
        self.link = link = Link(self._follow, self._supervisor.engine_lost)
        self.outbox = outbox = Outbox(time.monotonic)
        self.converter = Converter(link)
        self.bindings = Bindings(model, events)
        self.history = History(events)
        self.schedule = Schedule(outbox)
        self.edits = edits = Edits(model, outbox, self.schedule, events)
        self.notes = Notes(outbox, self.schedule, edits)
        self.transport = Transport(model, link, outbox, edits, events)
        self.lanes = lanes = Lanes(link, outbox, self.history, events)
        self.states = states = StateCache(link, outbox.now, events)
        self.loader = Loader(link, outbox, finder, edits, lanes, self.transport, events)
        self.sync = sync = RackSync(model, link, self.loader, states, self.history, events)
        self.audio = AudioControl(model, link, outbox, sync, self.transport, events)
        self.takes = Takes(model, link, outbox, self.transport, lanes, events)
        self.rack = Rack(model, link, outbox, sync, edits, states, self.takes, events)
        self._engine_events = EngineEvents(
            model, outbox, edits, lanes, self.loader, sync, states, events
        )

        self.remotes: dict[str, Remote] = {}
        self.failure: EngineLostError | None = None
        """Set when the engine is gone for good."""
        self.restarts = 0
        self.tickers: list[Callable[[], None]] = [
            lambda: self.schedule.tick() if link.whole.is_set() else None,
            lambda: edits.gestures.expire(outbox.now()),
            self.takes.tick,
            self.audio.tap.tick,
            states.tick,
            Health(model, link, self.audio, events).tick,
        ]
        """Called about 30 times a second while the rig runs."""
        self._tasks = Tasks()
        self._saver: Saver | None = None
        self._capture: Capture | None = None
        self._on_progress: Callable[[float, float], None] | None = None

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
        self._supervisor.watch(repairs=not request.offline)
        async with self._outlasting_losses(), self.sync.lock:
            await self.sync.load_all()

    @contextlib.asynccontextmanager
    async def _outlasting_losses(self) -> AsyncIterator[None]:
        """For the steps of starting up, which a rebuild completes."""
        try:
            yield
        except EngineLostError:
            if not self._supervisor.repairs:
                raise
        await self.link.whole.wait()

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
            width = self.model.audio.inputs or 2
            track = Track(FIRST_TRACK, width, tuple(range(width)))
            await self.sync.change(None, lambda _: (track,))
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
                    await self.sync.reload(slot)

    def capture(self, path: Path, subtype: str | None) -> "Capture":
        """Between `open` and `start`."""
        from plugwire.rig.recording.capture import Capture

        audio, source = self.model.audio, self.audio.request.input_file
        self._capture = Capture(path, subtype, audio, self.audio.tap, self.events, source)
        self.audio.tap.add(self._capture.write)
        self.audio.tap.on_gap = self._capture.tell_gap
        self.audio.rate_is_fixed = True
        return self._capture

    async def start(self) -> None:
        """Returns once audio runs. An input file starts playing, in a loop."""
        if seconds := self.model.audio.input_seconds:
            self.transport.play_input(seconds)
        await self._place_and_start()
        self._tasks.start(self._tick())

    async def render(self, job: RenderJob, on_progress: Callable[[float, float], None]) -> None:
        """`on_progress` gets the seconds done and due."""
        self._on_progress = on_progress
        await self._place_and_start()
        await self.link.call(Service.render, job)

    async def save_to(self, file: RigFile) -> None:
        """Writes the rig now, and each change from here on. Call it when nothing else can fail."""
        if not self.sync.live:
            # Only a slot that has been placed has its true values and gives its state.
            await self._place_and_start()
        self._saver = Saver(file, self.model, self.sync.lock, self.events)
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

    async def _place_and_start(self) -> None:
        async with self._outlasting_losses(), self.sync.lock:
            self.sync.live = True
            await self.sync.place()
            await self.audio.start()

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
        self.takes.tick()
        await self.lanes.delivered()

    async def undo(self, *, redo: bool = False) -> None:
        if self.transport.state == "recording":
            raise PlugwireError("a take is running; stop it first")
        await self.settled()
        await (self.history.redo() if redo else self.history.undo())

    async def close(self) -> None:
        """Finishes any take first."""
        with contextlib.suppress(TimeoutError):
            # Edits made during a rebuild reach the model, and so the file, through the new engine.
            await asyncio.wait_for(self.link.whole.wait(), _LAST_STATES_SECONDS)
        await self._supervisor.close()
        if self.takes.running:
            self.transport.set_state("stopped")
            await self.settled()
            self.takes.engine_lost()
        if self._saver and self.link.connected:
            await self._take_last_states()
        await self._tasks.cancel()
        await self._engine_events.tasks.cancel()
        await self.link.close()
        try:
            # First, since the rig's file may keep the exit waiting.
            if self._capture:
                self.audio.tap.tick()
                await self._capture.close()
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

    def _follow(self, event: messages.Event) -> None:
        if not isinstance(event, messages.Progress):
            self._engine_events.follow(event)
        elif self._on_progress:
            self._on_progress(event.done, event.total)

    def join(self, name: str) -> Remote:
        remote = Remote("")
        self.rename(remote, name)
        return remote

    def rename(self, remote: Remote, name: str) -> None:
        """A name that is taken gets a number."""
        self.remotes.pop(remote.name, None)
        remote.name = unique(name, {PLUGIN, AUTOMATION, *self.remotes})
        self.remotes[remote.name] = remote

    def leave(self, remote: Remote) -> None:
        """Ends its gestures and its notes."""
        self.remotes.pop(remote.name, None)
        self.edits.release(remote)
        self.notes.release(remote)
        self.bindings.release(remote)
