"""Notes what has changed since it was last stored, and makes batches of it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from plugwire.automation.recorder import Span, Stroke
from plugwire.rig.model import Model, Param, Slot, events
from plugwire.rig.store import encoding
from plugwire.rig.store.encoding import Batch

# Past this many parameters, it is quicker to compare a whole slot.
_MOST_SINGLE_ROWS = 500


@dataclass
class _Journal:
    """The strokes of a span that is being recorded, and how many of them are stored."""

    param: Param
    span: Span
    strokes: list[Stroke] = field(default_factory=list)
    stored: int = 0
    abandoned: bool = False
    """Its parameter has left the rig, and the file has dropped its strokes."""


@dataclass
class _Marks:
    """The slots, parameters, lanes and notes that have changed."""

    slots: set[Slot] = field(default_factory=set)
    params: set[Param] = field(default_factory=set)
    lanes: set[Param] = field(default_factory=set)
    notes: set[Slot] = field(default_factory=set)


class Changes:
    """The model's unsaved changes.

    After each `batch`, call `stored` or `not_stored`. The first batch holds everything.
    """

    def __init__(self, model: Model) -> None:
        self.pending = True
        self._model = model
        self._marks, self._taken = _Marks(), _Marks()
        self._journals: dict[int, _Journal] = {}
        self._stroke_counts: list[tuple[_Journal, int]] = []
        self._slots_stored: set[Slot] | None = None
        self._slots_taken: set[Slot] = set()

    def for_new_file(self) -> "Changes":
        """Its first batch holds everything, with all that a running take has written so far."""
        fresh = Changes(self._model)
        for serial, journal in self._journals.items():
            fresh._journals[serial] = replace(journal, strokes=[*journal.strokes], stored=0)
        return fresh

    def note(self, event: events.Event) -> None:
        marks = self._marks
        match event:
            case events.ValuesChanged():
                if not (moved := [p for p in event.params if not encoding.moves_by_itself(p)]):
                    return
                marks.params.update(moved)
            case events.LaneChanged():
                marks.params.add(event.param)
                marks.lanes.add(event.param)
            case events.ModeChanged() | events.BindingsChanged():
                marks.params.add(event.param)
            case events.NotesChanged():
                marks.notes.add(event.slot)
            case events.SlotChanged():
                marks.slots.add(event.slot)
            case events.SpanGrew():
                journal = self._journals.setdefault(event.serial, _Journal(event.param, event.span))
                journal.strokes += event.strokes
            case events.SpanClosed():
                self._journals.pop(event.serial, None)
            case (
                events.RigChanged()
                | events.TransportChanged()
                | events.InputGrew()
                | events.NotesModeChanged()
            ):
                pass
            case _:
                return
        self.pending = True

    def batch(self) -> Batch:
        model, batch = self._model, encoding.outline(self._model)
        marks = self._taken = self._marks
        self._marks, self.pending = _Marks(), False
        self._slots_taken = set(model.slots.values())
        batch.first = self._slots_stored is None
        new = self._slots_taken - (self._slots_stored or set())
        keys: dict[Slot, set[str]] = defaultdict(set)
        for param in marks.params:
            keys[param.slot].add(param.key)
        for slot in model.slots.values():
            if slot in new or slot in marks.slots or len(keys.get(slot, ())) > _MOST_SINGLE_ROWS:
                batch.contents[slot.name] = encoding.contents(slot)
            elif slot in keys:
                batch.contents[slot.name] = encoding.contents(slot, keys[slot])
            if slot in new or slot in marks.notes:
                batch.notes[slot.name] = slot.notes
            if slot in new:
                # Those with no lane too, since the name may have been another slot's.
                batch.lanes |= {(slot.name, key): p.lane for key, p in slot.params.items()}
        for param in marks.lanes:
            if model.has(param.slot) and (holder := param.slot.params.get(param.key)):
                batch.lanes[param.slot.name, param.key] = holder.lane
        self._add_journals(batch)
        return batch

    def _add_journals(self, batch: Batch) -> None:
        self._stroke_counts = []
        for serial, journal in self._journals.items():
            param, span = journal.param, journal.span
            present = self._model.has(param.slot) and param.slot.params.get(param.key) is param
            journal.abandoned |= not present
            if not journal.abandoned:
                facts = span.rate, span.stepped, span.error, span.end, span.rest
                batch.spans.append((serial, param.slot.name, param.key, *facts))
                strokes = enumerate(journal.strokes[journal.stored :], journal.stored)
                batch.strokes += [(serial, at, *stroke) for at, stroke in strokes]
                self._stroke_counts.append((journal, len(journal.strokes)))

    def stored(self) -> None:
        self._slots_stored = self._slots_taken
        for journal, count in self._stroke_counts:
            journal.stored = count

    def not_stored(self) -> None:
        self._marks.slots |= self._taken.slots
        self._marks.params |= self._taken.params
        self._marks.lanes |= self._taken.lanes
        self._marks.notes |= self._taken.notes
        self.pending = True
