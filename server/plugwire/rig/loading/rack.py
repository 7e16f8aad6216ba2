"""The rack: what users do to tracks and slots. Each change is one step of the history."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from plugwire.engine.service import Service
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.vst3 import preset
from plugwire.hosting import PluginInfo, is_mono
from plugwire.names import check_slot_name, slug, unique
from plugwire.rig.link import Link
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.model import Document, Place, Remote, Slot, Step, Track, Tracks, arrangement
from plugwire.rig.model.events import PresetLoaded, RigChanged, SlotChanged
from plugwire.rig.playing import Edits
from plugwire.rig.recording import Takes

FIRST_TRACK = "main"


def default_name(plugin: PluginInfo) -> str:
    is_builtin = plugin.class_id.startswith("builtin:")
    return slug(plugin.class_id.removeprefix("builtin:") if is_builtin else plugin.name) or "slot"


class Rack:
    """Adds, moves, routes and removes tracks and slots, and loads presets and programs."""

    def __init__(
        self, document: Document, link: Link, edits: Edits, takes: Takes, sync: RackSync
    ) -> None:
        self._model, self._events = document.model, document.events
        self._link, self._outbox, self._edits, self._takes = link, link.outbox, edits, takes
        self._sync, self._states, self._history = sync, sync.states, document.history

    async def add_track(self, name: str | None, index: int | None = None, **fields: Any) -> str:
        def rearrange(tracks: Tracks) -> Tracks:
            nonlocal name
            name = name or unique("track", [track.name for track in tracks])
            return arrangement.add_track(tracks, Track(name, **fields), index)

        await self._sync.change("Add track", rearrange)
        assert name
        return name

    async def add_first_track(self, width: int) -> None:
        """Gives a new rig a track that hears that many inputs. It is no step of the history."""
        track = Track(FIRST_TRACK, width, tuple(range(width)))
        await self._sync.change(None, lambda _: (track,))

    async def remove_track(self, name: str) -> None:
        await self._change_track("Remove", name, lambda ts, t: arrangement.remove_track(ts, t.name))

    async def move_track(self, name: str, index: int) -> None:
        await self._change_track("Move", name, lambda ts, t: arrangement.move_track(ts, t, index))

    async def configure_track(self, name: str, **fields: Any) -> None:
        await self._change_track(
            "Route", name, lambda ts, track: arrangement.change_track(ts, replace(track, **fields))
        )

    async def _change_track(
        self, verb: str, name: str, rearrange: Callable[[Tracks, Track], Tracks]
    ) -> None:
        await self._sync.change(f"{verb} {name}", lambda ts: rearrange(ts, self._model.track(name)))

    async def add(
        self,
        plugin: PluginInfo,
        name: str | None = None,
        track: str | None = None,
        index: int | None = None,
    ) -> Slot:
        slot = Slot((name and check_slot_name(name)) or "", plugin, source=plugin)
        return await self.insert(slot, track, index, undoable=True)

    async def insert(
        self, slot: Slot, track: str | None = None, index: int | None = None, *, undoable: bool
    ) -> Slot:
        plugin = slot.plugin

        def rearrange(tracks: Tracks) -> Tracks:
            slot.name = slot.name or unique(default_name(plugin), self._model.slots)
            home = self._model.track(track).name if track else None
            tracks = tracks or (Track(FIRST_TRACK, inputs=(0, 1)),)
            return arrangement.add_place(tracks, home or tracks[0].name, Place(slot), index)

        await self._sync.change(f"Add {plugin.name}" if undoable else None, rearrange)
        return slot

    async def remove(self, name: str) -> None:
        await self._change_place("Remove", name, lambda _: None)

    async def reload(self, slot: Slot) -> None:
        await self._sync.reload(slot)

    async def replace(self, name: str, plugin: PluginInfo) -> None:
        """Lanes and state go along only if the new plug-in says that it stands in for the old."""

        def successor(place: Place) -> Place:
            slot = Slot(name, plugin, source=plugin)
            if place.slot.plugin.class_id in (plugin.class_id, *plugin.replaces):
                if self._takes.running:
                    # The spans that are still open would stay behind with the old slot.
                    raise PlugwireError("a take is running; stop it first, or reload the slot")
                slot.plugin, slot.state = place.slot.plugin, place.slot.state
                slot.dual_mono = place.slot.dual_mono
                slot.notes, slot.notes_mode = place.slot.notes, place.slot.notes_mode
                slot.params = {key: replace(p, slot=slot) for key, p in place.slot.params.items()}
                slot.files = place.slot.copy_of_files()
                slot.reindex()
                return replace(place, slot=slot)
            return replace(place, slot=slot, whole_blocks=None)

        await self._states.snapshot(self._model.slot(name))
        await self._change_place("Replace", name, successor)

    async def move(self, name: str, index: int, track: str | None) -> None:
        def rearrange(tracks: Tracks) -> Tracks:
            home, place = arrangement.find(tracks, self._model.slot(name))
            home = self._model.track(track) if track else home
            rest = arrangement.change_place(tracks, place.slot, None)
            return arrangement.add_place(rest, home.name, place, index)

        await self._sync.change(f"Move {name}", rearrange)

    async def set_split(self, name: str, split: int, *, undoable: bool = True) -> None:
        verb = "Split" if undoable else None
        await self._change_place(verb, name, lambda place: replace(place, split=split))

    async def set_whole_blocks(self, name: str, whole: bool | None) -> None:
        await self._change_place(
            "Blocks of", name, lambda place: replace(place, whole_blocks=whole)
        )

    async def set_dual_mono(self, slot: Slot, dual_mono: bool) -> None:
        """Reloads the slot, since its second copy is made when it loads."""

        async def switch(wanted: bool) -> None:
            slot.dual_mono = wanted
            try:
                await self._sync.reload(slot)
            except PlugwireError:
                slot.dual_mono = not wanted
                raise

        slot.require_running()
        async with self._history.lock:
            if dual_mono == slot.dual_mono:
                return
            if dual_mono and not is_mono(slot.wiring.inputs, slot.wiring.outputs):
                raise PlugwireError(f"{slot.name} is not a mono effect, so one copy is enough")
            await switch(dual_mono)
            undo, redo = partial(switch, not dual_mono), partial(switch, dual_mono)
            self._history.add(Step(f"Dual mono {slot.name}", undo, redo))

    async def set_side_chain(self, name: str, track: str | None, inputs: tuple[int, ...]) -> None:
        def fed(place: Place) -> Place:
            buses = place.slot.wiring.inputs
            if (track or inputs) and place.slot.placed and all(bus.main for bus in buses):
                raise PlugwireError(f"{name} has no side-chain input")
            source = self._model.track(track).name if track else None
            return replace(place, side_track=source, side_inputs=inputs)

        await self._change_place("Side-chain", name, fed)

    async def _change_place(
        self, verb: str | None, name: str, change: Callable[[Place], Place | None]
    ) -> None:
        def rearrange(tracks: Tracks) -> Tracks:
            _, place = arrangement.find(tracks, self._model.slot(name))
            return arrangement.change_place(tracks, place.slot, change(place))

        await self._sync.change(verb and f"{verb} {name}", rearrange)

    def set_bypass(self, remote: Remote, slot: Slot, bypassed: bool) -> None:
        if slot.status == "running" and slot.number and (param := slot.bypass):
            self._edits.perform(remote, param, float(bypassed), whole=True)
        elif slot.bypassed != bypassed:
            slot.bypass_when_loaded(bypassed).editor = remote.name
            self._events.emit(SlotChanged(slot))
            self._events.emit(RigChanged())

    def set_program(self, remote: Remote, slot: Slot, program: int | str) -> None:
        param = slot.program_param
        if param is None:
            raise PlugwireError(f"{slot.name} has no programs to choose from")
        if isinstance(program, str):
            names = [label.casefold() for label in param.labels]
            if program.casefold() not in names:
                raise UnknownNameError(f"program of {slot.name}", program, param.labels)
            program = names.index(program.casefold())
        if not 0 <= program <= param.info.step_count:
            raise PlugwireError(f"{slot.name} has programs 0 to {param.info.step_count}")
        self._edits.choose_program(remote, param, program / param.info.step_count)

    async def get_preset(self, slot: Slot) -> bytes:
        await self._states.snapshot(slot)
        if slot.state is None:
            raise PlugwireError(f"{slot.name} gives no state to save")
        return preset.encode(preset.class_of(slot.plugin.class_id), slot.state)

    async def set_preset(self, slot: Slot, data: bytes) -> None:
        slot.require_running()
        accepted = map(preset.class_of, (slot.plugin.class_id, *slot.plugin.replaces))
        state = preset.decode(data, list(accepted))
        # What the plug-in reports next is the preset, which no earlier edit outranks.
        slot.program_picked_at = -math.inf
        await self._link.call(Service.set_state, slot.number, state)
        slot.state_refused = False
        self._events.emit(PresetLoaded(slot))
        await self._states.snapshot(slot)
