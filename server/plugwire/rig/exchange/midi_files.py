"""A rig's notes as a standard MIDI file, with a track for each instrument."""

import asyncio
from collections import defaultdict

from plugwire.automation import sequence
from plugwire.automation.sequence import Sequence
from plugwire.errors import PlugwireError
from plugwire.names import slug
from plugwire.rig.model import Model, Slot
from plugwire.rig.recording.sequences import require_instrument

# Room for the RIFF or MacBinary header that some programs put first.
_LONGEST_WRAPPER = 128


def is_midi(data: bytes) -> bool:
    return b"MThd\0" in data[: _LONGEST_WRAPPER + 5]


def write(model: Model) -> bytes:
    from plugwire.automation import midi_file  # Only now, since mido is slow to import.

    parts = [midi_file.Part(slot.name, slot.notes) for slot in model.slots.values() if slot.notes]
    if not parts:
        raise PlugwireError("the rig has no notes; record some on an instrument first")
    settings = model.settings
    return midi_file.write(parts, settings.tempo_map, (settings.numerator, settings.denominator))


async def read_notes(
    model: Model, data: bytes, name: str, slot: str | None = None
) -> dict[Slot, Sequence | None]:
    """Tracks go to the instruments that they are named after, or else all to the only one."""
    from plugwire.automation import midi_file

    parts = await asyncio.to_thread(midi_file.read, data, name)
    instruments = [each for each in model.slots.values() if each.notes or each.wiring.takes_notes]
    if slot is not None:
        require_instrument(chosen := model.slot(slot))
        instruments = [chosen]
    if not instruments:
        raise PlugwireError(f"the rig has no instrument to play {name}; add one first")
    by_name = {slug(each.name): each for each in instruments} | {s.name: s for s in instruments}
    groups: dict[Slot | None, list[midi_file.Part]] = defaultdict(list)
    for part in parts:
        groups[by_name.get(part.name) or by_name.get(slug(part.name) or part.name)].append(part)
    others = groups.pop(None, [])
    if not groups and len(instruments) == 1:
        groups[instruments[0]] = others
    elif strays := [p for p in others if not groups or (slot is None and p.notes.note_count)]:
        raise PlugwireError(
            f"{name}: no instrument is called {strays[0].name[:80]!r}; name each track after one "
            f"of {', '.join(each.name for each in instruments)}, or give a slot for the file"
        )

    def merged() -> dict[Slot, Sequence | None]:
        return {
            to: sequence.merged(*(part.notes.events for part in group))
            for to, group in groups.items()
            if to
        }

    notes = await asyncio.to_thread(merged)
    for each in notes:
        if not model.has(each):
            raise PlugwireError(f"{each.name} left the rig while {name} was read; try again")
    return notes
