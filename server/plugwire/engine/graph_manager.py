"""The loaded slots, and how they are rearranged and restarted under running audio."""

import asyncio
from collections.abc import AsyncIterator, Callable, Collection, Set
from contextlib import asynccontextmanager
from dataclasses import replace

from plugwire._core import lib
from plugwire.engine import transition
from plugwire.engine.active_plugin import main_bus
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.graph import Graph, width_of
from plugwire.engine.ipc.messages import Event, Faulted, Rewired, Topology, Wiring
from plugwire.engine.ipc.shared import Message
from plugwire.engine.memory import address_of
from plugwire.engine.slot import Slot
from plugwire.engine.transition import Stage, slot_ids
from plugwire.errors import PlugwireError
from plugwire.hosting import Setup


class GraphManager:
    """Owns the loaded slots, and swaps in a new graph when they change."""

    def __init__(self, audio: AudioThread, emit: Callable[[Event], None]) -> None:
        self.slots: dict[int, Slot] = {}
        self.topology: Topology = ()
        self.graph = Graph(audio, Stage(()), {}, None)
        self.lock = asyncio.Lock()
        """Held by whoever rearranges or restarts."""
        self._audio = audio
        self._emit = emit

    @property
    def placed(self) -> list[Slot]:
        return [self.slots[place.id] for track in self.topology for place in track.slots]

    @property
    def runs_python(self) -> bool:
        """Whether a live audio thread needs the GIL."""
        return self._audio.running and any(slot.info.kind == "python" for slot in self.placed)

    async def arrange(self, topology: Topology, restart: Set[int] = frozenset()) -> None:
        """Fades to the topology, and closes the slots that it drops."""
        assert self.lock.locked()
        dropped = slot_ids(self.topology) - slot_ids(topology)
        stale = self.activate(topology) | restart
        if self._audio.running:
            widths = {track.id: width_of(track, self.slots) for track in topology}
            resized = {id for id, width in self.graph.widths.items() if widths.get(id) != width}
            leaving, arriving, displaced = transition.plan(self.topology, topology, stale, resized)
            # Their echoes would come out of the new chain at a level that neither chain has.
            stale |= {id for id in displaced if self.slots[id].is_effect}
            if leaving:
                await self._fade(leaving)
            await self._reactivate(stale, topology, leaving or Stage(self.topology))
            await self._fade(arriving)
        else:
            await self._reactivate(stale, topology, Stage(self.topology))
        await self._hand_over(Stage(topology))
        self.topology = topology
        for slot_id in dropped:
            self.slots.pop(slot_id).close()
        self.announce()

    async def _reactivate(self, stale: Set[int], topology: Topology, meanwhile: Stage) -> None:
        resting: Set[int] = frozenset()
        # A slot that comes back wider may make those after it negotiate again.
        for _ in self.slots.copy():
            if not stale:
                break
            resting |= stale
            if self._audio.running:
                await self._hand_over(replace(meanwhile, unplugged=resting))
            for slot_id in stale:
                self.slots[slot_id].deactivate()
            stale = self.activate(topology)

    async def _fade(self, stage: Stage) -> None:
        await self._audio.faded()
        await self._hand_over(stage)
        await self._audio.faded()

    @asynccontextmanager
    async def muting(self, *slots: Slot) -> AsyncIterator[None]:
        """Silences plug-ins while all their values change at once."""
        assert self.lock.locked()
        slots = tuple(slot for slot in slots if slot.handed_over)
        for slot in slots:
            self._audio.send(Message(0, lib.PW_MUTE, slot.id, length=self._audio.running))
        try:
            await self._audio.faded()
            yield
        finally:
            for slot in slots:
                wait = self._audio.c.fade_frames + (slot.active.latency if slot.active else 0)
                self._audio.send(Message(0, lib.PW_MUTE, slot.id, length=False, value=wait))

    async def reactivate_all(self) -> None:
        """For a new rate or block size, while no audio runs."""
        assert self.lock.locked() and not self._audio.running
        for slot in self.placed:
            slot.deactivate()
        self.activate(self.topology)
        await self.start_afresh()
        for slot in self.placed:
            await slot.resample_lanes()
        self.announce()

    async def start_afresh(self, *, fade_in: bool = False, only: Set[Slot] = frozenset()) -> None:
        """Empties the delay lines, while no audio runs. With `only`, no other plug-in is called."""
        stage = transition.from_silence(self.topology) if fade_in else Stage(self.topology)
        if only:
            stage = replace(stage, unplugged={slot.id for slot in self.placed if slot not in only})
        await self._hand_over(stage, afresh=True)

    def activate(self, topology: Topology, essential: Collection[int] = ()) -> set[int]:
        """Activates the inactive slots. Returns the active ones that need another setup."""
        audio, outdated = self._audio, set()
        for track in topology:
            width = track.channels
            for place in track.slots:
                slot = self.slots[place.id]
                fed = place.side_track is not None or bool(place.side_inputs)
                setup = Setup(audio.rate, audio.max_block, width, fed, audio.offline)
                if slot.active is None and slot.fault is None:
                    self._try_to_activate(slot, setup, slot.id in essential)
                elif slot.active and slot.active.setup != setup:
                    outdated.add(slot.id)
                width = max(width, slot.active.output_channels if slot.active else 0)
        return outdated

    def _try_to_activate(self, slot: Slot, setup: Setup, essential: bool) -> None:
        try:
            slot.activate(setup)
        except PlugwireError as error:
            if essential:
                raise
            self.give_up_on(slot, str(error))

    async def _hand_over(self, stage: Stage, afresh: bool = False) -> None:
        previous = None if afresh or self._audio.c.frame == 0 else self.graph
        graph = Graph(self._audio, stage, self.slots, previous)
        for slot_id in slot_ids(stage.topology):
            self.slots[slot_id].handed_over = True
        self._audio.send(Message(address_of(graph.c), lib.PW_GRAPH))
        await self._audio.applied()
        self.graph = graph

    def give_up_on(self, slot: Slot, cause: str) -> None:
        slot.fault = cause
        self._emit(Faulted(slot.id, cause, stopped=True))

    def announce(self) -> None:
        wirings = {slot.id: _wiring(slot, self.graph.slot_delays[slot.id]) for slot in self.placed}
        self._emit(Rewired(self.graph.latency, wirings))

    def close(self) -> None:
        assert not self._audio.running
        while self.slots:
            self.slots.popitem()[1].close()


def _wiring(slot: Slot, delay: int) -> Wiring:
    if slot.active is None:
        return Wiring()
    activation, width, notice = slot.active.activation, slot.active.setup.channels, None
    made = slot.active.output_channels
    if made == 1 and width > 1 and main_bus(activation.inputs):
        notice = f"{slot.info.name} is mono: it hears a mix of the track and feeds all its channels"
    elif 1 < made < width:
        notice = f"{slot.info.name} has {made} channels: the rest of the track's {width} are silent"
    return Wiring(
        slot.active.latency,
        activation.inputs,
        activation.outputs,
        activation.takes_notes,
        notice,
        activation.needs_whole_blocks,
        delay,
    )
