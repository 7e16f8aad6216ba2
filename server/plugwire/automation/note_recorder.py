"""Rebuilds what was played on an instrument in a take from the audio thread's reports.

Times are samples.
"""

import copy
import struct

import numpy as np
from numpy.typing import NDArray

from plugwire import midi
from plugwire.automation import sequence
from plugwire.automation.sequence import Sequence
from plugwire.midi import CONTROLLER, EVENT, NOTE_OFF, NOTE_ON, Events

_EVENT = struct.Struct("<ddBBB")
# A key that comes up this soon after a span has begun was the end of what came before.
_OVERHANG_SECONDS = 0.1
_DROPPED = -1


class NoteSpan:
    """One unbroken run of writing."""

    def __init__(self, start: int, rate: int) -> None:
        self.start, self.rate = start, rate
        self.end = start
        """The first sample that is not known to be written."""
        self.replacing: int | None = None
        """From where it takes the place of the old events. Before that it adds to them."""
        self._events, self._overruled = bytearray(), bytearray()
        self._held: dict[tuple[int, int], int | None] = {}
        """By channel and pitch, with the place in `_events` of a note that was carried in."""
        self._was_played = False

    @property
    def writes(self) -> bool:
        """A wheel that was left somewhere before the take is no performance by itself."""
        return self._was_played or self.replacing is not None

    def add(
        self, time: int, value: float, kind: int, channel: int, number: int, carried: bool = False
    ) -> None:
        key, self.end = (channel, number), max(self.end, time + 1)
        if kind in (NOTE_ON, NOTE_OFF) and key in self._held:
            self._release(time, value if kind == NOTE_OFF else 0.0, key)
        if kind == NOTE_ON:
            self._held[key] = len(self._events) if carried else None
        if kind != NOTE_OFF:
            self._was_played |= kind == NOTE_ON or not carried
            self._events += _EVENT.pack(time, value, kind, *key)

    def _release(self, time: int, velocity: float, key: tuple[int, int]) -> None:
        carried_at = self._held.pop(key)
        if carried_at is not None and time < self.start + _OVERHANG_SECONDS * self.rate:
            _EVENT.pack_into(self._events, carried_at, _DROPPED, 0, 0, 0, 0)
        else:
            self._events += _EVENT.pack(time, velocity, NOTE_OFF, *key)

    def overrule(self, time: int, channel: int, controller: int) -> None:
        """The old move of that controller was not heard, since the player held it."""
        self._overruled += _EVENT.pack(time, 0, CONTROLLER, channel, controller)

    def copy(self) -> "NoteSpan":
        """For another thread to finish, while this one grows.

        It ends on a sample that has been rendered, so that its made-up ending is never heard.
        """
        span = copy.deepcopy(self)
        span.end = max(self.end - 1, self.start)
        return span

    def finish(self, old: Sequence | None) -> Sequence | None:
        """Ends the notes that are held, and returns the sequence with this span in it.

        After the span, each controller is where it was before, so no pedal stays down.
        """
        for key in list(self._held):
            self._release(self.end, 0.0, key)
        new = np.frombuffer(self._events, EVENT)
        new = new[new["time"] != _DROPPED]
        new["time"] /= self.rate
        before = old.events if old else new[:0]
        kept = self._kept(before)
        return sequence.merged(kept, new, self._returns(before, kept, new))

    def _samples(self, events: Events) -> NDArray[np.int64]:
        return np.asarray(np.rint(events["time"] * self.rate), np.int64)

    def _kept(self, old: Events) -> Events:
        samples, overruled = self._samples(old), np.frombuffer(self._overruled, EVENT)
        unheard = overruled["time"].astype(np.int64) << 16 | midi.sources(overruled)
        keep = ~np.isin(samples << 16 | midi.sources(old), unheard)
        if self.replacing is None:
            return old[keep]
        old, (ons, offs) = old.copy(), sequence.pairs(old)
        keep &= (samples < self.replacing) | (samples >= self.end)
        keep[offs] = keep[ons]
        cut = offs[(samples[ons] < self.replacing) & (samples[offs] > self.replacing)]
        old["time"][cut], old["value"][cut] = self.replacing / self.rate, 0
        return old[keep]

    def _returns(self, old: Events, kept: Events, new: Events) -> Events:
        """The moves at the span's end that give each controller its old value."""

        def values(events: Events) -> dict[tuple[int, int], float]:
            moves = events[(events["kind"] == CONTROLLER) & (self._samples(events) < self.end)]
            moves = moves[np.argsort(moves["time"], kind="stable")]
            last = moves[sequence.latest(moves, np.ones(len(moves), bool))].tolist()
            return {(channel, number): value for _, value, _, channel, number in last}

        wanted, left = values(old), values(np.concatenate([kept, new]))
        wanted = {key: midi.AT_REST[key[1]] for key in left if key[1] in midi.AT_REST} | wanted
        moves = [
            (self.end / self.rate, value, CONTROLLER, channel, number)
            for (channel, number), value in wanted.items()
            if value != left.get((channel, number), midi.AT_FIRST.get(number))
            and number not in midi.COMMANDS
        ]
        # An old move on that very sample has the last word.
        there = set(midi.sources(kept[self._samples(kept) == self.end]).tolist())
        returns = np.array(moves, EVENT)
        return returns[~np.isin(midi.sources(returns), list(there))]
