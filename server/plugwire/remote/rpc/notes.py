"""The methods for an instrument's recorded notes."""

import asyncio
import math
from typing import NamedTuple

import numpy as np
from pydantic_core import to_json

from plugwire import midi
from plugwire.automation import sequence
from plugwire.automation.sequence import Note, Sequence
from plugwire.errors import PlugwireError
from plugwire.remote.rpc.registry import answers
from plugwire.remote.rpc.turn import Turn
from plugwire.remote.views import Json
from plugwire.rig.model import Remote
from plugwire.rig.recording.sequences import require_instrument
from plugwire.rig.rig import Rig
from plugwire_schemas import calls

_SLICE = 512
_ATTEMPTS = 5


class NotesResult(NamedTuple):
    """A slot's notes, before they are written as JSON."""

    mode: str
    notes: Sequence | None

    async def encode(self, turn: Turn) -> bytes:
        """In slices, so that other remotes are served between."""
        events = self.notes.events if self.notes else np.empty(0, midi.EVENT)
        (ons, offs), others = sequence.pairs(events), events[events["kind"] >= midi.CONTROLLER]
        notes, controls = [], []
        for at in range(0, max(len(ons), len(others)), _SLICE):
            part = slice(at, at + _SLICE)
            if found := sequence.notes_of(events, ons[part], offs[part]):
                notes.append(to_json([note._asdict() for note in found])[1:-1])
            if rows := others[part].tolist():
                controls.append(to_json([_control(*row) for row in rows])[1:-1])
            if turn.over():
                await turn.give_way()
        lists = b",".join(notes), b",".join(controls)
        return b'{"mode":%b,"notes":[%b],"controls":[%b]}' % (to_json(self.mode), *lists)


def _control(time: float, value: float, kind: int, channel: int, number: int) -> Json:
    number, pitch = (number, None) if kind == midi.CONTROLLER else (midi.PRESSURE, number)
    return {"time": time, "controller": number, "value": value, "channel": channel, "pitch": pitch}


@answers("notes.get")
async def _get(rig: Rig, remote: Remote, call: calls.OfSlot) -> NotesResult:
    """As a coroutine it waits, in a batch, for a stop before it to finish its take."""
    slot = rig.model.slot(call.slot)
    return NotesResult(slot.notes_mode, slot.notes)


@answers("notes.set")
async def _set(rig: Rig, remote: Remote, call: calls.SetNotes) -> None:
    def changed(old: Sequence | None) -> Sequence | None:
        notes = (Note(n.start, n.duration, n.pitch, n.velocity, n.channel) for n in call.notes)
        return sequence.with_notes(old, notes, call.start, end)

    end = math.inf if call.end is None else call.end
    for _ in range(_ATTEMPTS):
        slot = rig.model.slot(call.slot)
        new = await asyncio.to_thread(changed, old := slot.notes)
        if rig.model.has(slot) and slot.notes is old:
            await rig.sequences.edit(f"Edit notes of {slot.name}", {slot: new})
            return
    raise PlugwireError(f"the notes of {call.slot} keep changing; try again")


@answers("notes.set_mode")
async def _set_mode(rig: Rig, remote: Remote, call: calls.SetNotesMode) -> None:
    slot = rig.model.slot(call.slot)
    require_instrument(slot)
    rig.sequences.set_mode(slot, call.mode)
    await rig.sequences.delivered()
