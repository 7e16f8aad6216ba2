"""Checks a built wheel where there is no sound card: the installed command must make sound."""

import subprocess
import sysconfig
import tempfile
from pathlib import Path

import numpy as np
import soundfile

RATE = 48000

with tempfile.TemporaryDirectory() as folder:
    source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
    soundfile.write(source, 0.25 * np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE), RATE)
    command = Path(sysconfig.get_path("scripts"), "plugwire")
    # The limiter runs in one extension module and the engine in the other.
    options = ["--plugin", "builtin:limiter", "--input", source, "--output", result]
    subprocess.run([command, "render", *options], check=True)
    peak = np.abs(soundfile.read(result)[0]).max()
    if abs(peak - 0.25) > 0.01:
        raise SystemExit(f"a sine of 0.25 came out at {peak}")
