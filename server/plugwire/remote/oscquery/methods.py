"""Each OSC address that takes or gives a value, with what OSCQuery says of it."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from plugwire.formats.text import BOUNDLESS
from plugwire.remote.views import Json, finite
from plugwire.rig.model import MODES, Param, Slot
from plugwire.rig.playing.conversion import plain_units
from plugwire.rig.rig import Rig
from plugwire_schemas.limits import MAX_SECONDS, MAX_TEMPO, MIN_TEMPO

READ, WRITE, BOTH = 1, 2, 3

_PITCHES = 128
_MOST_LISTED_STEPS = 128
# Clients draw a fader over the range, which so cannot start at minus infinity.
_FADER_DECIBELS = 120
# The spec's names, for the units that it has.
_UNITS = {
    "dB": "gain.decibel",
    "Hz": "time.hz",
    "ms": "time.ms",
    "s": "time.second",
    "BPM": "time.bpm",
}

Read = Callable[[], float | str]


class Method(NamedTuple):
    """One OSC address, as OSCQuery describes it."""

    parent: str
    name: str
    attributes: Json
    """All but FULL_PATH and VALUE."""
    read: Read

    @property
    def path(self) -> str:
        return f"{self.parent}/{self.name}"

    @property
    def readable(self) -> bool:
        return bool(self.attributes["ACCESS"] & READ)


def _number(
    title: str, access: int, low: float = 0, high: float = 1, *, steps: int = 0, units: str = ""
) -> Json:
    span: Json = {"MIN": float(low), "MAX": float(high)}
    if 0 < steps <= _MOST_LISTED_STEPS:
        span["VALS"] = [low + (high - low) * step / steps for step in range(steps + 1)]
    found = {"DESCRIPTION": title, "TYPE": "f", "ACCESS": access, "RANGE": [span]}
    return found | {"CLIPMODE": ["both"]} | ({"UNIT": [_UNITS.get(units, units)]} if units else {})


def _text(title: str, access: int, choices: Sequence[str]) -> Json:
    found = {"DESCRIPTION": title, "TYPE": "s", "ACCESS": access}
    return found | ({"RANGE": [{"VALS": list(choices)}]} if choices else {})


def _button(parent: str, name: str, title: str) -> Method:
    return Method(parent, name, _number(title, WRITE, steps=1), lambda: 0.0)


def general(rig: Rig) -> Iterator[Method]:
    transport = rig.transport

    def state(name: str, lit: str) -> Method:
        attributes = _number(name.title(), BOTH, steps=1)
        return Method("/transport", name, attributes, lambda: float(transport.state == lit))

    yield state("play", "playing")
    yield state("record", "recording")
    yield state("stop", "stopped")
    position = _number("Go to", WRITE, 0, MAX_SECONDS, units="s")
    yield Method("/transport", "locate", position, lambda: 0.0)
    tempo = _number("Tempo", BOTH, MIN_TEMPO, MAX_TEMPO, units="BPM")
    yield Method("/transport", "tempo", tempo, lambda: float(rig.transport.tempo))
    yield _button("", "undo", "Undo")
    yield _button("", "redo", "Redo")


def of_slot(rig: Rig, slot: Slot) -> Iterator[Method]:
    for param in slot.listed:
        yield from _of_param(rig, param)
    parent = f"/slot/{slot.name}"
    yield Method(parent, "bypass", _number("Bypass", BOTH, steps=1), lambda: float(slot.bypassed))
    if program := slot.program_param:
        last = program.info.step_count
        attributes = _number("Program", BOTH, 0, last, steps=last)
        yield Method(parent, "program", attributes, lambda: float(slot.program or 0))
    for pitch in range(_PITCHES if slot.wiring.takes_notes else 0):
        yield Method(f"{parent}/note", str(pitch), _number("Velocity", WRITE), lambda: 0.0)


def _of_param(rig: Rig, param: Param) -> Iterator[Method]:
    """The addresses below a parameter stand beside it: clients refuse a value with children."""
    info, title = param.info, param.info.title
    access = READ if param.read_only else BOTH

    def method(suffix: str, attributes: Json, read: Read) -> Method:
        return Method(f"/param/{param.slot.name}", param.key + suffix, attributes, read)

    yield method("", _number(title, access, steps=info.step_count), lambda: finite(param.value))
    low, high = sorted((finite(param.minimum), finite(param.maximum)))
    if low <= -BOUNDLESS:
        low = min(high, 0) - _FADER_DECIBELS
    plain = _number(f"{title} in real units", access, low, high, units=plain_units(param))
    yield method("/plain", plain, lambda: finite(param.plain))
    yield method("/text", _text(f"{title} as text", access, param.labels), lambda: param.text)
    if not param.read_only:
        touch = _number(f"{title} is touched", BOTH, steps=1)
        yield method("/z", touch, lambda: float(rig.edits.gestures.holder(param) is not None))
    if param.automatable:
        yield method("/mode", _text(f"{title}'s automation", BOTH, MODES), lambda: param.mode)
