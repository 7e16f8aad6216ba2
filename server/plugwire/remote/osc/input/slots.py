"""The addresses under /slot."""

from functools import partial

from plugwire._core import lib
from plugwire.errors import PlugwireError
from plugwire.remote.osc.feedback.echoes import EVERYTHING
from plugwire.remote.osc.feedback.outgoing import Feedback
from plugwire.remote.osc.feedback.surfaces import Surfaces
from plugwire.remote.osc.input.routes import Route
from plugwire.remote.osc.wire import arguments as read
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.names import NameLookup
from plugwire.remote.osc.wire.peers import End
from plugwire.rig.model import Param, Slot
from plugwire.rig.rig import Rig


class SlotRoutes:
    """Routes each address under /slot to its slot."""

    def __init__(self, rig: Rig, names: NameLookup, surfaces: Surfaces, feedback: Feedback) -> None:
        self._rig, self._names, self._surfaces, self._feedback = rig, names, surfaces, feedback

    def route(self, slot: Slot, parts: list[str]) -> Route:
        match parts:
            case ["bypass"]:
                param = slot.bypass
                return Route(partial(self._bypass, slot), param or slot, exact=bool(param))
            case ["program"]:
                return Route(partial(self._program, slot), EVERYTHING)
            case ["note"]:
                return Route(partial(self._note, slot, ()), exact=True)
            case ["note", pitch] if pitch.isascii() and pitch.isdigit():
                return Route(partial(self._note, slot, (float(pitch),)), exact=True)
        known = ("bypass", "program", "note", "note/<pitch>")
        raise self._names.unknown(f"address under {slot.name}", "/".join(parts), known)

    def _bypass(self, slot: Slot, source: End, arguments: Arguments, at: float | None) -> None:
        if not arguments:
            self._feedback.answer(source, slot.bypass, f"/slot/{slot.name}/bypass")
            return
        remote, bypassed = self._surfaces.remote(source), read.number(arguments) >= 0.5
        if at is not None and slot.status == "running" and (param := slot.bypass):
            self._rig.edits.perform(remote, param, float(bypassed), at, whole=True)
        else:
            self._rig.rack.set_bypass(remote, slot, bypassed)

    def _program(self, slot: Slot, source: End, arguments: Arguments, at: float | None) -> None:
        if (param := slot.program_param) is None:
            raise PlugwireError(f"{slot.name} has no programs to choose from")
        if arguments:
            program = self._choice(param, arguments)
            self._rig.rack.set_program(self._surfaces.remote(source), slot, program)
        else:
            self._feedback.answer(source, param, f"/slot/{slot.name}/program")

    def _choice(self, param: Param, arguments: Arguments) -> int | str:
        if not isinstance(arguments[0], str):
            return round(read.number(arguments, 0, param.info.step_count))
        name = read.text(arguments)
        if name.casefold() not in map(str.casefold, param.labels):
            raise self._names.unknown(f"program of {param.slot.name}", name, param.labels)
        return name

    def _note(
        self, slot: Slot, pitch: Arguments, source: End, arguments: Arguments, at: float | None
    ) -> None:
        note = read.note(pitch + arguments)
        self._rig.notes.send(self._surfaces.remote(source), slot, lib.PW_NOTE_ON, *note, at)
