"""A slot's recorded notes, and the parameters that its controllers move, for the audio thread."""

import math
from typing import Any

import numpy as np

from plugwire import midi
from plugwire._core import ffi, lib
from plugwire.engine.controller import Controller
from plugwire.engine.ipc.messages import Score

_MIDI = np.dtype([("time", "i8"), *midi.EVENT.descr[1:]], align=True)
_NO_TARGET = (math.nan, -1, False, False, False)


def targets_of(controller: Controller) -> Any:
    """The `pw_target` of each channel's controllers."""
    table = [_NO_TARGET] * (lib.PW_MIDI_CHANNELS * lib.PW_CONTROLLERS)
    for (channel, number), (index, listed) in controller.targets.items():
        springs = index in controller.springs
        rest = midi.AT_FIRST.get(number, math.nan)
        if listed and not springs and controller.infos[index].default != rest:
            rest = math.nan  # It is a knob of the plug-in's own, which is left where it is.
        if number < lib.PW_CONTROLLERS:
            target = rest, index, listed, springs, number not in midi.COMMANDS
            table[channel * lib.PW_CONTROLLERS + number] = target
    return ffi.new("pw_target[]", table)


class SampledSequence:
    """A score as the audio thread reads it."""

    def __init__(self, slot: Any, score: Score, targets: Any, rate: float) -> None:
        self.score = score
        events = np.empty(0, midi.EVENT) if score.events is None else score.events
        sampled = events.astype(_MIDI)
        sampled["time"] = np.rint(events["time"] * rate)
        kinds, channels = events["kind"], events["channel"].astype(np.uint16)
        sources = channels * lib.PW_CHANNEL_SOURCES + events["number"]
        sources[kinds == midi.CONTROLLER] += lib.PW_KEYS
        # A key's pressure says nothing of whether its note sounds.
        sources[kinds == midi.KEY_PRESSURE] = lib.PW_SOURCES
        by_source = np.argsort(sources, kind="stable").astype(np.int32)
        firsts = np.searchsorted(sources[by_source], np.arange(lib.PW_SOURCES + 1))
        self._arrays = (
            ffi.from_buffer("pw_midi[]", sampled),
            ffi.from_buffer("int32_t[]", by_source),
            ffi.from_buffer("int32_t[]", firsts.astype(np.int32)),
            targets,
        )
        self.c = ffi.new("pw_sequence *", (slot, score.mode, len(events), *self._arrays))
