"""Plays MIDI input on the rig: notes, controllers and program changes."""

from collections.abc import Callable, Collection

from plugwire import midi
from plugwire._core import lib
from plugwire.errors import PlugwireError
from plugwire.names import slug
from plugwire.remote.midi.knobs import Knobs
from plugwire.remote.midi.parser import Kind, Message, Parser
from plugwire.remote.osc.feedback.monitor import Heard
from plugwire.rig.model import Slot
from plugwire.rig.rig import Rig

DELAY_SECONDS = 0.003
"""From arrival to stamp. It covers the way here, so that messages keep their spacing."""

_NOTE_EVENTS = {
    Kind.NOTE_ON: lib.PW_NOTE_ON,
    Kind.NOTE_OFF: lib.PW_NOTE_OFF,
    Kind.KEY_PRESSURE: lib.PW_POLY_PRESSURE,
}


def _describe(message: Message) -> tuple[str, str]:
    kind, channel, number, value = message
    name = f"cc{number}" if kind is Kind.CONTROLLER else kind.name.lower().replace("_", " ")
    return f"ch {channel + 1} {name}", f"{number} {value}" if kind in _NOTE_EVENTS else str(value)


class Player:
    """Turns one MIDI port's bytes into calls on the rig."""

    def __init__(
        self,
        rig: Rig,
        port: str,
        tied_to: str | None,
        monitors: Collection[Callable[[Heard], None]],
    ) -> None:
        self.tied_to = tied_to
        self._rig, self._port, self._monitors = rig, port, monitors
        self._remote = rig.join(slug(f"midi {port.partition(':')[0]}"))
        self._parser, self._knobs = Parser(), Knobs(rig, self._remote)
        self._played: Slot | None = None

    def receive(self, data: bytes, arrival: float) -> None:
        """`arrival` is on the rig's clock."""
        with self._rig.outbox.moment():
            for message in self._parser.feed(data):
                refusal = None
                try:
                    self._act(message, arrival + DELAY_SECONDS)
                except PlugwireError as error:
                    refusal = str(error)
                for monitor in self._monitors:
                    monitor(Heard(self._port, *_describe(message), refusal))

    def leave(self) -> None:
        self._rig.leave(self._remote)

    def _act(self, message: Message, at: float) -> None:
        kind, channel, number, value = message
        notes, remote, level = self._rig.notes, self._remote, value / 127
        if kind in _NOTE_EVENTS:
            notes.send(remote, self._slot(), _NOTE_EVENTS[kind], number, level, channel, at)
        elif kind is Kind.BEND:
            bend = midi.bend_value(value - midi.BEND_CENTRE)
            notes.control(remote, self._slot(), midi.BEND, bend, channel, at)
        elif kind is Kind.PRESSURE:
            notes.control(remote, self._slot(), midi.PRESSURE, level, channel, at)
        elif kind is Kind.PROGRAM:
            self._rig.rack.set_program(remote, self._slot(), value)
        elif number >= midi.FIRST_MODE:
            if number in midi.END_NOTES:
                notes.end_notes(remote, at, channel)
            if number in midi.RESET_CONTROLLERS:
                notes.rest_controllers(remote, at, channel)
        elif not self._knobs.turn(channel, number, level, at):
            notes.control(remote, self._slot(), number, level, channel, at)
        else:
            # A pedal that was learned on its way down would never come up for the instrument.
            notes.rest_controllers(remote, at, channel, number)

    def _slot(self) -> Slot:
        model = self._rig.model
        instruments = (slot for slot in model.slots.values() if slot.wiring.takes_notes)
        slot = model.slot(self.tied_to) if self.tied_to else next(instruments, None)
        if slot is not self._played:
            # The ends of the notes that are held would go to the wrong instrument.
            self._rig.notes.release(self._remote)
            self._played = slot
        if slot is None:
            raise PlugwireError("the rig has no instrument; add one, or bind a knob with Learn")
        return slot
