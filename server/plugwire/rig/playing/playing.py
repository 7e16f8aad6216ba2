"""Builds the parts that remotes play through, and keeps them in step."""

import math

from plugwire.rig.link import Link
from plugwire.rig.model import Document, Remote
from plugwire.rig.playing.bindings import Bindings
from plugwire.rig.playing.conversion import Converter
from plugwire.rig.playing.edit_steps import EditSteps
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.notes import Notes
from plugwire.rig.playing.schedule import Schedule
from plugwire.rig.playing.transport import Transport


class Playing:
    """The edits, notes, transport and bindings of one rig."""

    def __init__(self, document: Document, link: Link) -> None:
        self._link = link
        self._schedule = schedule = Schedule(link.outbox)
        self.edits = Edits(document, link.outbox, schedule)
        self.notes = Notes(link.outbox, schedule, self.edits)
        self.transport = Transport(document, link, self.edits)
        self.steps = EditSteps(document, link.outbox, self.edits, self.transport)
        self.bindings = Bindings(document.model, document.events)
        self.converter = Converter(link)

    def tick(self) -> None:
        """Sends what is due, and ends the gestures that have run out."""
        if self._link.ready.is_set():
            self._schedule.tick()
        self.edits.gestures.expire(self._link.outbox.now())

    def release(self, remote: Remote) -> None:
        """Ends a remote's gestures, notes and Learn."""
        self.edits.release(remote)
        self.notes.release(remote)
        self.bindings.release(remote)

    def engine_lost(self, healthy_at: float) -> None:
        """Holds the position, and keeps commands for the next engine."""
        self.edits.unheard_since = min(self.edits.unheard_since, healthy_at)
        self.transport.hold_where_rendered()
        self._link.outbox.detach()
        self.edits.end_plugin_gestures()

    def engine_rebuilt(self) -> None:
        self.edits.unheard_since = math.inf
