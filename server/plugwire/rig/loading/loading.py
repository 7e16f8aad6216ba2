"""Builds the parts that fill the engine, and fills a new engine with all of the rig."""

from collections.abc import Mapping

from plugwire.rig.link import Link
from plugwire.rig.loading.audio_control import AudioControl
from plugwire.rig.loading.engine_events import EngineEvents
from plugwire.rig.loading.finder import Finder
from plugwire.rig.loading.loader import Loader
from plugwire.rig.loading.rack import Rack
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.model import Document, Slot
from plugwire.rig.model.events import RigChanged, SlotChanged
from plugwire.rig.playing import Playing
from plugwire.rig.recording import Recording


class Loading:
    """The rack, the plug-ins' states and the audio of one rig."""

    def __init__(
        self, document: Document, link: Link, playing: Playing, recording: Recording, finder: Finder
    ) -> None:
        self._document = document
        edits, lanes = playing.edits, recording.lanes
        self._loader = Loader(document, link, playing, lanes, finder)
        self._sync = sync = RackSync(document, link, self._loader)
        self.lock, self.states = sync.lock, sync.states
        self.audio = AudioControl(document, link, playing.transport, sync)
        self.rack = Rack(document, link, edits, recording.takes, sync)
        self.engine_events = EngineEvents(document, link, edits, lanes, sync)
        link.on_event = self.engine_events.handle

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
