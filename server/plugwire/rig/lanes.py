"""Changes lanes and modes, in the model and in the engine."""

from collections.abc import Mapping
from functools import partial

from plugwire.automation.lane import Lane
from plugwire.engine._core import lib
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.events import Events, LaneChanged, ModeChanged
from plugwire.rig.history import History, Step
from plugwire.rig.link import Link
from plugwire.rig.model import MODES, Mode, Param
from plugwire.rig.outbox import Outbox
from plugwire.rig.tasks import Tasks

Changes = Mapping[Param, Lane | None]


def require_automatable(param: Param) -> None:
    if not param.automatable:
        reason = "picks programs" if param.is_program else "is not marked as automatable"
        raise PlugwireError(f"{param} {reason}, so it has no lane")


class Lanes:
    def __init__(self, link: Link, outbox: Outbox, history: History, events: Events) -> None:
        self._link, self._outbox, self._history, self._events = link, outbox, history, events
        self._sending = Tasks()

    async def edit(self, label: str, lanes: Changes) -> None:
        """One step of the history. Returns once the audio thread has the lanes."""
        for param, lane in lanes.items():
            if lane:
                require_automatable(param)
        before = {param: param.lane for param in lanes}
        self.put(lanes)
        self.remember(label, before)
        await self.delivered()

    def remember(self, label: str, before: Changes) -> None:
        """Makes a step of the history out of changes that have been made."""
        after = {param: param.lane for param in before}
        if any(after[param] is not lane for param, lane in before.items()):
            steps = {param: param.info.step_count for param in before}
            restore = partial(self._restore, steps)
            self._history.add(Step(label, partial(restore, before), partial(restore, after)))

    async def _restore(self, steps: Mapping[Param, int], lanes: Changes) -> None:
        self.put({p: p.fitted(lane, steps[p]) for p, lane in lanes.items()})
        await self.delivered()

    def put(self, lanes: Changes) -> None:
        for param, lane in lanes.items():
            param.lane = lane
            self.send(param)
            self._events.emit(LaneChanged(param))

    def send(self, param: Param) -> None:
        if param.slot.placed and not param.orphan:
            points = (param.lane.times, param.lane.values) if param.lane else None
            number = param.slot.number
            self._sending.start(self._link.call(Service.set_lanes, number, {param.index: points}))

    async def delivered(self) -> None:
        await self._sending.finished()

    def set_mode(self, param: Param, mode: Mode) -> None:
        if mode != "off":
            require_automatable(param)
        param.chosen_mode = mode
        self.send_mode(param)
        self._events.emit(ModeChanged(param))

    def send_mode(self, param: Param) -> None:
        mode = MODES.index(param.mode)
        self._outbox.put(lib.PW_MODE, self._outbox.now(), param.slot.number, param.index, mode)
