"""Small sound files, and a processor that plays one."""

import base64
import io
from pathlib import Path

import numpy as np
import soundfile

LOOPER = f"{Path(__file__).parents[2] / 'examples' / 'looper.py'}:Looper"


def steady(level, frames=64):
    """A WAV file that holds one level, which tells it from any other."""
    file = io.BytesIO()
    soundfile.write(file, np.full(frames, level), 48000, "PCM_16", format="WAV")
    return file.getvalue()


def upload(host, name, content, **part):
    return host.call("files.upload", name=name, data=base64.b64encode(content).decode(), **part)
