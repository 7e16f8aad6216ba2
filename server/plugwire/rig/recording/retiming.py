"""Changes the tempo and keeps everything on its beat, as one step of the history."""

from functools import partial
from typing import NamedTuple

import numpy as np

from plugwire.automation.lane import Lane
from plugwire.automation.tempo_map import TempoMap, Times
from plugwire.errors import PlugwireError
from plugwire.rig.model import Document, Step
from plugwire.rig.playing.transport import Range, Transport
from plugwire.rig.recording.lanes import Lanes
from plugwire.rig.recording.sequences import Sequences
from plugwire_schemas.limits import MAX_SECONDS


class _Warp(NamedTuple):
    """Takes times on one tempo map to the same beats on another."""

    old: TempoMap
    new: TempoMap

    def __call__(self, seconds: Times) -> Times:
        # Rounded, so that a bar of 2 s does not come back as 1.9999999999999998.
        moved = np.round(self.new.seconds(self.old.beats(seconds)), 9)
        if np.max(moved) > MAX_SECONDS:
            raise PlugwireError(f"at that tempo the piece would last over {MAX_SECONDS} s")
        return moved if isinstance(seconds, np.ndarray) else float(moved)

    def range(self, seconds: Range | None) -> Range | None:
        return seconds and (self(seconds[0]), self(seconds[1]))

    def lane(self, lane: Lane, stepped: bool) -> Lane:
        """A ramp across a tempo change bends there."""
        times, values = lane.times, lane.values
        new_changes = self.old.seconds(self.new.beats(np.array([p.time for p in self.new.points])))
        changes = np.append([point.time for point in self.old.points], new_changes)
        bends = np.setdiff1d(changes.round(9), times.round(9))
        bends = bends[(bends > times[0]) & (bends < times[-1]) & (not stepped)]
        places, on_ramps = np.searchsorted(times, bends), np.interp(bends, times, values)
        return Lane(self(np.insert(times, places, bends)), np.insert(values, places, on_ramps))


class Retiming:
    """Moves lanes, notes, the loop, the punch and the position along with a new tempo."""

    def __init__(
        self, document: Document, transport: Transport, lanes: Lanes, sequences: Sequences
    ) -> None:
        self._model, self._history = document.model, document.history
        self._transport, self._lanes, self._sequences = transport, lanes, sequences

    def set_tempo(self, tempo: float) -> None:
        """Of the section that the position is in."""
        old = self._model.settings.tempo_map
        self.set_tempo_map(old.with_section(self._transport.position(), tempo))

    def set_tempo_map(self, tempo_map: TempoMap) -> None:
        """Its times are read by the old map, so its changes stay on those beats too."""
        model = self._model
        if self._transport.rolling:
            raise PlugwireError("lanes move with the tempo only while stopped; stop first")
        old = model.settings.tempo_map
        warp = _Warp(old, tempo_map.on_beats_of(old))
        if warp.new == old:
            return
        lanes = {p: warp.lane(p.lane, p.stepped) for p in model.params() if p.lane}
        notes = {
            slot: slot.notes.retimed(warp.__call__) for slot in model.slots.values() if slot.notes
        }
        self._lanes.prepare(lanes)
        self._move_timeline(warp)
        undo, redo = partial(self._restore, _Warp(warp.new, old)), partial(self._restore, warp)
        with self._history.together("Tempo"):
            self._history.add(Step("Tempo", undo, redo))
            self._lanes.apply("Tempo", lanes)
            self._sequences.apply("Tempo", notes)

    async def _restore(self, warp: _Warp) -> None:
        self._move_timeline(warp)

    def _move_timeline(self, warp: _Warp) -> None:
        settings, transport = self._model.settings, self._transport
        loop, punch = warp.range(settings.loop), warp.range(settings.punch)
        position = warp(transport.position())
        idle = warp.range(settings.idle_loop), warp.range(settings.idle_punch)
        transport.set_tempo_map(warp.new)
        settings.idle_loop, settings.idle_punch = idle
        if loop:
            transport.set_loop(loop)
        if punch:
            transport.set_punch(punch)
        transport.locate(position)
