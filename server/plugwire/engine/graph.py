"""Turns a topology into the graph that the audio thread runs, with its latency compensated."""

import graphlib
from collections.abc import Mapping, Sequence
from typing import Any

from plugwire._core import ffi
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.ipc.messages import SlotTopology, Topology, TrackTopology
from plugwire.engine.memory import Arena
from plugwire.engine.slot import Slot
from plugwire.engine.transition import Crossfade, Stage

SETTLE_SECONDS = 0.08
"""How long an effect runs unheard, so that a compressor has reached its gain when it is heard."""


def feeding_order(topology: Topology) -> list[TrackTopology]:
    """Sources before the tracks whose side-chains they feed. Raises graphlib.CycleError."""
    sources = {
        track.id: [slot.side_track for slot in track.slots if slot.side_track is not None]
        for track in topology
    }
    by_id = {track.id: track for track in topology}
    return [by_id[track_id] for track_id in graphlib.TopologicalSorter(sources).static_order()]


def width_of(track: TrackTopology, slots: Mapping[int, Slot]) -> int:
    """The track's channels, or more if one of its plug-ins puts out more."""
    plugins = [active for place in track.slots if (active := slots[place.id].active)]
    return max([track.channels, *(active.output_channels for active in plugins)])


def _set_route(route: Any, channels: tuple[int, ...]) -> None:
    route.count = len(channels)
    route.channels[0 : len(channels)] = channels


class Graph:
    """The C graph for one stage of a transition.

    Delay lines carry on from `previous`, whose fades must be over.
    """

    def __init__(
        self, audio: AudioThread, stage: Stage, slots: Mapping[int, Slot], previous: "Graph | None"
    ) -> None:
        self._audio, self._stage, self._slots = audio, stage, slots
        self._old_delays = previous._delays if previous else {}
        self._old_tracks = set(previous.widths) if previous else set()
        self._delays: dict[tuple[str, int], Any] = {}
        self._arena = Arena()
        self._active = [slot.active for slot in slots.values()]
        self._index: dict[int, int] = {}
        self._arrival: dict[int, int] = {}
        self._unsettled: dict[int | None, int] = {}
        """Frames until each track that fades in has settled, apart from the latency."""
        self.widths: dict[int, int] = {}
        self.slot_delays: dict[int, int] = {}

        topology = stage.topology
        self.c = self._arena.new("pw_graph")
        self.c.track_count, self.c.tracks = (
            len(topology),
            self._arena.new("pw_track", len(topology)),
        )
        for track in feeding_order(topology):
            self._add_track(track)
        self.latency = max(self._arrival.values(), default=0)
        for track_id, index in self._index.items():
            c, fresh = self.c.tracks[index], track_id not in self._old_tracks
            wait = self.latency - self._arrival[track_id]
            c.align = self._delay(("track", track_id), wait, c.channels, fresh)
            c.audible = track_id not in stage.fading_out
            c.level = float(c.audible or stage.unplugged is None)
            if track_id in stage.fading_in:
                c.level = -(self.latency + self._unsettled[track_id]) / audio.c.fade_frames
        self._old_delays = {}

    def _add_track(self, track: TrackTopology) -> None:
        self._index[track.id] = len(self._index)
        c = self.c.tracks[self._index[track.id]]
        c.channels = self.widths[track.id] = width = width_of(track, self._slots)
        c.buffer = self._arena.new("float", width * self._audio.max_block)
        _set_route(c.inputs, track.inputs)
        usual = tuple(range(max(width, min(2, self._audio.c.output_count))))
        _set_route(c.outputs, usual if track.outputs is None else track.outputs)
        c.step_count, c.steps = len(track.slots), self._arena.new("pw_step", len(track.slots))

        def add_steps(start: int, stop: int, arrival: int, *, fresh: bool = False) -> int:
            fresh |= track.id not in self._old_tracks
            for index in range(start, stop):
                arrival = self._add_step(c.steps[index], track.slots[index], width, arrival, fresh)
            return arrival

        fade = self._stage.crossfades.get(track.id)
        first, middle, end = fade[:3] if fade else (0, 0, 0)
        entry = add_steps(0, first, 0)
        old_exit, new_exit = (
            add_steps(first, middle, entry),
            add_steps(middle, end, entry, fresh=True),
        )
        joined = old_exit if fade and fade.to_silence else new_exit
        self._arrival[track.id] = add_steps(end, len(track.slots), joined)
        settling = self._settling(track.slots[middle:end])
        if fade:
            c.crossfade = self._crossfade(fade, width, new_exit - entry + settling)
        if track.id in self._stage.fading_in:
            keys = max((self._unsettled.get(p.side_track, 0) for p in track.slots), default=0)
            self._unsettled[track.id] = keys + settling + self._settling(track.slots[end:])

    def _settling(self, places: Sequence[SlotTopology]) -> int:
        """Frames from the start of their input until these slots are fit to hear."""
        if not any(self._slots[place.id].is_effect for place in places):
            return 0
        return int(self._audio.c.fade_frames) + round(SETTLE_SECONDS * self._audio.rate)

    def _crossfade(self, fade: Crossfade, width: int, wait: int) -> Any:
        c = self._arena.new("pw_crossfade")
        c.first, c.middle, c.end, c.from_silence, c.to_silence = fade
        c.buffer = self._arena.new("float", width * self._audio.max_block)
        c.feed = float(not (wait or fade.to_silence))
        c.level = -wait / self._audio.c.fade_frames if self._stage.unplugged is None else 1
        return c

    def _add_step(self, c: Any, place: SlotTopology, width: int, arrival: int, fresh: bool) -> int:
        """Takes the latency before the step, and returns the latency after it."""
        slot = self._slots[place.id]
        c.slot = slot.c
        if slot.active and place.id not in (self._stage.unplugged or ()):
            c.plugin, known = slot.active.c, slot.active.activation.needs_whole_blocks
            c.whole = known if place.whole_blocks is None else place.whole_blocks
            c.split = 0 if c.whole else place.split

        _set_route(c.side_inputs, place.side_inputs)
        c.side_track, side_arrival, side_width = -1, 0, len(place.side_inputs)
        if place.side_track is not None:
            c.side_track = self._index[place.side_track]
            side_arrival = self._arrival[place.side_track]
            side_width = self.widths[place.side_track]
        c.delay = self.slot_delays[place.id] = delay = max(arrival, side_arrival)
        c.align = self._delay(("align", place.id), delay - arrival, width, fresh)
        if side_width:
            c.side_align = self._delay(("side", place.id), delay - side_arrival, side_width, fresh)

        latency = slot.active.latency if slot.active else 0
        c.dry = self._delay(("dry", place.id), latency, width, fresh)
        return delay + latency

    def _delay(self, key: tuple[str, int], length: int, channels: int, fresh: bool) -> Any:
        """A `fresh` line is not heard yet, so it starts at its length, full of silence."""
        old = None if fresh else self._old_delays.get(key)
        if not length and not (old and (old.length or old.tap or old.fade_left)):
            return ffi.NULL
        delay = self._delays[key] = self._arena.new("pw_delay")
        size = 1 << (length + self._audio.max_block).bit_length()
        delay.size = max(size, old.size) if old else size
        delay.memory = self._arena.new("float", delay.size * channels)
        delay.channels, delay.length = channels, length
        if old:
            delay.ancestor = old
        elif fresh:
            delay.tap, delay.filled = length, delay.size
        return delay
