"""Says, as it happens, what the running take cannot hold."""

import math
from collections.abc import Hashable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from plugwire.rig.link import Outbox
from plugwire.rig.model import Document, Param, Remote, Slot, Tracks, events

MOST_PARAMETERS_NAMED = 3
MOST_NOTICES = 12
"""In one take. A last one then says that there is more."""
# A plug-in reports a program, a preset or a file as a change of its state too, a little
# earlier or later.
_WAIT_SECONDS, _ECHO_SECONDS = 0.2, 1.0
_THROUGHOUT = "a replay has the last {} throughout"


class _SlotFacts(NamedTuple):
    load: int
    files: dict[str, tuple[str | None, str | None]]

    @classmethod
    def of(cls, slot: Slot) -> "_SlotFacts":
        return cls(slot.number, {key: (f.file, f.external) for key, f in slot.files.items()})


class TakeNotices:
    """Gives one notice in each take for each thing that changes and is not recorded."""

    def __init__(self, document: Document, outbox: Outbox) -> None:
        self.recording = False
        self._model, self._events, self._now = document.model, document.events, outbox.now
        self._told: set[Hashable] = set()
        self._off: set[Param | Slot] = set()
        """The lanes and notes that were off when the take began."""
        self._tracks: Tracks = ()
        self._signature = (0, 0)
        self._slots: WeakKeyDictionary[Slot, _SlotFacts] = WeakKeyDictionary()
        self._explained: WeakKeyDictionary[Slot, float] = WeakKeyDictionary()
        """Until when a change of each slot's state is the echo of something that we know of."""
        self._unexplained: dict[Slot, float] = {}
        """When each is to be told of, unless its cause turns up."""
        document.events.listen(self._hear)

    def begin(self) -> None:
        self._told.clear()
        self._off = {param for param in self._model.params() if param.mode == "off"}
        self._off |= {slot for slot in self._model.slots.values() if slot.notes_mode == "off"}

    def played(self, slot: Slot) -> None:
        if self.recording and slot.notes_mode in ("off", "read"):
            message = f"the take does not hold its notes, since their mode is {slot.notes_mode}"
            self._say(("notes", slot), message, slot)

    def moved(self, remote: Remote, param: Param, old: float) -> None:
        if param.is_program:
            self._explain(param.slot)
            if param.edited_value != old:
                self._tell("a program change", "program", param.slot)
        elif self.recording and param.mode in ("off", "read") and param.edited_value != old:
            self._tell_of_move(param)

    def _tell_of_move(self, param: Param) -> None:
        if param in self._told:
            return
        if sum(isinstance(told, Param) for told in self._told) >= MOST_PARAMETERS_NAMED:
            self._say("moves", "The take does not hold the moves of some more parameters either")
            return
        cause = f"its mode is {param.mode}" if param.automatable else "it is not automatable"
        outcome = "a replay follows its lane" if param.plays else _THROUGHOUT.format("value")
        title = param.info.title or param.key
        self._say(param, f"the take does not hold {title}, since {cause}; {outcome}", param.slot)

    def _hear(self, event: events.Event) -> None:
        match event:
            case events.TransportChanged():
                settings, before = self._model.settings, self._signature
                self._signature = settings.numerator, settings.denominator
                if self._signature != before:
                    self._tell("a change of the time signature", "one")
            case events.RigChanged():
                self._compare_rack()
            case events.PresetLoaded(slot):
                self._explain(slot)
                self._tell("a preset", "one", slot)
            case events.StateChanged(slot) if self.recording:
                if self._now() > self._explained.get(slot, -math.inf):
                    self._unexplained.setdefault(slot, self._now() + _WAIT_SECONDS)
            case events.ModeChanged(param) if param.lane:
                if (param.mode == "off") != (param in self._off):
                    self._tell(f"switching the lane of {param.key} on or off", "mode", param.slot)
            case events.NotesModeChanged(slot) if slot.notes:
                if (slot.notes_mode == "off") != (slot in self._off):
                    self._tell("switching its notes on or off", "mode", slot)

    def _compare_rack(self) -> None:
        tracks, self._tracks = self._tracks, self._model.tracks
        if tracks != self._tracks:
            self._tell("a change to the rack", "rack")
        for slot in self._model.slots.values():
            before, now = self._slots.get(slot), _SlotFacts.of(slot)
            if now == before:
                continue
            self._slots[slot] = now
            self._explain(slot)
            if before and before.files != now.files:
                self._tell("a change of a file", "file", slot)
            elif before and now.load and tracks == self._tracks:
                self._tell("a plug-in's reload", "load")

    def _explain(self, slot: Slot) -> None:
        self._explained[slot] = self._now() + _ECHO_SECONDS
        self._unexplained.pop(slot, None)

    def tick(self) -> None:
        for slot in [slot for slot, due in self._unexplained.items() if due < self._now()]:
            del self._unexplained[slot]
            what = "a change that the plug-in made to its own state"
            self._say(
                (what, slot), f"a take cannot hold {what}; {_THROUGHOUT.format('state')}", slot
            )

    def _tell(self, what: str, last: str, slot: Slot | None = None) -> None:
        if self.recording:
            message = f"{'a' if slot else 'A'} take cannot hold {what}; {_THROUGHOUT.format(last)}"
            self._say((last if slot else what, slot), message, slot)

    def _say(self, key: Hashable, message: str, slot: Slot | None = None) -> None:
        if key in self._told or len(self._told) > MOST_NOTICES:
            return
        if len(self._told) == MOST_NOTICES:
            message, slot = "More has changed that this take cannot hold", None
        self._told.add(key)
        self._events.notice("warning", message, slot)
