"""A server that loops a known tone, and a measure of what is heard of it."""

import numpy as np
import soundfile

from support.server import Server

HERTZ, LEVELS = 1000, (0.5, 0.25)


def tone_server(folder, *args):
    tone = np.sin(2 * np.pi * HERTZ * np.arange(48000) / 48000)
    soundfile.write(path := folder / "tone.wav", np.outer(tone, LEVELS), 48000, "FLOAT")
    return Server("--plugin", "amp=builtin:gain", "--input", path, *args)


def fit_sine(samples, rate):
    """Its frequency, its amplitude, and the furthest that a sample strays from it."""
    samples = np.asarray(samples, float)
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 16 * len(samples)))
    top = int(np.clip(spectrum.argmax(), 1, len(spectrum) - 2))
    low, middle, high = np.log(spectrum[top - 1 : top + 2] + 1e-30)
    hertz = (
        (top + (low - high) / (2 * (low - 2 * middle + high) - 1e-30)) * rate / 16 / len(samples)
    )
    turns = 2 * np.pi * hertz * np.arange(len(samples)) / rate
    basis = np.column_stack([np.sin(turns), np.cos(turns)])
    weights = np.linalg.lstsq(basis, samples, rcond=None)[0]
    return hertz, np.hypot(*weights), np.abs(samples - basis @ weights).max()
