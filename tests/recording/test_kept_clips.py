"""How clips of kept input are layered, read and replayed, and what happens when files fail."""

import asyncio
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import soxr
from plugwire._core import ffi, lib

from plugwire import library
from plugwire.engine.audio import kept_input
from plugwire.engine.audio.kept_input import KeptInput
from plugwire.engine.ipc.messages import Clip, span_of
from plugwire.rig.link import Tap
from plugwire.rig.model import Document, Model
from plugwire.rig.recording.input_takes import InputTakes

RATE, FADE = 48000, 480


def stored(name, sound, rate=RATE):
    library.folder().mkdir(parents=True, exist_ok=True)
    soundfile.write(library.folder() / name, sound, rate, "FLOAT")


def whole(clips, rate=RATE):
    return np.concatenate(list(KeptInput(tuple(clips)).chunks(rate)))


def test_another_rate_has_no_seams_and_keeps_the_timing():
    sine = np.sin(np.arange(4 * RATE) / 10).astype(np.float32)
    stored("a.wav", sine)
    sound = whole([Clip("a.wav", RATE, 1, RATE, 0, 3 * RATE)], 44100)[:, 0]
    assert not sound[:44100].any()
    expected = soxr.resample(sine, RATE, 44100, "VHQ")[: 3 * 44100]
    np.testing.assert_allclose(sound[44100 : 4 * 44100], expected, atol=1e-5)


def test_a_lost_file_is_named_and_lets_the_earlier_take_through():
    stored("a.wav", np.full(2000, 0.5))
    stored("b.wav", np.ones((2000, 2)), 44100)
    clips = [Clip(name, RATE, 1, 0, 0, 1000) for name in ("a.wav", "b.wav", "../a.wav")]
    (notice,) = KeptInput(tuple(clips)).notices
    assert notice.endswith("b.wav, ../a.wav")
    assert (whole(clips)[:1000] == 0.5).all()


def test_a_replay_holds_only_so_much_and_says_so(monkeypatch):
    monkeypatch.setattr(kept_input, "MOST_BYTES_LIVE", 8 * 60 * RATE)
    stored("a.wav", np.full(2000, 0.5))
    kept = KeptInput(tuple(Clip("a.wav", RATE, 1, start, 0, 1000) for start in (7, 10**12)))
    start, sound = kept.held(RATE, 2)
    assert (start, sound.shape, sound[0].tolist()) == (7, (60 * RATE, 2), [0.5, 0.5])
    assert "a render has all" in kept.notices[0]


def record(pieces, ducked_at=None):
    """Feeds the tap pieces of mono input, each with its positions, where -1 is none."""

    async def take():
        document, shared = Document(Model()), ffi.new("pw_shared *")
        link = SimpleNamespace(input_tap=Tap("input_tap"))
        takes = InputTakes(document, link, None)
        link.input_tap.attach(shared, 3, RATE)
        ring = np.frombuffer(ffi.buffer(shared.input_tap.samples), np.float32)
        for sound, positions in pieces:
            frames = np.column_stack([sound, *np.divmod(positions + 1, lib.PW_STAMP_BASE)])
            frames[positions == ducked_at, 1] += 0.5
            ring[shared.input_tap.written :][: frames.size] = frames.ravel()
            shared.input_tap.written += frames.size
            link.input_tap.tick()
        await takes.close()
        return document

    loop = asyncio.new_event_loop()
    try:
        return loop.run_until_complete(take())
    finally:
        loop.close()


@pytest.mark.parametrize("seed", range(5))
def test_each_position_has_its_last_pass_however_the_tap_is_read(seed):
    chance, start = np.random.default_rng(seed), lib.PW_STAMP_BASE - 3000
    passes = [np.arange(start, start + length) for length in (5000, 5000, 5000, 2000)]
    positions = np.concatenate([*passes, np.full(FADE, -1)])
    sound = chance.uniform(-1, 1, len(positions)).astype(np.float32)
    cuts = np.unique([*chance.integers(1, len(sound), 30), 5000 * (1 + seed % 3)])
    pieces = zip(np.split(sound, cuts), np.split(positions, cuts), strict=True)
    clips = record(pieces).model.kept_input
    assert len(clips) == 2
    first, kept = KeptInput(clips).held(RATE, 1)
    assert (first, len(kept)) == (start, 5000 + FADE)
    assert np.array_equal(kept[:2000, 0], sound[15000:17000])
    assert np.array_equal(kept[2000 + FADE : 5000, 0], sound[12000 + FADE : 15000])


def test_only_what_was_heard_to_fade_in_or_cuts_into_a_sound_fades_in():
    starts = [0, 5000, 5000, 5500, 3000]
    pieces = [(np.ones(1000), np.arange(1000) + start) for start in starts]
    clips = record(pieces, ducked_at=3000).model.kept_input
    fades = {clip.start: clip.fades_in for clip in clips}
    assert fades == {0: False, 5000: False, 5500: True, 3000: True}


def test_a_full_disk_is_a_problem_and_the_rig_claims_only_what_was_written(monkeypatch):
    room = iter([2**30, library.SPARE_BYTES - 1])
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=next(room)))
    document = record((np.ones(RATE), np.arange(RATE) + second * RATE) for second in range(3))
    assert span_of(document.model.kept_input) == (0, 1)
    (problem,) = document.events.problems.values()
    assert "kept for only 1.0 s" in problem.message
