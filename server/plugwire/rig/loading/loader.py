"""Brings one slot into the engine, as the model has it."""

import math
from dataclasses import dataclass, field, replace
from weakref import WeakValueDictionary

from plugwire.automation.lane import Lane
from plugwire.engine.ipc.messages import Reading, Score, SlotSettings
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.hosting import HOST_BYPASS, RestartFlags, State
from plugwire.rig.link import EngineLostError, Link
from plugwire.rig.loading import id_remap, parameters
from plugwire.rig.loading.finder import Finder
from plugwire.rig.loading.slot_files import SlotFiles
from plugwire.rig.loading.value_restore import values_to_restore
from plugwire.rig.model import MODES, Document, Mode, Param, Slot, new_number
from plugwire.rig.model.events import LaneChanged, Restarted, SlotChanged
from plugwire.rig.playing import Playing, is_unconfirmed, latest_value
from plugwire.rig.recording import Recording
from plugwire.rig.recording.sequences import score_of


@dataclass
class _Arrival:
    """What the engine has been told of a slot that does not sound yet."""

    since: float
    values: dict[Param, float]
    readdressed: bool
    """The commands that a lost engine missed are waiting for this load."""
    unheard_program: Param | None
    """Picked too late for a lost engine, so no state brings it back."""
    automation: dict[Param, tuple[Mode, Lane | None]] = field(default_factory=dict)
    held: dict[Param, float] = field(default_factory=dict)
    score: Score = field(default_factory=Score)


