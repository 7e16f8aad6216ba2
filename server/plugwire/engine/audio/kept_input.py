"""Reads the live input that takes have kept, as one sound that is lined up with the position."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from plugwire import library
from plugwire.engine.audio.files import CHUNK, Frames
from plugwire.engine.audio_thread import FADE_SECONDS
from plugwire.engine.ipc.messages import Clip
from plugwire.errors import PlugwireError

MOST_BYTES_LIVE = 2 * 2**30
# A crash may leave the rig this far ahead of a file, and that is not worth a word.
_SLACK_SECONDS = 0.5
# How far the resampler's filter reaches, with room to spare.
_REACH_SECONDS = 0.1


class _Layer(NamedTuple):
    """A clip at the rate that is asked for. It fades out from `end`."""

    clip: Clip
    start: int
    end: int


def _ease(level: Frames) -> Frames:
    """The core's curve, so that a punch sounds as it did."""
    level = level.clip(0, 1)
    return level * level * (3 - 2 * level)


class KeptInput:
    """The clips of a rig, each over those before it. It reads like an `InputFile`."""

    def __init__(self, clips: tuple[Clip, ...]) -> None:
        self.rate, self.channels = clips[-1].rate, max(clip.channels for clip in clips)
        self._paths: dict[str, Path] = {}
        self._clips: list[Clip] = []
        """As much of each as the library has."""
        self._planned = clips
        lacking: dict[str, None] = {}
        by_file = {clip.file: clip for clip in clips}
        frames = {name: self._find(clip) for name, clip in by_file.items()}
        for clip in clips:
            there = min(clip.frames, frames[clip.file] - clip.offset)
            if there > 0:
                self._clips.append(clip._replace(frames=there))
            if not frames[clip.file] or clip.frames - there > _SLACK_SECONDS * clip.rate:
                lacking[clip.file] = None
        names = ", ".join(list(lacking)[:3]) + (" and more" if len(lacking) > 3 else "")
        notice = (
            f"Some of the kept input is missing, since the library lacks all or part of {names}"
        )
        self.notices: tuple[str, ...] = (notice,) if lacking else ()

    def _find(self, clip: Clip) -> int:
        """How many frames its file has."""
        with contextlib.suppress(PlugwireError, soundfile.LibsndfileError):
            if path := library.find(clip.file):
                with soundfile.SoundFile(os.fsencode(path)) as file:
                    if (file.samplerate, file.channels) == (clip.rate, clip.channels):
                        self._paths[clip.file] = path
                        return int(file.frames)
        return 0

    def frames_at(self, rate: int) -> int:
        end = max(round(clip.end * rate) for clip in self._planned)
        return end + round(FADE_SECONDS * rate)

    def chunks(self, rate: int, first: int = 0) -> Iterator[Frames]:
        layers = [
            _Layer(c, round(c.start * rate / c.rate), round(c.end * rate)) for c in self._clips
        ]
        total = self.frames_at(rate)
        for start in range(first, total, CHUNK):
            yield self._mix(layers, rate, start, min(start + CHUNK, total))

    def held(self, rate: int, channels: int) -> tuple[int, Frames]:
        """For playing live: where it starts, and as much from there as may be held in memory."""
        first = min(round(clip.start * rate / clip.rate) for clip in self._planned)
        frames, most = self.frames_at(rate) - first, MOST_BYTES_LIVE // (4 * channels)
        if frames > most:
            minutes = most / rate / 60
            self.notices += (
                f"Only {minutes:.0f} minutes of the kept input play; a render has all",
            )
        audio = np.empty((min(frames, most), channels), np.float32)
        for at, chunk in zip(range(0, len(audio), CHUNK), self.chunks(rate, first), strict=False):
            audio[at : at + CHUNK] = _fitted(chunk[: len(audio) - at], channels)
        return first, audio

    def _mix(self, layers: list[_Layer], rate: int, start: int, end: int) -> Frames:
        fade = round(FADE_SECONDS * rate)
        mixed = np.zeros((end - start, self.channels), np.float32)
        covering = (n for n, it in enumerate(layers) if it.start + fade <= start and end <= it.end)
        for layer in layers[max(covering, default=0) :]:
            low, high = max(start, layer.start), min(end, layer.end + fade)
            if low >= high:
                continue
            sound = self._read(layer.clip, rate, low - layer.start, high - layer.start)
            part = mixed[low - start : high - start]
            if low >= layer.start + fade and high <= layer.end:
                part[:] = sound
                continue
            positions = np.arange(low, high)[:, None]
            share = np.minimum(layer.end + fade - positions, fade)
            if layer.clip.fades_in:
                share = np.minimum(share, positions - layer.start)
            gain = _ease((share / fade).astype(np.float32))
            part[:] = part * (1 - gain) + sound * gain
        return mixed

    def _read(self, clip: Clip, rate: int, start: int, end: int) -> Frames:
        """`start` and `end` count from the clip's own start, at `rate`."""
        if rate == clip.rate:
            return self._excerpt(clip, start, end)
        import soxr

        # The excerpt begins where both rates have a sample, so that all excerpts join up.
        periods = math.gcd(rate, clip.rate)
        first = max(math.floor((start / rate - _REACH_SECONDS) * periods), 0)
        last = math.ceil((end / rate + _REACH_SECONDS) * periods)
        source = self._excerpt(clip, first * clip.rate // periods, last * clip.rate // periods)
        resampled: Frames = soxr.resample(source, clip.rate, rate, "VHQ")
        return resampled[start - first * rate // periods :][: end - start]

    def _excerpt(self, clip: Clip, start: int, end: int) -> Frames:
        try:
            sound, _ = soundfile.read(
                os.fsencode(self._paths[clip.file]),
                end - start,
                clip.offset + start,
                dtype="float32",
                always_2d=True,
                fill_value=0,
            )
        except soundfile.LibsndfileError:
            raise PlugwireError(f"cannot read the kept input {clip.file}; put it back") from None
        if not np.isfinite(sound).all():
            np.nan_to_num(sound, copy=False, posinf=0, neginf=0)
        return _fitted(sound, self.channels)


def _fitted(sound: Frames, channels: int) -> Frames:
    """As in the core, mono stands in for every channel, and others that it lacks are silent."""
    if sound.shape[1] >= channels:
        return sound[:, :channels]
    padding = [(0, 0), (0, channels - sound.shape[1])]
    return np.pad(sound, padding, "edge") if sound.shape[1] == 1 else np.pad(sound, padding)
