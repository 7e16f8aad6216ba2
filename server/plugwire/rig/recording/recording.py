"""Builds the parts that keep what was played."""

from pathlib import Path
from typing import TYPE_CHECKING

from plugwire.rig.link import Link
from plugwire.rig.model import Document
from plugwire.rig.model.events import Event, TransportChanged
from plugwire.rig.playing import Playing
from plugwire.rig.recording.input_takes import InputTakes
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.range_edits import RangeEdits
from plugwire.rig.recording.retiming import Retiming
from plugwire.rig.recording.sequences import Sequences
from plugwire.rig.recording.take_notices import TakeNotices
from plugwire.rig.recording.takes import Takes

if TYPE_CHECKING:
    from plugwire.rig.recording.capture import Capture


class Recording:
    """The lanes, the takes and the capture of one rig."""

    def __init__(self, document: Document, link: Link, playing: Playing) -> None:
        self._document, self._tap = document, link.tap
        self.sequences = Sequences(document, link)
        self.lanes = Lanes(document, link, playing.edits)
        self.range_edits = RangeEdits(document, self.lanes, self.sequences, playing.converter)
        self.takes = Takes(document, link, playing.transport, self.lanes, self.sequences)
        self.retiming = Retiming(document, playing.transport, self.lanes, self.sequences)
        self.input = InputTakes(document, link, playing.transport)
        self.takes.also_remember = self.input.remember_take
        self._capture: Capture | None = None
        self._transport, self._notices = playing.transport, TakeNotices(document, link.outbox)
        playing.edits.watchers.append(self._notices.moved)
        playing.notes.on_played = self._notices.played
        document.events.listen(self._hear)

    def _hear(self, event: Event) -> None:
        if isinstance(event, TransportChanged):
            records = self._transport.state == "recording"
            if records and not self._notices.recording:
                self.lanes.begin_take()
                self.input.begin_take()
                self._notices.begin()
            self._notices.recording = records

    def tick(self) -> None:
        self.takes.tick()
        self.input.tick()
        self._notices.tick()

    def start_capture(self, path: Path, subtype: str | None, input_file: Path | None) -> "Capture":
        # Only now, since it loads libsndfile.
        from plugwire.rig.recording.capture import Capture

        audio, events = self._document.model.audio, self._document.events
        self._capture = capture = Capture(path, subtype, audio, self._tap, events, input_file)
        self._tap.add(capture.write)
        self._tap.on_gap = capture.tell_gap
        return capture

    async def close(self) -> None:
        await self.input.close()
        if self._capture:
            self._tap.tick()
            await self._capture.close()
