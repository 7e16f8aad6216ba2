"""Records a live take on every slot of a rig, and sets its capture against a render."""

import json
import math
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from survey import sound
from survey.product import Product, RunError

from plugwire_client import Client
from plugwire_schemas.state import Parameter

NULL_DB = -100

_LEAD_IN = 4 * sound.RATE
"""Frames of silence, which also cover what plays before the survey can stop the transport."""
_START = _LEAD_IN - sound.RATE + 1237
_LENGTH = 60 * sound.RATE
_RULER_FRAMES = 2**23
"""A third input counts the frames up to this, so that a capture tells its own position."""
_DELAY = 211 * sound.BLOCK
"""A prime number of blocks, which no period within a plug-in is likely to divide."""
_EDITS, _EDIT_SECONDS = 12, 0.03


class Nulls(NamedTuple):
    """Peak differences in dB, against the peak of the sound."""

    live: float
    """Between the take and its render."""
    delayed: float
    """Between that render and one in which everything comes later. Only measured if need be."""


def measure(
    product: Product,
    rig: str,
    swept: Mapping[str, list[Parameter]],
    outputs: Mapping[str, int],
    render: Callable[..., np.ndarray],
) -> dict[str, Nulls]:
    """For each slot that makes a sound. `outputs` has the first of its two channels."""
    ruler = max(outputs.values()) + 2
    source = _signal()
    sound.write(product.folder / "take-in.wav", source)
    flags = ("--input", "take-in.wav", "--capture", "take.wav", "--channels", ruler + 1)
    with product.serving(rig, "--rate", sound.RATE, *flags) as host:
        end = _perform(host, swept, ruler)
        lanes = [
            {"time": at + _DELAY / sound.RATE, "slot": slot, "param": param.key, "value": value}
            for slot, params in swept.items()
            for param in params
            for at, value in host.lane(slot, param.id).points
        ]
    take = _heard(sound.read(product.folder / "take.wav"), end)
    rendered = render(rig, "take-in.wav", end / sound.RATE)[_LEAD_IN:]
    live = _nulls(take, rendered, outputs)
    delayed = dict.fromkeys(live, -math.inf)
    if any(null > NULL_DB for null in live.values()):
        sound.write(product.folder / "take-in.wav", np.pad(source[:end], ((_DELAY, 0), (0, 0))))
        (product.folder / "later.json").write_text(json.dumps(lanes))
        later = ("--automation", "later.json") if lanes else ()
        again = render(rig, "take-in.wav", (end + _DELAY) / sound.RATE, *later)
        delayed |= _nulls(again[_LEAD_IN + _DELAY :], rendered, outputs)
    return {slot: Nulls(null, delayed[slot]) for slot, null in live.items()}


def _signal() -> np.ndarray:
    frames = np.zeros((_LENGTH, 3), np.float32)
    frames[_LEAD_IN:, :2] = np.resize(sound.signal()[sound.LEAD_IN :], (_LENGTH - _LEAD_IN, 2))
    frames[:, 2] = (np.arange(_LENGTH) + 1) / _RULER_FRAMES
    return frames


def _perform(host: Client, swept: Mapping[str, list[Parameter]], ruler: int) -> int:
    """Moves each parameter back to its default. Returns the frame at which the take ends."""
    host.stop()
    if _position(host) >= _LEAD_IN:
        raise RunError("the machine is too busy to stop the transport in time")
    host.call("track.add", inputs=[2], outputs=[ruler])
    before = _latencies(host)
    host.locate(_START / sound.RATE)
    host.record()
    _wait_for(host, _LEAD_IN)
    for along in np.linspace(0, 1, _EDITS + 1)[1:]:
        with host.timed():
            for slot, params in swept.items():
                for param in params:
                    value = param.value + along * (param.default - param.value)
                    host.call("edit.perform", slot=slot, param=param.id, value=value)
        time.sleep(_EDIT_SECONDS)
    # A lookahead must hear the same after the end, and the capture is late by the rig's latency.
    end = _position(host) + sound.RATE // 10
    _wait_for(host, end + host.rig().audio.latency + sound.RATE // 10)
    host.stop()
    if moved := sorted(slot for slot, _ in _latencies(host) - before):
        raise RunError(f"{', '.join(moved)}: its latency changed during the take")
    return end


def _latencies(host: Client) -> set[tuple[str, int]]:
    return {(slot.name, slot.latency) for track in host.rig().tracks for slot in track.slots}


def _position(host: Client) -> int:
    return round(float(host.call("transport.get")["position"]) * sound.RATE)


def _wait_for(host: Client, frame: int) -> None:
    while _position(host) < frame:
        time.sleep(_EDIT_SECONDS)


def _heard(capture: np.ndarray, end: int) -> np.ndarray:
    """The part of a capture from the end of the lead-in to `end`."""
    counts = np.rint(capture[:, -1] * _RULER_FRAMES)
    last = np.flatnonzero(counts == end)[0] if end in counts else 0
    part = slice(max(last + 1 - (end - _LEAD_IN), 0), last + 1)
    if not np.array_equal(counts[part], np.arange(_LEAD_IN, end) + 1):
        raise RunError("the capture has a gap")
    return capture[part]


def _nulls(one: np.ndarray, other: np.ndarray, outputs: Mapping[str, int]) -> dict[str, float]:
    nulls = {}
    for slot, first in outputs.items():
        pair = np.array([each[:, first : first + 2] for each in (one, other)], float)
        if (peak := np.abs(pair).max()) > sound.SILENCE:
            difference = np.abs(pair[0] - pair[1]).max()
            nulls[slot] = 20 * math.log10(difference / peak) if difference else -math.inf
    return nulls
