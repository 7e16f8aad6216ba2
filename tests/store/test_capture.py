"""Captures: earlier files stay, and each file is readable whenever the server ends."""

import asyncio
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from plugwire._core import ffi, lib

from plugwire.engine.audio import files
from plugwire.engine.ipc.messages import AudioReport
from plugwire.errors import PlugwireError
from plugwire.rig.link.tap import Tap
from plugwire.rig.model.events import Events, Notice
from plugwire.rig.recording import capture_file
from plugwire.rig.recording.capture import Capture

RATE = 48000
NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (2 * RATE, 2)).astype(np.float32)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def capture(name, told=None, **options):
    events = Events()
    events.listen(lambda event: told.append(event.message) if isinstance(event, Notice) else None)
    audio, tap = AudioReport("", RATE, 128, 0, 2), SimpleNamespace(rate=RATE)
    return Capture(Path(name), None, audio, tap, events, **options)


def put(*names):
    for name in names:
        Path(name).write_text(name)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


async def test_an_earlier_recording_moves_with_its_parts():
    put("show.wav", "show-2.wav", "show.1.wav", "show-3.wav")
    recording = capture("show.wav", told := [], input_file=Path("show-3.wav"))
    async with recording.starting():
        pass
    await recording.close()
    assert {name: text for name, text in contents().items() if name != "show.wav"} == {
        "show.1.wav": b"show.1.wav",
        "show.2.wav": b"show.wav",
        "show.2-2.wav": b"show-2.wav",
        "show-3.wav": b"show-3.wav",
    }
    assert "show.wav was moved to show.2.wav" in told[0]


@pytest.mark.parametrize("earlier", [(), ("show.wav", "show-2.wav", "show.htk")])
async def test_a_start_that_fails_moves_nothing(earlier):
    put(*earlier)
    before = contents()
    with pytest.raises(PlugwireError, match="cannot hold"):
        capture("show.htk")
    with pytest.raises(ZeroDivisionError):
        async with capture("show.wav").starting():
            raise ZeroDivisionError
    assert contents() == before


async def test_a_link_is_written_through():
    put("real.wav")
    Path("show.wav").symlink_to("real.wav")
    await capture("show.wav").close()
    assert Path("real.1.wav").read_text() == "real.wav"
    assert soundfile.info("real.wav").samplerate == RATE


async def test_parts_join_without_a_gap_and_empty_no_file(monkeypatch):
    monkeypatch.setitem(capture_file._LARGEST_BYTES, "WAV", 300_000)
    put("show-2.wav")
    recording = capture("show.wav", told := [])
    for frames in np.split(NOISE, 60):
        recording.write(frames)
    await recording.close()
    parts = [soundfile.read(f"show{n}.wav", dtype="float32")[0] for n in ("", "-2", "-3")]
    assert np.array_equal(np.concatenate(parts), NOISE)
    assert Path("show-2.1.wav").read_text() == "show-2.wav"
    assert "goes on in show-3.wav" in told[-1]


async def test_a_deleted_capture_goes_on_in_a_new_file():
    recording = capture("show.wav", told := [])
    Path("show.wav").unlink()
    recording.write(NOISE)
    await recording.close()
    await asyncio.sleep(0)
    assert soundfile.info("show-2.wav").frames == len(NOISE)
    assert "deleted or replaced" in told[0]


@pytest.mark.parametrize(
    "ending", ["wav", "aiff", "flac", "ogg", "mp3", "caf", "w64", "rf64", "au"]
)
def test_a_file_that_was_never_closed_is_readable(ending):
    path = Path(f"open.{ending}")
    file = capture_file.CaptureFile(path, RATE, 2, files.output_format(path, None))
    for frames in np.split(NOISE, 60):
        file.write(frames)
    killed = Path(shutil.copy(path, f"killed.{ending}"))
    file.close()
    audio = soundfile.read(killed, dtype="float32")[0]
    assert len(audio) == pytest.approx(len(NOISE), abs=0.4 * RATE)
    if ending not in ("ogg", "mp3"):
        np.testing.assert_allclose(audio, NOISE[: len(audio)], atol=1e-6)
    assert soundfile.info(path).frames == len(NOISE)


def test_an_hour_that_was_missed_is_told_and_takes_no_memory(monkeypatch):
    shared, written, heard, gaps = ffi.new("pw_shared *"), [0], [], []
    core = SimpleNamespace(PW_TAP_SIZE=lib.PW_TAP_SIZE, pw_tap_written=lambda _: written[0])
    monkeypatch.setattr("plugwire.rig.link.tap.lib", core)
    tap = Tap()
    tap.on_gap = gaps.append
    tap.add(heard.append)
    tap.attach(shared, 2, RATE)
    written[0] = 3600 * RATE * 2
    tap.tick()
    assert sum(map(len, heard)) == 3600 * RATE
    assert gaps == [3600 - len(heard[-1]) / RATE]
    assert len({id(frames.base) for frames in heard}) == 2
