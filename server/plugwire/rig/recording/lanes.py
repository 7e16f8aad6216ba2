"""Changes lanes and modes, in the model and in the engine."""

from collections.abc import Iterable, Mapping
from functools import partial

from plugwire._core import lib
from plugwire.automation.lane import Lane
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.names import unique
from plugwire.rig.link import Link
from plugwire.rig.model import MODES, Document, Mode, Param, Step
from plugwire.rig.model.events import LaneChanged, ModeChanged, RigChanged, SlotChanged
from plugwire.rig.playing import Edits, latest_value
from plugwire.tasks import Tasks
from plugwire_schemas.limits import MAX_POINTS

MOST_POINTS_IN_A_SLOT = 20_000_000

_TAKE = "Take"

Changes = Mapping[Param, Lane | None]


def require_automatable(param: Param) -> None:
    if not param.automatable:
        reason = "picks programs" if param.is_program else "is not marked as automatable"
        raise PlugwireError(f"{param} {reason}, so it has no lane")


def _points(lanes: Iterable[Lane | None]) -> int:
    return sum(len(lane) for lane in lanes if lane)


def _require_room(lanes: Changes) -> None:
    """What a take has made larger than this may still shrink."""
    grown = {p: len(lane) for p, lane in lanes.items() if lane and len(lane) > _points([p.lane])}
    for param, points in grown.items():
        if points > MAX_POINTS:
            raise PlugwireError(f"{param} would have over {MAX_POINTS} points; thin them out")
    for slot in {param.slot for param in grown}:
        if _points(lanes.get(p, p.lane) for p in slot.params.values()) > MOST_POINTS_IN_A_SLOT:
            raise PlugwireError(
                f"{slot.name} would have over {MOST_POINTS_IN_A_SLOT} points; clear some lanes"
            )


class Lanes:
    """Changes lanes and modes in the model and the engine, with undo."""

    def __init__(self, document: Document, link: Link, edits: Edits) -> None:
        self._link, self._outbox = link, link.outbox
        self._model, self._edits = document.model, edits
        self._history, self._events = document.history, document.events
        self._sending = Tasks()
        self._overwritten: dict[Param, Lane | None] = {}
        """What a take has written over, until that is in the history."""
        self._before_take: dict[Param, float] = {}
        """The values that the parameters with no lane had when the take began."""

    async def edit(self, label: str, lanes: Changes) -> None:
        """One step of the history. Returns once the audio thread has the lanes."""
        self.prepare(lanes)
        self.apply(label, lanes)
        await self.delivered()

    def prepare(self, lanes: Changes) -> None:
        """Raises PlugwireError unless `apply` may follow."""
        for param, lane in lanes.items():
            if lane and not param.lane:
                require_automatable(param)
        _require_room(lanes)
        # Or undoing the take would undo this edit too, and undoing the edit would redo the take.
        self.remember_take(lanes)

    def apply(self, label: str, lanes: Changes) -> None:
        before = {param: param.lane for param in lanes}
        values = {param: self._value_of(param) for param in lanes}
        self.put(lanes)
        self._remember(label, before, values)

    def _value_of(self, param: Param) -> float:
        """With an edit that is on its way, but not one that is meant for later."""
        now = self._outbox.now()
        return param.value if param.edited_at > now else latest_value(param, now)

    def begin_take(self) -> None:
        """One that follows the last at once may become part of it."""
        earlier = self._before_take.items()
        unfinished = {p: value for p, value in earlier if p.being_written or p in self._overwritten}
        values = {p: self._value_of(p) for p in self._model.params() if p.lane is None}
        self._before_take = values | unfinished

    def write(self, param: Param, lane: Lane) -> None:
        """For a take, which calls `remember_take` at its end."""
        self._overwritten.setdefault(param, param.lane)
        self._before_take.setdefault(param, float(lane.values[0]))
        self.put({param: lane})

    def remember_take(self, params: Iterable[Param]) -> None:
        """Makes a step of the history out of what has been written to these so far."""
        before = {p: self._overwritten.pop(p) for p in params if p in self._overwritten}
        self._remember(_TAKE, before, {p: self._before_take.pop(p) for p in before})

    def _remember(self, label: str, before: Changes, values: dict[Param, float]) -> None:
        """Makes a step of the history out of changes that have been made.

        `values` are those that the parameters return to whenever the step leaves them no lane.
        """
        after = {param: param.lane for param in before}
        if any(after[param] is not lane for param, lane in before.items()):
            steps = {param: (param.info.step_count, param.labels) for param in before}
            restore = partial(self._restore, steps, values, label == _TAKE)
            # Neighbouring steps share a lane: one's after is the next one's before.
            points = max(_points(before.values()), _points(after.values()))
            undo, redo = partial(restore, before), partial(restore, after)
            self._history.add(Step(label, undo, redo, points))

    async def _restore(
        self,
        steps: Mapping[Param, tuple[int, tuple[str, ...]]],
        values: dict[Param, float],
        is_take: bool,
        lanes: Changes,
    ) -> None:
        bare = {param for param in lanes if param.lane is None}
        values.update((param, self._value_of(param)) for param in bare)
        self.put({p: p.fitted(lane, *steps[p]) for p, lane in lanes.items()})
        await self.delivered()
        with self._outbox.moment():
            for param, lane in lanes.items():
                if lane is None and param not in bare:
                    self._edits.restore(param, values[param])
                elif param.plays and (is_take or param in bare):
                    # While stopped, the take's last value would go on sounding over the lane.
                    self._edits.restore(param, None)

    def put(self, lanes: Changes) -> None:
        for param, lane in lanes.items():
            param.lane = lane
            self.send(param)
            if param.orphan:
                self._list_orphan(param)
            self._events.emit(LaneChanged(param))

    def _list_orphan(self, param: Param) -> None:
        """A reload drops an orphan whose lane was cleared, and an undo may bring the lane back."""
        params = param.slot.params
        if param.lane and params.get(param.key) is not param:
            param.key = unique(param.key, params)
            params[param.key] = param
            self._events.emit(SlotChanged(param.slot))
        self._events.emit(RigChanged())

    def send(self, param: Param, sketch: Lane | None = None) -> None:
        """A sketch is the lane with an open span in it. It plays until the next `send`."""
        if param.slot.placed and not param.orphan:
            lane, number = sketch or param.lane, param.slot.number
            lanes = {param.index: (lane.times, lane.values) if lane else None}
            self._sending.start(self._link.call(Service.set_lanes, number, lanes, bool(sketch)))

    async def delivered(self) -> None:
        await self._sending.finished()

    def set_mode(self, param: Param, mode: Mode) -> None:
        if mode != "off":
            require_automatable(param)
        param.chosen_mode = mode
        if param.override and not (param.plays or param.override.held):
            param.override = None
        self.send_mode(param)
        self._events.emit(ModeChanged(param))

    def send_mode(self, param: Param) -> None:
        mode = MODES.index(param.mode)
        self._outbox.put(lib.PW_MODE, self._outbox.now(), param.slot.number, param.index, mode)
