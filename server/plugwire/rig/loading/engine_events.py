"""Acts on the events that the engine sends unasked."""

import asyncio
import contextlib
import math
from collections.abc import Callable

from plugwire.engine.ipc import messages
from plugwire.engine.ipc.messages import PluginEdit, Reading
from plugwire.errors import PlugwireError
from plugwire.hosting import RestartFlags
from plugwire.rig.link import Link
from plugwire.rig.loading import parameters
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.model import AUTOMATION, PLUGIN, Document, Param, Remote, Slot
from plugwire.rig.model.events import Restarted, RigChanged, StateChanged, ValuesChanged
from plugwire.rig.playing import Edits
from plugwire.rig.recording import Lanes
from plugwire.tasks import Tasks

# An edit's way to the engine and back fits in this, even on a busy machine.
_ECHO_SECONDS = 1.0
_RELOAD_PAUSE_SECONDS = 1.0


def _edited_after_program(param: Param, now: float) -> bool:
    """A program's values come from the controller, so they arrive after an edit that followed."""
    picked = param.slot.program_picked_at
    return not param.is_program and picked <= param.edited_at and now < picked + _ECHO_SECONDS


def _is_consequence(edit: PluginEdit, cause: Param | None) -> bool:
    """What follows from a preset, a program or playback is no performance."""
    if cause is None or cause.origin == PLUGIN:
        return edit.settling
    return cause.is_program or cause.origin == AUTOMATION


