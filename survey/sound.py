"""The survey's test signal, and its measures of how two sounds differ."""

import itertools
import math
from pathlib import Path

import numpy as np
import soundfile

RATE = 48000
BLOCK = 128
SECONDS = 1.6
"""A whole number of blocks, since some plug-ins go wrong in a shorter one."""
LEAD_IN = RATE // 2
"""Frames of silence, in which parameters come to rest. No measure looks at them."""
SILENCE = 1e-5

_BAND_EDGES = (0, 300, 1000, 3000, 8000, RATE / 2)
_BAND_FLOOR = 1e-4
"""A band that has less than this share of the power counts as having that much."""


def signal() -> np.ndarray:
    """A chord with noise, which is loud and then soft. Frames by two channels that differ."""
    time = np.arange(round(SECONDS * RATE) - LEAD_IN)[:, None] / RATE
    chord = sum(np.sin(2 * np.pi * hertz * time * [1, 1.5]) for hertz in (110, 440, 1320))
    noise = np.random.default_rng(1).normal(size=(len(time), 2))
    body = (0.1 * chord + 0.05 * noise) * np.where(time < 0.6, 1, 0.1)
    return np.concatenate([np.zeros((LEAD_IN, 2)), body]).astype(np.float32)


def write(path: Path, frames: np.ndarray) -> None:
    soundfile.write(path, frames, RATE, subtype="FLOAT")


def read(path: Path) -> np.ndarray:
    return soundfile.read(path, dtype="float32", always_2d=True)[0]


def residue(one: np.ndarray, other: np.ndarray) -> float:
    """The level of their difference against the louder of them, in dB. Silences are alike."""
    end = min(len(one), len(other))
    one, other = (each[LEAD_IN:end].astype(float) for each in (one, other))
    difference, *levels = (math.sqrt(np.mean(each**2)) for each in (one - other, one, other))
    if not math.isfinite(difference):
        return math.inf
    if difference == 0 or max(levels) < SILENCE:
        return -math.inf
    return 20 * math.log10(difference / max(levels))


def level_gap(one: np.ndarray, other: np.ndarray) -> float:
    """The most that their levels differ in any band, in dB. It ignores phase."""
    powers = np.array([_band_powers(one), _band_powers(other)])
    if not np.isfinite(powers).all():
        return math.inf
    levels = 10 * np.log10(np.maximum(powers, max(powers.max() * _BAND_FLOOR, SILENCE**2)))
    return float(np.abs(levels[0] - levels[1]).max())


def _band_powers(frames: np.ndarray) -> list[np.ndarray]:
    body = frames[LEAD_IN:].astype(float)
    power = np.abs(np.fft.rfft(body, axis=0) / len(body)) ** 2
    edges = [round(hertz * len(body) / RATE) for hertz in _BAND_EDGES]
    return [power[low:high].sum(axis=0) for low, high in itertools.pairwise(edges)]
