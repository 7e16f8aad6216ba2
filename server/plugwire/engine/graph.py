"""Turns a layout into the rack that the audio thread runs, with its latency compensated."""

import graphlib
from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any

from plugwire.engine._core import ffi
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.memory import Arena
from plugwire.engine.messages import Layout, SlotLayout, TrackLayout
from plugwire.engine.slot import Slot


@dataclass(frozen=True)
class Exceptions:
    """What departs from the layout while a change is under way."""

    quiet_tracks: Set[int] = frozenset()
    leaving: Set[int] = frozenset()
    """Slots that fade out, and their latency with them."""
    resting: Set[int] = frozenset()
    """Slots that fade out and keep their latency."""
    unplugged: bool = False
    """Whether resting slots are no longer called."""


def feeding_order(layout: Layout) -> list[TrackLayout]:
    """Sources before the tracks whose side-chains they feed. Raises graphlib.CycleError."""
    sources = {
        track.id: [slot.side_track for slot in track.slots if slot.side_track is not None]
        for track in layout
    }
    by_id = {track.id: track for track in layout}
    return [by_id[track_id] for track_id in graphlib.TopologicalSorter(sources).static_order()]


def _set_route(route: Any, channels: tuple[int, ...]) -> None:
    route.count = len(channels)
    route.channels[0 : len(channels)] = channels


class Graph:
    """Delay lines and levels carry on from `previous`. With none, all starts at full level."""

    def __init__(
        self,
        audio: AudioThread,
        layout: Layout,
        slots: Mapping[int, Slot],
        exceptions: Exceptions,
        previous: "Graph | None",
    ) -> None:
        self._audio, self._slots, self._exceptions = audio, slots, exceptions
        self._old_delays: dict[tuple[str, int], Any] = {}
        self._old_levels: dict[int, Any] = {}
        if previous:
            self._inherit(previous)
        self._delays: dict[tuple[str, int], Any] = {}
        self._levels: dict[int, Any] = {}
        self._arena = Arena()
        self._plugs = [slot.plug for slot in slots.values()]
        self._index: dict[int, int] = {}
        self._arrival: dict[int, int] = {}
        self.widths: dict[int, int] = {}

        self.c = self._arena.new("pw_rack")
        self.c.track_count, self.c.tracks = len(layout), self._arena.new("pw_track", len(layout))
        for track in feeding_order(layout):
            self._add_track(track)
        self.latency = max(self._arrival.values(), default=0)
        for track_id, index in self._index.items():
            c = self.c.tracks[index]
            wait = self.latency - self._arrival[track_id]
            c.align = self._delay(("track", track_id), track_id, wait, c.channels)
            first_level = -self.latency / audio.c.fade_frames if previous else 1.0
            level = self._old_levels.get(track_id) or ffi.new("float *", first_level)
            c.level = self._levels[track_id] = level
        self._old_delays, self._old_levels = {}, {}

    def _inherit(self, previous: "Graph") -> None:
        """A rerouted track or a moved slot starts anew, since its past is of another signal."""
        before, now = previous._exceptions, self._exceptions
        rerouted, moved = before.quiet_tracks - now.quiet_tracks, before.leaving - now.leaving
        self._old_levels = {
            track_id: level
            for track_id, level in previous._levels.items()
            if track_id not in rerouted
        }
        self._old_delays = {
            (role, owner): delay
            for (role, owner), delay in previous._delays.items()
            if role == "track" or owner not in moved
        }

    def _add_track(self, track: TrackLayout) -> None:
        self._index[track.id] = len(self._index)
        self._arrival[track.id] = 0
        plugs = [plug for place in track.slots if (plug := self._slots[place.id].plug)]
        width = max([track.channels, *(plug.output_channels for plug in plugs)])
        c = self.c.tracks[self._index[track.id]]
        c.channels = self.widths[track.id] = width
        c.buffer = self._arena.new("float", width * self._audio.max_block)
        c.audible = track.id not in self._exceptions.quiet_tracks
        _set_route(c.inputs, track.inputs)
        usual = tuple(range(max(width, min(2, self._audio.c.output_count))))
        _set_route(c.outputs, usual if track.outputs is None else track.outputs)
        c.step_count, c.steps = len(track.slots), self._arena.new("pw_step", len(track.slots))
        for index, place in enumerate(track.slots):
            self._add_step(c.steps[index], place, track.id)

    def _add_step(self, c: Any, place: SlotLayout, track_id: int) -> None:
        slot, width, arrival = self._slots[place.id], self.widths[track_id], self._arrival[track_id]
        leaving, resting = (
            place.id in self._exceptions.leaving,
            place.id in self._exceptions.resting,
        )
        c.slot, c.split, c.audible = slot.c, place.split, not (leaving or resting)
        if slot.plug and not (resting and self._exceptions.unplugged):
            c.plug = slot.plug.c
        c.unheard = track_id not in self._old_levels

        _set_route(c.side_inputs, place.side_inputs)
        c.side_track, side_arrival, side_width = -1, 0, len(place.side_inputs)
        if place.side_track is not None:
            c.side_track = self._index[place.side_track]
            side_arrival = self._arrival[place.side_track]
            side_width = self.widths[place.side_track]
        c.delay = arrival if leaving else max(arrival, side_arrival)
        c.align = self._delay(("align", place.id), track_id, c.delay - arrival, width)
        if side_width:
            wait = max(c.delay - side_arrival, 0)
            c.side_align = self._delay(("side", place.id), track_id, wait, side_width)

        latency = slot.plug.latency if slot.plug and not leaving else 0
        c.dry = self._delay(("dry", place.id), track_id, latency, width)
        self._arrival[track_id] = c.delay + latency

    def _delay(self, key: tuple[str, int], track_id: int, length: int, channels: int) -> Any:
        unheard = track_id not in self._old_levels
        old = None if unheard else self._old_delays.get(key)
        if not length and not (old and (old.length or old.tap or old.fade_left)):
            return ffi.NULL
        delay = self._delays[key] = self._arena.new("pw_delay")
        size = 1 << (length + self._audio.max_block).bit_length()
        delay.size = max(size, old.size) if old else size
        delay.memory = self._arena.new("float", delay.size * channels)
        delay.channels, delay.length = channels, length
        if old:
            delay.ancestor = old
        elif unheard:
            delay.tap, delay.filled = length, delay.size
        return delay
