"""Turns a rig's lanes or notes into a file. It needs no plug-in."""

from dataclasses import replace

from plugwire.automation.table import table
from plugwire.rig.exchange import dawproject, midi_files
from plugwire.rig.model import Model, Place

FORMATS = ("csv", "json", "dawproject", "mid")


def export(model: Model, form: str) -> bytes:
    if form == "dawproject":
        return dawproject.write(model)
    if form == "mid":
        return midi_files.write(model)
    lanes = [(param.slot.name, param.key, param.lane) for param in model.params() if param.lane]
    return table.write_csv(lanes) if form == "csv" else table.write_json(lanes)


def omission(model: Model, form: str) -> str | None:
    """Tells of the lanes and notes that the file leaves out."""
    silent = [str(param) for param in model.params() if param.lane and not dawproject.holds(param)]
    silent += [
        f"the notes of {s.name}" for s in model.slots.values() if s.notes and s.notes_mode == "off"
    ]
    if form != "dawproject" or not silent:
        return None
    names = ", ".join(silent[:5]) + (f" and {len(silent) - 5} more" if silent[5:] else "")
    return f"the DAWproject leaves out what does not play ({names}); CSV, JSON and MIDI keep it"


def snapshot(model: Model) -> Model:
    """A copy for another thread to read while the rig goes on changing."""

    def copied(place: Place) -> Place:
        slot = replace(place.slot)
        slot.params = {key: replace(param, slot=slot) for key, param in slot.params.items()}
        slot.reindex()
        return replace(place, slot=slot)

    tracks = (replace(track, places=tuple(map(copied, track.places))) for track in model.tracks)
    return Model(tuple(tracks), replace(model.settings))
