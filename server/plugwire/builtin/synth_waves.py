"""The synth's band-limited waves."""

import functools

import numpy as np
from numpy.typing import NDArray

from plugwire.builtin._kernels import lib

WAVES = ("Saw", "Square", "Triangle", "Sine")


@functools.cache
def wave_tables() -> NDArray[np.float32]:
    """Waves by tables by samples, laid out as `synth_voice.wave` wants them."""
    size = lib.SYNTH_TABLE_SIZE
    harmonics = np.arange(1, size // 2 + 1)
    odd = harmonics % 2
    amplitudes = np.array(
        [
            2 / np.pi * (2 * odd - 1) / harmonics,
            # Three quarters of full height is about as loud as the others.
            3 / np.pi * odd / harmonics,
            8 / np.pi**2 * odd * (2 - harmonics % 4) / harmonics**2,
            harmonics == 1,
        ]
    )
    tops = 2 ** (np.arange(lib.SYNTH_TABLES)[::-1, None] / 2)
    spectra = np.zeros((len(WAVES), len(tops), len(harmonics) + 1), complex)
    spectra[..., 1:] = -0.5j * size * amplitudes[:, None] * (harmonics <= tops)
    cycles = np.fft.irfft(spectra)
    return np.concatenate([cycles, cycles[..., :1]], axis=-1).astype(np.float32)
