"""Builds the parts that keep what was played."""

from pathlib import Path
from typing import TYPE_CHECKING

from plugwire.rig.link import Link
from plugwire.rig.model import Document
from plugwire.rig.playing import Playing
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.sequences import Sequences
from plugwire.rig.recording.takes import Takes

if TYPE_CHECKING:
    from plugwire.rig.recording.capture import Capture


class Recording:
    """The lanes, the takes and the capture of one rig."""

    def __init__(self, document: Document, link: Link, playing: Playing) -> None:
        self._document, self._tap = document, link.tap
        self.lanes = Lanes(document, link)
        self.sequences = Sequences(document, link)
        self.takes = Takes(document, link, playing.transport, self.lanes)
        self._capture: Capture | None = None

    def start_capture(self, path: Path, subtype: str | None, input_file: Path | None) -> "Capture":
        # Only now, since it loads libsndfile.
        from plugwire.rig.recording.capture import Capture

        audio, events = self._document.model.audio, self._document.events
        self._capture = capture = Capture(path, subtype, audio, self._tap, events, input_file)
        self._tap.add(capture.write)
        self._tap.on_gap = capture.tell_gap
        return capture

    async def close(self) -> None:
        if self._capture:
            self._tap.tick()
            await self._capture.close()
