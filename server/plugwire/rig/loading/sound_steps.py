"""Makes a step of the history out of a program or a preset, which may change all of a slot."""

import math
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from plugwire.engine.service import Service
from plugwire.hosting import State
from plugwire.rig.link import Link
from plugwire.rig.loading.audio_control import AudioControl
from plugwire.rig.loading.state_cache import StateCache
from plugwire.rig.model import UNDO, Document, Param, Remote, Slot, Step
from plugwire.rig.model.events import SlotChanged
from plugwire.rig.playing import Edits

# Many controllers keep their values as 32-bit floats.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Sound:
    """How a slot is set. The values are for what a plug-in leaves out of its state."""

    state: State | None
    program: int | None
    values: dict[Param, float]

    @property
    def size(self) -> int:
        state = len(self.state.component) + len(self.state.controller) if self.state else 0
        return state + 100 * len(self.values)


class SoundSteps:
    """Keeps a slot's sound from before a program or a preset, and brings it back."""

    def __init__(
        self, document: Document, link: Link, edits: Edits, states: StateCache, audio: AudioControl
    ) -> None:
        self._history, self._events = document.history, document.events
        self._link, self._edits, self._states, self._audio = link, edits, states, audio

    async def change(
        self, what: str, slot: Slot, action: Callable[[], Awaitable[None] | None]
    ) -> None:
        """Carries out the action as one step, unless it changes nothing."""
        async with self._history.lock:
            other = await self._sound_of(slot)
            if going_on := action():
                await going_on
            after = await self._sound_of(slot)

            async def swap() -> None:
                """What is left is kept as it is now, with the moves that are no steps."""
                nonlocal other
                present = await self._sound_of(slot)
                await self._restore(slot, other)
                other = present

            if after != other:
                size = max(other.size, after.size)
                self._history.add(Step(f"{what} on {slot.name}", swap, swap, minor=True, size=size))

    async def _sound_of(self, slot: Slot) -> _Sound:
        await self._audio.mirrored()
        await self._states.snapshot(slot)
        settings = (p for p in slot.listed if not (p.read_only or p.is_program or p.plays))
        return _Sound(slot.state, slot.program, {param: param.value for param in settings})

    async def _restore(self, slot: Slot, sound: _Sound) -> None:
        if slot.status != "running":
            slot.state = sound.state  # For its next load.
            self._events.emit(SlotChanged(slot))
        else:
            await self._load(slot, sound.state)
            program = slot.program_param
            if program and sound.program not in (None, slot.program):
                # This state does not name its program, which would overwrite it if it came last.
                value = (sound.program or 0) / program.info.step_count
                self._edits.choose_program(Remote(UNDO), program, value)
                await self._audio.mirrored()
                await self._load(slot, sound.state)
        for param, value in sound.values.items():
            if abs(param.value - value) > _ROUNDING and not param.plays:
                self._edits.restore(param, value)
        await self._states.snapshot(slot)

    async def _load(self, slot: Slot, state: State | None) -> None:
        if state:
            slot.program_picked_at = -math.inf
            await self._link.call(Service.set_state, slot.number, state)
