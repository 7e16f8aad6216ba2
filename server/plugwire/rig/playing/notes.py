"""Notes and MIDI controllers, kept by remote so that none hangs when its remote goes."""

from functools import partial

from plugwire._core import lib
from plugwire.errors import PlugwireError
from plugwire.rig.link import Outbox
from plugwire.rig.model import Param, Remote, Slot
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.schedule import Schedule

PRESSURE, BEND = 128, 129
"""VST3's numbers for them, as controllers."""
# Where the pedals, and whatever else springs back, lie with no hand or foot on them.
_AT_REST = {64: 0.0, 66: 0.0, 67: 0.0, 69: 0.0, PRESSURE: 0.0, BEND: 0.5}

_Key = tuple[Slot, int, int]
"""With a channel, and a pitch or a controller."""


def springs_back(param: Param) -> bool:
    """Whether a pedal, a bend or pressure moves it, which is playing and no setting."""
    assigned = param.slot.controllers.items()
    return any(index == param.index and number in _AT_REST for (_, number), index in assigned)


class Notes:
    """Sends notes and MIDI controllers to instruments, and ends those of a remote that leaves."""

    def __init__(self, outbox: Outbox, schedule: Schedule, edits: Edits) -> None:
        self._outbox, self._schedule, self._edits = outbox, schedule, edits
        self._sounding: dict[_Key, tuple[Remote, int]] = {}
        """With the frame on which each starts."""
        self._pressed: dict[_Key, tuple[Remote, float]] = {}
        """With the time of the latest move."""

    def send(
        self,
        remote: Remote,
        slot: Slot,
        kind: int,
        pitch: int,
        velocity: float,
        channel: int = 0,
        at: float | None = None,
    ) -> None:
        """`kind` is PW_NOTE_ON, PW_NOTE_OFF or PW_POLY_PRESSURE. As in MIDI, a silent on is off."""
        slot.require_running()
        if not slot.wiring.takes_notes:
            raise PlugwireError(f"{slot.name} takes no notes; send them to an instrument")
        if kind == lib.PW_NOTE_ON and not velocity:
            kind = lib.PW_NOTE_OFF
        action = partial(self._note, remote, (slot, channel, pitch), kind, velocity)
        self._schedule.run(at, remote, action, slot.wiring.delay)

    def _note(self, remote: Remote, key: _Key, kind: int, velocity: float, at: float) -> None:
        slot, channel, pitch = key
        # By frame, since the clock's origin may have moved since the note was stamped.
        after = self._sounding[key][1] if key in self._sounding else 0
        put = partial(self._outbox.put, lib.PW_NOTE, at, slot.number, pitch, channel, after=after)
        if kind == lib.PW_NOTE_ON and key in self._sounding:
            put(0.0, lib.PW_NOTE_OFF)
        frame = put(velocity, kind)
        if kind == lib.PW_NOTE_ON:
            self._sounding[key] = (remote, frame)
        elif kind == lib.PW_NOTE_OFF:
            self._sounding.pop(key, None)

    def control(
        self,
        remote: Remote,
        slot: Slot,
        controller: int,
        value: float,
        channel: int = 0,
        at: float | None = None,
    ) -> None:
        """VST3 has no controller events: the plug-in names a parameter for each."""
        slot.require_running()
        index = slot.controllers.get((channel, controller))
        if index is None:
            raise PlugwireError(f"{slot.name} does not listen to controller {controller}")
        if (param := slot.by_index.get(index)) and (param.listed or param.is_program):
            self._edits.perform(remote, param, value, at)
        else:
            self._schedule.run(
                at, remote, partial(self._set, slot, index, value), slot.wiring.delay
            )
        if controller in _AT_REST:
            moved = self._outbox.now() if at is None else at + slot.wiring.delay / self._outbox.rate
            self._pressed[slot, channel, controller] = (remote, moved)

    def _set(self, slot: Slot, index: int, value: float, at: float) -> None:
        """A parameter that only stands for a controller gets a message, and any other a jump."""
        param = slot.by_index.get(index)
        kind = lib.PW_SET if param and param.listed else lib.PW_CONTROL
        self._outbox.put(kind, at, slot.number, index, 1, value)

    def release(self, remote: Remote) -> None:
        self._schedule.run_last(remote, partial(self._silence, remote))

    def _silence(self, remote: Remote, at: float) -> None:
        self.end_notes(remote, at)
        self.rest_controllers(remote, at)

    def end_notes(self, remote: Remote, at: float, channel: int | None = None) -> None:
        for key, (owner, _) in list(self._sounding.items()):
            if owner is remote and channel in (None, key[1]):
                self._note(remote, key, lib.PW_NOTE_OFF, 0.0, at)

    def rest_controllers(
        self, remote: Remote, at: float, channel: int | None = None, controller: int | None = None
    ) -> None:
        """Lifts its pedals, and lets go of its pressure and its bend."""
        for key, (owner, moved) in list(self._pressed.items()):
            slot, on_channel, number = key
            if owner is remote and channel in (None, on_channel) and controller in (None, number):
                del self._pressed[key]
                if (index := slot.controllers.get((on_channel, number))) is not None:
                    self._set(slot, index, _AT_REST[number], max(at, moved))
