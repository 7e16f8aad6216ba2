"""Builds the parts that fill the engine, and fills a new engine with all of the rig."""

from collections.abc import Mapping

import numpy as np

from plugwire.engine.ipc.messages import Reading
from plugwire.errors import PlugwireError
from plugwire.hosting import snap
from plugwire.rig.link import Link
from plugwire.rig.loading.audio_control import AudioControl
from plugwire.rig.loading.engine_events import EngineEvents
from plugwire.rig.loading.files import Files
from plugwire.rig.loading.finder import Finder
from plugwire.rig.loading.loader import Loader
from plugwire.rig.loading.rack import Rack
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.loading.sound_steps import SoundSteps
from plugwire.rig.model import Document, Param, Slot
from plugwire.rig.model.events import RigChanged, SlotChanged
from plugwire.rig.playing import Playing
from plugwire.rig.recording import Recording


class Loading:
    """The rack, the plug-ins' states and the audio of one rig."""

    def __init__(
        self, document: Document, link: Link, playing: Playing, recording: Recording, finder: Finder
    ) -> None:
        self._document, self._playing = document, playing
        edits, lanes = playing.edits, recording.lanes
        self._loader = Loader(document, link, playing, recording, finder)
        self._sync = sync = RackSync(document, link, self._loader)
        self.lock, self.states = sync.lock, sync.states
        self.audio = AudioControl(document, link, playing.transport, sync)
        self.rack = Rack(document, link, edits, recording.takes, sync)
        self.sound_steps = SoundSteps(document, link, edits, sync.states, self.audio)
        self.files = Files(document, sync)
        self.engine_events = EngineEvents(document, link, edits, lanes, sync)
        link.on_event = self.engine_events.handle
        self.engine_events.on_device = self.audio.device_changed

    @property
    def started(self) -> bool:
        return self._sync.live

    @property
    def loads(self) -> Mapping[int, Slot]:
        """The slot that each of the engine's numbers stands for."""
        return self._loader.loads

    async def load_all(self) -> None:
        """Loads every slot into an engine that has none. Hold `lock`."""
        await self._sync.load_all()

    async def set_at_start(self, param: Param, value: float) -> None:
        """Sets a value that is there from the first sample, with no glide."""
        if param.read_only:
            raise PlugwireError(f"{param} is read-only")
        converter, value = self._playing.converter, snap(value, param.info.step_count)
        text = await converter.to_text(param, value)
        (plain,) = await converter.convert(param, np.array([value]), to_plain=True)
        async with self.lock:
            param.require_running()
            if param.slot.placed:  # A rebuild has started the rig already.
                self._playing.edits.nudge(param, value)
            else:
                self._loader.start_at(param, Reading(param.info.id, value, text, float(plain)))

    async def start(self) -> None:
        """Makes the loaded slots sound. Hold `lock`."""
        self._sync.live = True
        await self._sync.place()
        await self.audio.start()

    def engine_lost(self) -> None:
        self._sync.engine_lost()

    def take_out(self, slot: Slot, what: str) -> None:
        """Marks a slot as crashed, so that the next engine leaves it out."""
        message = f"{slot.plugin.name} {what}; audio passes through until it is reloaded"
        slot.mark_crashed(message)
        self._loader.forget(slot)
        if self._document.model.has(slot):
            events = self._document.events
            events.emit(SlotChanged(slot))
            events.emit(RigChanged())
            events.notice("error", message, slot)
