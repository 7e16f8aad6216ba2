"""Turns the model into rows, which share nothing changeable with it and so can go to a thread."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from plugwire.automation.lane import Lane
from plugwire.automation.sequence import Sequence
from plugwire.rig.model import AUTOMATION, Model, Param, Place, Settings, Slot

Row = tuple[Any, ...]
"""In the order of its table's columns. A tuple within it is stored as JSON."""


@dataclass
class SlotRows:
    """The whole of a slot but its lanes, or with `whole` false just some of its parameters."""

    whole: bool
    states: list[Row] = field(default_factory=list)
    units: list[Row] = field(default_factory=list)
    files: list[Row] = field(default_factory=list)
    parameters: list[Row] = field(default_factory=list)
    bindings: list[Row] = field(default_factory=list)
    moving: set[str] = field(default_factory=set)
    """The keys of meters and of what a lane moves, whose stored values stand."""


@dataclass
class Batch:
    """The rows for one transaction. Settings, tracks, slots and spans are always complete."""

    settings: Row
    tracks: list[Row]
    slots: list[Row]
    played: list[Row]
    tempo_changes: tuple[Row, ...]
    idle_ranges: list[Row]
    clips: list[Row] = field(default_factory=list)
    first: bool = False
    """The file's own spans are left from a crash, and are in this batch's lanes."""
    contents: dict[str, SlotRows] = field(default_factory=dict)
    lanes: dict[tuple[str, str], Lane | None] = field(default_factory=dict)
    notes: dict[str, Sequence | None] = field(default_factory=dict)
    note_modes: list[Row] = field(default_factory=list)
    spans: list[Row] = field(default_factory=list)
    strokes: list[Row] = field(default_factory=list)


def outline(model: Model) -> Batch:
    tracks = model.tracks
    idle = {"loop": model.settings.idle_loop, "punch": model.settings.idle_punch}
    return Batch(
        _settings(model.settings),
        [(t.name, at, t.channels, t.inputs, t.outputs) for at, t in enumerate(tracks)],
        [_place(t.name, at, place) for t in tracks for at, place in enumerate(t.places)],
        [(1, model.played_rate, model.played_block)] if model.played_rate else [],
        model.settings.tempo_changes,
        [(name, *seconds) for name, seconds in idle.items() if seconds],
        note_modes=[
            (s.name, s.notes_mode) for s in model.slots.values() if s.notes_mode != "touch"
        ],
        clips=[(at, *clip) for at, clip in enumerate(model.kept_input)],
    )


def _settings(settings: Settings) -> Row:
    ranges = *(settings.loop or (None, None)), *(settings.punch or (None, None))
    meter = settings.numerator, settings.denominator
    return (
        1,
        settings.tempo,
        *meter,
        *ranges,
        settings.glide,
        settings.thinning,
        settings.keep_input,
    )


def _place(track: str, position: int, place: Place) -> Row:
    slot, plugin = place.slot, place.slot.plugin
    return (
        *(slot.name, track, position),
        *(plugin.class_id, plugin.name, plugin.location),
        *(plugin.vendor, plugin.version, plugin.categories, plugin.replaces),
        (slot.message or "") if slot.status == "crashed" else None,
        *(place.split, place.side_track, place.side_inputs),
        *(plugin.kind, place.whole_blocks, slot.dual_mono),
    )


def contents(slot: Slot, keys: Collection[str] | None = None) -> SlotRows:
    rows = SlotRows(whole=keys is None)
    if rows.whole:
        if slot.state:
            rows.states = [(slot.name, slot.state.component, slot.state.controller)]
        rows.units = [
            (slot.name, at, group.id, group.parent_id, group.name, group.programs)
            for at, group in enumerate(slot.groups)
        ]
        rows.files = [
            (
                slot.name,
                entry.key,
                at,
                entry.id,
                entry.title,
                entry.file,
                entry.external,
                entry.listed,
            )
            for at, entry in enumerate(slot.files.values())
        ]
    for position, (key, param) in enumerate(slot.params.items()):
        if keys is None or key in keys:
            rows.parameters.append(_parameter(position, param))
            for at, bound in enumerate(param.bindings):
                rows.bindings.append(
                    (slot.name, key, at, bound.kind, bound.source, bound.channel, bound.soft)
                )
            if moves_by_itself(param):
                rows.moving.add(key)
    return rows


def moves_by_itself(param: Param) -> bool:
    return (param.origin == AUTOMATION and param.plays) or param.read_only


def _parameter(position: int, param: Param) -> Row:
    info = param.info
    return (
        *(param.slot.name, param.key, position, info.id, info.title, info.units),
        *(info.step_count, info.default, int(info.flags), info.group_id),
        *(param.minimum, param.maximum, param.labels, param.listed, param.orphan),
        *(param.chosen_mode, param.value, param.plain, param.text),
    )
