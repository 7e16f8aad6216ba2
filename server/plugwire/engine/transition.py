"""Plans the moment between two layouts, in which what goes fades out and what comes fades in."""

import difflib
from collections.abc import Set
from dataclasses import replace

from plugwire.engine.graph import Exceptions
from plugwire.engine.messages import Layout, SlotLayout, TrackLayout


def slot_ids(layout: Layout) -> set[int]:
    return {slot.id for track in layout for slot in track.slots}


def _merge_chain(
    old: TrackLayout, new: TrackLayout, placed: set[int]
) -> tuple[TrackLayout, set[int]]:
    """The old chain with the newcomers in it, and the slots that leave it or move within it."""
    slots: list[SlotLayout] = []
    leaving: set[int] = set()
    matcher = difflib.SequenceMatcher(
        None, [slot.id for slot in old.slots], [slot.id for slot in new.slots], autojunk=False
    )
    for change, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        slots += old.slots[old_start:old_end]
        if change != "equal":
            leaving.update(slot.id for slot in old.slots[old_start:old_end])
            # A new side-chain waits, since with the old ones it could close a loop.
            slots += [
                slot
                for slot in new.slots[new_start:new_end]
                if slot.id not in placed and slot.side_track is None
            ]
    return replace(old, slots=tuple(slots)), leaving


def between(old: Layout, new: Layout, resting: Set[int]) -> tuple[Layout, Exceptions] | None:
    """Returns None when nothing has to fade out first."""
    wanted = {track.id: track for track in new}
    placed, kept = slot_ids(old), slot_ids(new)
    tracks: list[TrackLayout] = []
    quiet: set[int] = set()
    leaving: set[int] = set()
    for track in old:
        goal = wanted.pop(track.id, None)
        if goal is None or replace(goal, slots=()) != replace(track, slots=()):
            quiet.add(track.id)
        if goal is None:
            leaving |= slot_ids((track,)) & kept
            tracks.append(track)
        else:
            merged, going = _merge_chain(track, goal, placed)
            leaving |= going
            tracks.append(merged)
    tracks += [
        track
        for track in wanted.values()
        if not any(slot.id in placed or slot.side_track in wanted for slot in track.slots)
    ]
    if not (quiet or leaving or resting):
        return None
    return tuple(tracks), Exceptions(quiet, leaving, resting)