class EngineEvents:
    """Brings the values, edits, restarts and faults that the engine reports into the model."""

    def __init__(
        self, document: Document, link: Link, edits: Edits, lanes: Lanes, sync: RackSync
    ) -> None:
        self.tasks = Tasks()
        self.on_progress: Callable[[float, float], None] = lambda done, due: None
        self.on_device: Callable[[messages.DeviceState], None] = lambda state: None
        self._model, self._events, self._outbox = document.model, document.events, link.outbox
        self._edits, self._lanes = edits, lanes
        self._sync, self._loader, self._states = sync, sync.loader, sync.states
        self._plugin = Remote(PLUGIN)
        self._reloads: dict[Slot, RestartFlags] = {}
        """The slots that reload or have just done so, with what they have asked for since."""

    def handle(self, event: messages.Event) -> None:
        if isinstance(event, messages.ValuesChanged):
            self._values_changed(event)
        elif isinstance(event, messages.Rewired):
            self._sync.rewired(event)
        elif isinstance(event, messages.Progress):
            self.on_progress(event.done, event.total)
        elif isinstance(event, messages.DeviceState):
            self.on_device(event)
        elif slot := self._model.numbered(event.slot):
            match event:
                case messages.PluginEdited():
                    with self._outbox.moment():
                        for edit in event.edits:
                            self._plugin_edited(slot, edit)
                        for index, value in event.unreported.items():
                            self._edits.nudge_index(slot, index, value)
                            self._states.touch(slot)
                case messages.Restarted():
                    self._restarted(slot, event)
                case messages.StateChanged():
                    self._states.touch(slot, soon=True)
                    self._events.emit(StateChanged(slot))
                case messages.Faulted():
                    self._faulted(slot, event)

    def _values_changed(self, event: messages.ValuesChanged) -> None:
        changed, now = [], self._outbox.now()
        for slot in self._model.slots.values():
            program = slot.program if slot.number in event.readings else None
            for reading in event.readings.get(slot.number, ()):
                if param := slot.by_id.get(reading.id):
                    if event.by_plugin and _edited_after_program(param, now):
                        self._edits.repeat(param)
                        continue
                    if event.by_plugin:
                        self._edits.overrides.nudge(param, reading.value)
                    param.origin = PLUGIN if event.by_plugin else self._origin(param, reading, now)
                    if event.by_plugin or reading.value == param.edited_value:
                        param.edited_at = -math.inf  # The edit is confirmed, or overruled.
                    parameters.take_reading(param, reading)
                    changed.append(param)
                    if param.origin != AUTOMATION and not param.read_only:
                        self._states.touch(slot, soon=param.is_program)
            if program is not None and program != slot.program:
                self._events.emit(RigChanged())
        if changed:
            self._events.emit(ValuesChanged(changed))

    def _origin(self, param: Param, reading: Reading, now: float) -> str:
        recent = now < param.edited_at + self._model.settings.glide + _ECHO_SECONDS
        holder = self._edits.gestures.holder(param)
        if holder or (recent and (reading.value == param.edited_value or not param.plays)):
            return holder.name if holder else param.editor
        replayed = param.slot.notes and param.index in param.slot.springs
        return AUTOMATION if param.plays or replayed else PLUGIN

    def _plugin_edited(self, slot: Slot, edit: PluginEdit) -> None:
        param = slot.by_id.get(edit.param)
        cause = None if edit.answers is None else slot.by_id.get(edit.answers)
        if param is None or param is cause:
            return
        holder = self._edits.gestures.holder(param)
        if param.read_only or (holder is not self._plugin and _is_consequence(edit, cause)):
            if edit.phase == "perform":
                self._edits.nudge(param, edit.value)
        elif holder in (None, self._plugin):
            with contextlib.suppress(PlugwireError):
                if edit.phase == "begin":
                    self._edits.begin(self._plugin, param)
                elif edit.phase == "perform":
                    self._edits.perform(self._plugin, param, edit.value)
                else:
                    self._edits.end(self._plugin, param)

    def _restarted(self, slot: Slot, event: messages.Restarted) -> None:
        if event.reload:
            if slot not in self._reloads:
                self.tasks.start(self._reload_while_asked(slot))
            self._reloads[slot] = self._reloads.get(slot, RestartFlags(0)) | event.flags
            return
        if event.report:
            for entry in self._loader.files.follow(slot, event.report.files):
                self.tasks.start(self._loader.files.verify(slot, entry))
            before = {p: (p.info, p.labels, p.minimum, p.maximum) for p in slot.by_id.values()}
            modes = {param: param.mode for param in before}
            shown = {param: (param.value, param.text) for param in before}
            groups = slot.groups
            affected = parameters.reconcile(slot, event.report, slot.by_id)
            for param in affected:
                self._lanes.send(param)
            for param in slot.by_id.values():
                if param.mode != modes.get(param):
                    self._lanes.send_mode(param)
            after = {p: (p.info, p.labels, p.minimum, p.maximum) for p in slot.by_id.values()}
            if after != before or groups != slot.groups:
                self._loader.report_changes(slot, affected)
                self._events.emit(RigChanged())
            if moved := [p for p in after if shown.get(p) != (p.value, p.text)]:
                self._events.emit(ValuesChanged(moved))
        self._events.emit(Restarted(slot, event.flags))

    async def _reload_while_asked(self, slot: Slot) -> None:
        try:
            while self._model.has(slot) and (flags := self._reloads[slot]):
                self._reloads[slot] = RestartFlags(0)
                await self._reload(slot, flags)
                await asyncio.sleep(_RELOAD_PAUSE_SECONDS)
        finally:
            del self._reloads[slot]

    async def _reload(self, slot: Slot, flags: RestartFlags) -> None:
        # The instance that began these gestures will not be there to end them.
        for param in self._edits.gestures.held(self._plugin):
            if param.slot is slot:
                self._edits.end(self._plugin, param)
        try:
            await self._sync.reload(slot, asked_by_plugin=True)
            self._events.emit(Restarted(slot, flags))
        except PlugwireError as error:
            self._events.notice("error", f"it asked to be reloaded, which failed: {error}", slot)

    def _faulted(self, slot: Slot, event: messages.Faulted) -> None:
        if event.stopped:
            self.tasks.start(self._sync.stop(slot, event.message))
        else:
            slot.message = event.message
            self._events.emit(RigChanged())
        self._events.notice("error", event.message, slot)
