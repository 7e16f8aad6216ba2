"""Notes and MIDI controllers, kept by remote so that none hangs when its remote goes."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from plugwire._core import lib
from plugwire.errors import PlugwireError
from plugwire.hosting import snap
from plugwire.midi import AT_REST, CONTROLLER
from plugwire.rig.link import Outbox
from plugwire.rig.model import Param, Remote, Slot
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.schedule import Schedule

_Key = tuple[Slot, int, int]
"""With a channel, and a pitch or a controller."""


def springs_back(param: Param) -> bool:
    """Whether a pedal, a bend or pressure moves it, which is playing and no setting."""
    return param.index in param.slot.springs


class _Pressed(NamedTuple):
    """The latest move of a controller that springs back."""

    remote: Remote
    at: float
    down: bool
    edits: bool
    """It went to a parameter as a gesture, and so must all moves until it is at rest."""


class Notes:
    """Sends notes and MIDI controllers to instruments, and ends those of a remote that leaves."""

    def __init__(self, outbox: Outbox, schedule: Schedule, edits: Edits) -> None:
        self._outbox, self._schedule, self._edits = outbox, schedule, edits
        self._sounding: dict[_Key, tuple[Remote, int]] = {}
        """With the frame on which each starts."""
        self._pressed: dict[_Key, _Pressed] = {}
        self.on_played: Callable[[Slot], None] = lambda slot: None
        """Hears of each note that is struck, and each controller that goes with the notes."""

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
            self.on_played(slot)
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
        key, param = (slot, channel, controller), slot.by_index.get(index)
        pressed = self._pressed.get(key)
        if pressed and pressed.down:
            edits = pressed.edits
        else:
            edits = param is not None and self._is_setting(param)
        if param and edits:
            self._edits.perform(remote, param, value, at)
        else:
            self._schedule.run(
                at, remote, partial(self._move, remote, key, value), slot.wiring.delay
            )
        if controller in AT_REST:
            moved = self._outbox.now() if at is None else at + slot.wiring.delay / self._outbox.rate
            self._pressed[key] = _Pressed(remote, moved, value != AT_REST[controller], edits)

    def _is_setting(self, param: Param) -> bool:
        """A pedal, a bend or pressure goes with the notes, unless it is being used as a knob."""
        if not springs_back(param):
            return param.listed or param.is_program
        holder = self._edits.gestures.holder(param)
        return param.listed and bool(param.lane or param.mode == "write" or holder)

    def _move(self, remote: Remote, key: _Key, value: float, at: float) -> None:
        slot, channel, controller = key
        self._outbox.put(lib.PW_NOTE, at, slot.number, controller, channel, value, CONTROLLER)
        self.on_played(slot)
        if param := slot.by_index.get(slot.controllers.get((channel, controller), -1)):
            param.editor, param.edited_at = remote.name, at
            param.edited_value = snap(value, param.info.step_count)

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
        for key, (owner, moved, _, edits) in list(self._pressed.items()):
            slot, on_channel, number = key
            if owner is remote and channel in (None, on_channel) and controller in (None, number):
                del self._pressed[key]
                rest, due = AT_REST[number], max(at, moved)
                if not edits:
                    self._move(remote, key, rest, due)
                elif (index := slot.controllers.get((on_channel, number))) is not None:
                    self._outbox.put(lib.PW_SET, due, slot.number, index, 1, rest)
