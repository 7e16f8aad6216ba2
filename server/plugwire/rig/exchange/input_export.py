"""Writes the kept input as one sound file, which begins at position 0."""

from collections.abc import Generator
from pathlib import Path

from plugwire.engine.audio import files
from plugwire.engine.audio.kept_input import KeptInput
from plugwire.errors import PlugwireError
from plugwire.rig.model import Model


def require(model: Model) -> None:
    if not model.kept_input:
        raise PlugwireError("the rig has no kept input; record a take with --keep-input")


def write(source: KeptInput, path: Path) -> Generator[tuple[float, float], None, None]:
    """Yields the seconds done and due after each piece. Closed early, it leaves no file."""
    rate, done = source.rate, 0
    frames = source.frames_at(rate)
    with files.writing(path, None, rate, source.channels, frames) as file:
        for chunk in source.chunks(rate):
            file.write(chunk)
            done += len(chunk)
            yield done / rate, frames / rate
