"""Changes instruments' recorded notes and their modes."""

from collections.abc import Iterable, Mapping
from functools import partial

from plugwire.automation.sequence import Sequence
from plugwire.engine.ipc.messages import Score
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.link import Link
from plugwire.rig.model import MODES, Document, Mode, Slot, Step
from plugwire.rig.model.events import NotesChanged, NotesModeChanged
from plugwire.tasks import Tasks
from plugwire_schemas.limits import MAX_EVENTS

Changes = Mapping[Slot, Sequence | None]


def require_instrument(slot: Slot) -> None:
    """Notes that a slot has already may be changed, even while its plug-in is missing."""
    if not (slot.notes or slot.wiring.takes_notes):
        slot.require_running()
        raise PlugwireError(f"{slot.name} takes no notes; give them to an instrument")


def score_of(slot: Slot) -> Score:
    return Score(slot.notes.events if slot.notes else None, MODES.index(slot.notes_mode))


def _size(sequence: Sequence | None) -> int:
    return len(sequence) if sequence else 0


class Sequences:
    """Changes each slot's notes in the model and the engine, with undo."""

    def __init__(self, document: Document, link: Link) -> None:
        self._link, self._history, self._events = link, document.history, document.events
        self._sending = Tasks()
        self._overwritten: dict[Slot, Sequence | None] = {}
        """What a take has written over, until that is in the history."""

    async def edit(self, label: str, changes: Changes) -> None:
        """One step of the history. Returns once the audio thread has the notes."""
        self.check(changes)
        self.apply(label, changes)
        await self.delivered()

    def apply(self, label: str, changes: Changes) -> None:
        before = {slot: slot.notes for slot in changes}
        self.put(changes)
        self._remember(label, before)

    def check(self, changes: Changes) -> None:
        """Raises PlugwireError unless `edit` would take them."""
        for slot, sequence in changes.items():
            if slot in self._overwritten:
                raise PlugwireError(f"a take is recording the notes of {slot.name}; stop it first")
            if sequence:
                require_instrument(slot)
            # What a take has made larger than this may still shrink.
            if _size(sequence) > max(MAX_EVENTS, _size(slot.notes)):
                raise PlugwireError(
                    f"{slot.name} would have over {MAX_EVENTS} note and controller events"
                )

    def begin_writing(self, slot: Slot) -> None:
        """For a take, which goes on with `put`, and calls `remember_take` at its end."""
        self._overwritten.setdefault(slot, slot.notes)

    def remember_take(self, slots: Iterable[Slot]) -> None:
        before = {slot: self._overwritten.pop(slot) for slot in slots if slot in self._overwritten}
        self._remember("Take", before)

    def _remember(self, label: str, before: Changes) -> None:
        """Makes a step of the history out of changes that have been made."""
        after = {slot: slot.notes for slot in before}
        if after != before:
            size = max(sum(map(_size, each.values())) for each in (before, after))
            undo, redo = partial(self._restore, before), partial(self._restore, after)
            self._history.add(Step(label, undo, redo, size))

    async def _restore(self, changes: Changes) -> None:
        self.put(changes)
        await self.delivered()

    def put(self, changes: Changes) -> None:
        for slot, sequence in changes.items():
            slot.notes = sequence
            self.send(slot)
            self._events.emit(NotesChanged(slot))

    def set_mode(self, slot: Slot, mode: Mode) -> None:
        slot.notes_mode = mode
        self.send(slot)
        self._events.emit(NotesModeChanged(slot))

    def send(self, slot: Slot) -> None:
        if slot.placed:
            self._sending.start(self._link.call(Service.set_score, slot.number, score_of(slot)))

    async def delivered(self) -> None:
        await self._sending.finished()