class Loader:
    """Loads slots into the engine with their states, values and lanes.

    A slot is loaded, then settled, then placed in the graph, and then catches up.
    """

    def __init__(
        self, document: Document, link: Link, playing: Playing, recording: Recording, finder: Finder
    ) -> None:
        self._events, self._link, self._outbox = document.events, link, link.outbox
        self._edits, self._transport = playing.edits, playing.transport
        self._lanes, self._sequences, self._finder = recording.lanes, recording.sequences, finder
        self.loads: WeakValueDictionary[int, Slot] = WeakValueDictionary()
        """Whose each number is, from before the plug-in's first call."""
        self._arrivals: dict[Slot, _Arrival] = {}
        self.files = SlotFiles(document, link)

    async def load(self, slot: Slot, *, state_only: bool = False) -> None:
        """Values that are newer than the state go on top of it.

        With `state_only`, just those do that change while the plug-in loads.
        """
        before = {p: p.value for p in slot.by_id.values() if p.info != HOST_BYPASS}
        source = slot.source = slot.source or await self._finder.stored(slot.plugin)
        number, since = new_number(), self._outbox.now()
        self.loads[number] = slot
        try:
            loaded = await self._link.call(
                Service.load,
                number,
                source,
                slot.state,
                slot.plugin.class_id,
                list(slot.by_id),
                slot.dual_mono,
            )
        except EngineLostError:
            raise
        except PlugwireError:
            await self._link.call(Service.discard, number)
            raise
        files = await self.files.restored(slot, number, loaded.report.files)
        known = id_remap.match_parameters(slot, source, loaded)
        moved = any(p.info.id != new for new, p in known.items())
        updated = id_remap.is_update(slot, source)
        changed, refused = updated or known != slot.by_id, loaded.state_error is not None
        # Beside a state of another version, the new IDs would be moved again at the next load.
        renew = not refused and (changed or not slot.state)
        state = await self._state_of(number) if renew else None
        now = min(self._outbox.now(), self._edits.unheard_since)
        values = {param: latest_value(param, now) for param in slot.by_id.values()}
        if state_only and slot.state and not refused:
            values = {p: value for p, value in values.items() if value != before.get(p)}
        restored = await values_to_restore(
            self._link, number, loaded.report, known, values, updated=updated
        )

        lost = bool(slot.number) and not slot.placed and not self._link.ready.is_set()
        program = slot.program_param
        unheard = program if lost and program and is_unconfirmed(program, now) else None
        if not lost:
            self._edits.overrides.end_before(since, slot.params.values())
        indices = slot.by_index
        affected = parameters.reconcile(slot, loaded.report, known)
        for param, reading in restored.items():
            if not param.plays:
                parameters.take_reading(param, reading)
        if readdressed := lost and indices == slot.by_index:
            self._outbox.readdress(slot.number, number)
        values = {param: reading.value for param, reading in restored.items()}
        self._arrivals[slot] = _Arrival(since, values, readdressed, unheard)
        slot.plugin, slot.files = source, files
        if changed and not state:
            slot.plugin = replace(source, version=id_remap.UNKNOWN_VERSION)
        slot.state, slot.state_refused = state or slot.state, refused
        slot.number, slot.placed, slot.status, slot.message = number, False, "running", None
        if refused:
            slot.message = (
                f"it refused its saved state ({loaded.state_error}); "
                "that state is kept until you change a parameter or load a preset"
            )
            self._events.notice("warning", slot.message, slot)
        orphans = [p for p in slot.params.values() if p.orphan and p not in affected]
        self.report_changes(slot, affected + orphans)
        if moved:
            self._events.emit(Restarted(slot, RestartFlags.PARAM_ID_MAPPING_CHANGED))

    async def _state_of(self, number: int) -> State | None:
        try:
            return await self._link.call(Service.get_state, number)
        except EngineLostError:
            raise
        except PlugwireError:
            return None

    def report_changes(self, slot: Slot, affected: list[Param]) -> None:
        self._events.emit(SlotChanged(slot))
        for param in affected:
            self._events.emit(LaneChanged(param))
        if orphans := [param.key for param in affected if param.orphan]:
            message = f"it no longer has {', '.join(orphans)}; the automation is kept and is silent"
            self._events.notice("warning", message, slot)

    def start_at(self, param: Param, reading: Reading) -> None:
        """Gives a slot that is loaded, and not yet placed, a value to begin with."""
        values = self._arrivals[param.slot].values
        values.pop(param, None)  # They are set in order, and a program may have come between.
        values[param] = reading.value
        parameters.take_reading(param, reading)
        param.slot.state_refused = False
        self._events.emit(SlotChanged(param.slot))

    async def settle(self, slot: Slot) -> None:
        arrival, params = self._arrivals[slot], slot.by_id.values()
        position = self._transport.position()
        values = {param.info.id: value for param, value in arrival.values.items()}
        for param in params:
            if param.lane and param.plays:
                values[param.info.id] = param.lane.value_at(position, param.stepped)
        arrival.held = {p: value for p, value in self._edits.pinned(slot).items() if p.automatable}
        values.update((param.info.id, value) for param, value in arrival.held.items())
        arrival.automation = {param: (param.mode, param.lane) for param in params}
        arrival.score = score_of(slot)
        settings = SlotSettings(
            values,
            {param.info.id: MODES.index(param.mode) for param in params},
            {p.info.id: (p.lane.times, p.lane.values) for p in params if p.lane},
            [param.info.id for param in arrival.held],
            arrival.score,
        )
        for reading in await self._link.call(Service.settle, slot.number, settings):
            parameters.take_reading(slot.by_id[reading.id], reading)

    def catch_up(self, slot: Slot) -> None:
        """Sends what changed while the slot was on its way."""
        arrival, slot.placed = self._arrivals.pop(slot), True
        score = score_of(slot)
        if score.events is not arrival.score.events or score.mode != arrival.score.mode:
            self._sequences.send(slot)
        with self._outbox.moment():
            for param, (mode, lane) in arrival.automation.items():
                if param.mode != mode:
                    self._lanes.send_mode(param)
                if param.lane is not lane:
                    self._lanes.send(param)
                if param.edited_at <= arrival.since:
                    if param is arrival.unheard_program:
                        self._edits.repeat(param)
                elif not (arrival.readdressed or param.plays):
                    self._edits.repeat(param)
            self._edits.resume(slot, arrival.held)
            if self._outbox.attached:
                self._edits.overrides.restore(slot.by_id.values())

    def forget(self, slot: Slot) -> None:
        """The engine no longer has it."""
        self._arrivals.pop(slot, None)
        slot.number, slot.placed = 0, False
        self._edits.overrides.end_before(math.inf, slot.params.values())
