"""What a sound card is given when the rig is too loud for it."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import ffi, lib

from support.card import FORMATS, RATE, Card
from support.engine import Engine, track
from support.ffmpeg import ffmpeg
from support.server import Server


def from_first_sound(audio):
    return audio[np.abs(audio).max(axis=1).astype(bool).argmax() :]


@pytest.mark.parametrize("sample_format", FORMATS)
def test_an_overload_clips_on_the_card_and_stays_in_the_capture(tmp_path, sample_format):
    wave = 1.1 * np.sin(2 * np.pi * 100 * np.arange(RATE) / RATE)
    wave[RATE // 10 :][:8] = [1, -1, 1.0000001, -1.0000001, 1e5, -1e5, 1e12, -1e12]
    soundfile.write("loud.wav", np.c_[wave, -wave], RATE, "FLOAT")
    flags = ("--plugin", "builtin:gain", "--input", "loud.wav", "--capture", "capture.wav")
    with (
        Card(tmp_path, sample_format) as card,
        Server(*flags, "--rate", RATE, device=card.name, env=card.env),
    ):
        heard = from_first_sound(card.listen(seconds=0.5))
    captured = from_first_sound(soundfile.read("capture.wav")[0])[: len(heard)]
    assert captured.max() == pytest.approx(1e12, rel=1e-3)
    assert {1, -1} <= set(captured[:, 0])
    step = max(2.0 ** (1 - 8 * FORMATS[sample_format][1]), 2**-24)
    assert_allclose(heard, captured.clip(-1, 1), rtol=0, atol=2 * step)


async def test_what_is_not_a_number_reaches_no_card():
    source = np.array([[np.nan, 0.5], [np.inf, -np.inf], [1, -0.25]], np.float32)
    played = np.empty_like(source)
    async with Engine.opened() as engine:
        await engine.arrange(track())
        await engine.service._manager.start_afresh()
        buffers = map(ffi.from_buffer, (source, played))
        lib.pw_portaudio_callback(*buffers, len(source), ffi.NULL, 0, engine.service.audio.c)
    highest = np.nextafter(np.float32(1), np.float32(0))
    assert_array_equal(played, [[0, 0.5], [highest, -highest], [highest, -0.25]])


def test_zamcomp_plays_a_loud_mp3_cleanly_on_an_integer_card(tmp_path):
    # Past the first of the reads between which an MP3 can have holes.
    seconds, rate = 3.2, 44100
    wave = np.sin(2 * np.pi * 100 * np.arange(4 * rate) / rate)
    soundfile.write("song.wav", np.c_[wave, wave] * 1.02, rate, "FLOAT")
    ffmpeg("-i song.wav -q:a 5 song.mp3")
    flags = ("--plugin", "ZamComp", "--input", "song.mp3", "--capture", "capture.wav")
    with (
        Card(tmp_path, "S32_LE") as card,
        Server(*flags, "--rate", RATE, device=card.name, env=card.env),
    ):
        heard = from_first_sound(card.listen(seconds))[RATE // 10 :, 0]
    assert soundfile.read("capture.wav")[0].max() > 1
    # The tone's own steps are 0.0134.
    assert np.abs(np.diff(heard)).max() < 0.016
    cycles = heard[: len(heard) // 480 * 480].reshape(-1, 480)
    assert len(cycles) > 300
    assert cycles.max(axis=1).min() > 0.98
