"""Keeps the engine's slots and topology in step with the model's tracks."""

import asyncio
import contextlib
from collections.abc import Callable, Sequence
from functools import partial

from plugwire.engine.ipc.messages import Rewired, SlotTopology, Topology, TrackTopology, Wiring
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.link import EngineLostError, Link
from plugwire.rig.loading.loader import Loader
from plugwire.rig.loading.state_cache import StateCache
from plugwire.rig.model import (
    Document,
    Slot,
    Step,
    Tracks,
    arrangement,
    routing,
    slots_of,
)
from plugwire.rig.model.events import RigChanged, SlotChanged


def _topology(tracks: Tracks) -> Topology:
    """Slots that do not run are left out, so audio passes them by."""
    numbers = {track.name: track.number for track in tracks}
    return tuple(
        TrackTopology(
            track.number,
            track.channels,
            track.inputs,
            track.outputs,
            tuple(
                SlotTopology(
                    p.slot.number,
                    p.split,
                    numbers.get(p.side_track or ""),
                    p.side_inputs,
                    p.whole_blocks,
                )
                for p in track.places
                if p.slot.number
            ),
        )
        for track in tracks
    )


class RackSync:
    """Loads, unloads and rearranges the engine's slots until they match the model's tracks."""

    def __init__(self, document: Document, link: Link, loader: Loader) -> None:
        self.lock = asyncio.Lock()
        """Held by whoever changes what the engine has loaded."""
        self.live = False
        """Until it is, slots are only loaded, so that lanes and values can be set first."""
        self.loader, self.states = loader, StateCache(link, document.events)
        self._model, self._history, self._events = document.model, document.history, document.events
        self._link = link
        self._routing_faults: list[str] | None = None

    async def change(self, label: str | None, rearrange: Callable[[Tracks], Tracks]) -> None:
        """With a label it is a step of the history. If a new slot fails, nothing changes."""
        # An undo that overtook this change would take it back as well.
        async with self._history.lock, self.lock:
            before = self._model.tracks
            after = rearrange(before)
            arrangement.check(after)
            await self._reach(after, strict=True)
            if label and after != before:
                undo, redo = partial(self._restore, before), partial(self._restore, after)
                removed = frozenset(slots_of(before)).difference(slots_of(after))
                self._history.add(Step(label, undo, redo, removed=removed))

    async def _restore(self, tracks: Tracks) -> None:
        async with self.lock:
            await self._reach(tracks, strict=False)

    async def _reach(self, tracks: Tracks, *, strict: bool) -> None:
        before, wanted = self._model.tracks, slots_of(tracks)
        coming = [slot for slot in wanted if not self._model.has(slot)]
        going = [slot for slot in self._model.slots.values() if slot not in wanted]
        try:
            for slot in coming:
                await (
                    self.loader.load if strict and slot.status != "crashed" else self._load_or_pass
                )(slot)
            for slot in going:
                await self.states.snapshot(slot)
            self._model.set_tracks(tracks)
            await self.place(essential=coming if strict else ())
        except PlugwireError:
            self._model.set_tracks(before)
            for slot in coming:
                await self._discard(slot)
            raise
        else:
            for slot in going:
                self.loader.forget(slot)
        finally:
            self._events.emit(RigChanged())

    async def _discard(self, slot: Slot) -> None:
        number = slot.number
        self.loader.forget(slot)
        with contextlib.suppress(EngineLostError):
            await self._link.call(Service.discard, number)

    async def _load_or_pass(self, slot: Slot) -> None:
        if slot.status == "crashed":
            self.loader.forget(slot)
            return
        try:
            await self.loader.load(slot)
        except EngineLostError:
            raise
        except PlugwireError as error:
            self.loader.forget(slot)
            slot.status, slot.source, slot.message = "missing", None, str(error)
            kept = "audio passes through, and its state and lanes are kept"
            self._events.notice("warning", f"{error} ({kept})", slot)

    def engine_lost(self) -> None:
        """Slots keep their numbers, so that they take edits until they are loaded again."""
        for slot in self._model.slots.values():
            slot.placed = False

    async def load_all(self) -> None:
        """Into an engine that has none of them."""
        assert self.lock.locked()
        self.loader.loads.clear()
        for slot in self._model.slots.values():
            await self._load_or_pass(slot)

    async def place(self, essential: Sequence[Slot] = ()) -> None:
        """Makes the loaded slots sound, or none of them if an `essential` one will not start."""
        assert self.lock.locked()
        if not self.live:
            return
        arriving = [s for s in self._model.slots.values() if s.number and not s.placed]
        for slot in arriving:
            await self.loader.settle(slot)
        numbers = [slot.number for slot in essential]
        await self._link.call(Service.arrange, _topology(self._model.tracks), numbers)
        for slot in arriving:
            if slot.number:
                self.loader.catch_up(slot)
                self.states.touch(slot, soon=True)
        self._tell_of_routing()

    def _tell_of_routing(self) -> None:
        tracks, audio = self._model.tracks, self._model.audio
        faults = routing.missing_channels(tracks, audio)
        if self._routing_faults is None:
            # To start with no input is a choice, and no mistake.
            self._routing_faults = [] if audio.inputs else routing.missing_inputs(tracks, audio)
        for fault in faults:
            if fault not in self._routing_faults:
                self._events.notice("warning", fault)
        self._routing_faults = faults

    async def reload(self, slot: Slot, *, asked_by_plugin: bool = False) -> None:
        """A running slot sounds until its successor does."""
        async with self.lock:
            if not self._model.has(slot):
                return
            fresh = await self.states.snapshot(slot)
            # After a crash, the latest values may be what caused it.
            state_only = (fresh and asked_by_plugin) or slot.status == "crashed"
            await self.loader.load(slot, state_only=state_only)
            await self.place()
        self._events.emit(RigChanged())

    async def stop(self, slot: Slot, message: str) -> None:
        """Marks a slot as crashed, and lets audio pass it until it is reloaded."""
        number = slot.number
        async with self.lock:
            if slot.number != number:
                return
            slot.mark_crashed(message)
            self.loader.forget(slot)
            self._events.emit(SlotChanged(slot))
            await self.place()
        self._events.emit(RigChanged())

    def rewired(self, event: Rewired) -> None:
        changed = self._model.latency != event.latency
        self._model.latency = event.latency
        for slot in self._model.slots.values():
            before, slot.wiring = slot.wiring, event.slots.get(slot.number, Wiring())
            changed |= slot.wiring != before
            if slot.wiring.notice and slot.wiring.notice != before.notice:
                self._events.notice("info", slot.wiring.notice, slot)
        if changed:
            self._events.emit(RigChanged())
