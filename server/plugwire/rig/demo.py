"""The rig that `serve` runs when it is given none: eight bars, played by the built-ins."""

from collections.abc import Mapping

from plugwire.automation.lane import Lane
from plugwire.builtin import BUILTINS
from plugwire.errors import PlugwireError
from plugwire.formats.python import state as python_state
from plugwire.formats.python.loader import import_class
from plugwire.hosting import ParameterInfo, State
from plugwire.names import slug
from plugwire.rig.model import Model, Param, Place, Settings, Slot, Track
from plugwire.sdk import Parameter

TEMPO = 120.0
BARS = 8
_BAR_SECONDS = 4 * 60 / TEMPO

_Setting = float | str | Mapping[float, float]
"""A plain value, a label, or a lane: plain values by the number of bars gone by."""


def demo() -> Model:
    lead = (
        _place("synth", "synth", program="Pluck", pattern="Arpeggio", volume=-4, cutoff=2200),
        _place(
            "filter",
            "filter",
            cutoff={0: 1500, 3: 6000, 4: 1200, 7: 12000, 8: 1500},
            resonance=35,
        ),
        _place(
            "delay",
            "delay",
            division="1/8 dotted",
            ping_pong="On",
            feedback=45,
            mix={0: 25, 3: 25, 4: 42, 5: 25, 7: 28, 7.75: 48, 8: 25},
        ),
        _place("limiter", "limiter", ceiling=-14),
    )
    pad = (
        _place(
            "pad",
            "synth",
            program="Pad",
            pattern="Chords",
            volume=-10.5,
            cutoff={0: 1000, 4: 1800, 6.5: 4500, 8: 1000},
        ),
        _place("duck", "compressor", "kick", threshold=-30, ratio=4, attack=3, release=160),
        _place("pad-limit", "limiter", ceiling=-17),
    )
    bass = (
        _place("bass", "synth", program="Bass", pattern="Bass", volume=-7.5),
        _place("bass-limit", "limiter", ceiling=-16),
    )
    kick = (
        _place("kick", "synth", program="Kick", pattern="Pulse", volume=-3.5),
        _place("kick-limit", "limiter", ceiling=-15),
    )
    # Tracks meet only at the device, so each has a limiter. The ceilings add up to under -3 dBFS.
    tracks = (
        Track("lead", places=lead),
        Track("pad", places=pad),
        Track("bass", places=bass),
        Track("kick", places=kick),
        Track("input", inputs=(0, 1), places=(_place("gain", "gain"),)),
    )
    return Model(tracks, Settings(TEMPO, loop=(0.0, BARS * _BAR_SECONDS)))


def _place(name: str, builtin: str, side_track: str | None = None, **settings: _Setting) -> Place:
    """A slot as if it had been saved. A program comes before the settings that change it."""
    plugin = BUILTINS[f"builtin:{builtin}"]
    declaration = import_class(plugin.location)._declaration
    slot, values = Slot(name, plugin, source=plugin), declaration.initial_values()
    for attribute, setting in settings.items():
        parameter = declaration.by_name[attribute]
        if isinstance(setting, Mapping):
            param = _automated(slot, parameter, setting)
            slot.params[param.key], value = param, param.value
        else:
            value = _normalized(parameter, setting)
        values |= declaration.program_change(parameter, values[parameter], value)
        values[parameter] = value
    slot.state = State(python_state.encode(plugin.class_id, plugin.version, values, b""))
    slot.reindex()
    return Place(slot, side_track=side_track)


def _automated(slot: Slot, parameter: Parameter, points: Mapping[float, float]) -> Param:
    lane = Lane.of((bar * _BAR_SECONDS, _normalized(parameter, p)) for bar, p in points.items())
    info = ParameterInfo(parameter.id, parameter.title, step_count=parameter.steps)
    return Param(slot, slug(info.title), info, value=_normalized(parameter, points[0]), lane=lane)


def _normalized(parameter: Parameter, setting: float | str) -> float:
    value = parameter.from_text(str(setting))
    if value is None:
        raise PlugwireError(f"the demo cannot set {parameter.name} to {setting!r}")
    return value
