"""`plugwire render`, judged by the files that it writes."""

import contextlib
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support import probe
from support.server import COMMAND, PATIENCE, wait_until

GAIN = ("render", "--plugin", "builtin:gain", "--output", "out.wav")
# A child starts with its parent's peak, so the parent must be smaller than pytest.
PEAK_KILOBYTES = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def rendered(result):
    assert result.returncode == 0, result.stderr
    assert result.stdout == ""
    return soundfile.read("out.wav", always_2d=True)


def test_an_output_that_is_a_link_stays_one(in_process):
    Path("takes").mkdir()
    Path("out.wav").symlink_to("takes/latest.wav")
    assert len(rendered(in_process(*GAIN, "--seconds", "0.1"))[0]) == 4800
    assert Path("out.wav").is_symlink()
    assert [path.name for path in Path("takes").iterdir()] == ["latest.wav"]


def test_a_lane_makes_zamcomp_compress(in_process, song):
    song(seconds=2)
    Path("lanes.csv").write_text("time,param,value\n1,threshold,1\n1,threshold,0.4\n")
    flags = ("--input", "song.wav", "--automation", "lanes.csv", "--output", "out.wav")
    audio, _ = rendered(in_process("render", "--plugin", "ZamComp", *flags))
    assert len(audio) == 96000
    assert np.abs(audio[24000:47000]).max() == pytest.approx(0.5, abs=0.01)
    assert np.abs(audio[72000:]).max() < 0.05


@pytest.mark.parametrize("flags", [("--block", 37), ("--block", 4096, "--split", 32)])
def test_the_probe_hears_the_curve_of_a_csv_file(plugwire, probe_log, user_folders, flags):
    points = [(0, 0.25), (0.1, 1), (0.2, 0.5), (0.2, 0), (0.5, 0.75)]
    rows = "".join(f"{time},p,level,{value}\n" for time, value in points)
    Path("lanes.csv").write_text(f"time,slot,param,value\n{rows}")
    files = ("--automation", "lanes.csv", "--output", "out.wav")
    result = plugwire("render", "--plugin", f"p={probe.build()}", *files, *flags)
    audio, rate = rendered(result)
    times = np.arange(24000) / rate
    before, after = np.transpose(points[:3]), np.transpose(points[3:])
    ideal = np.where(times < 0.2, np.interp(times, *before), np.interp(times, *after))
    assert np.abs(audio[:, 0] - ideal).max() < 1e-6
    assert probe.violations(probe_log) == []
    assert result.stderr == ""
    assert "says hello" in (user_folders / "state/plugwire/log/plugwire.log").read_text()


def test_mono_input_is_resampled_and_stays_mono(in_process, song):
    ideal = song(rate=48000, channels=1)
    song(rate=44100, channels=1)
    audio, rate = rendered(in_process(*GAIN, "--input", "song.wav", "--rate", 48000, "--bits", 24))
    assert (rate, audio.shape) == (48000, (48000, 1))
    assert soundfile.info("out.wav").subtype == "PCM_24"
    assert np.abs(audio - ideal)[1000:-1000].max() < 1e-4


def test_the_output_may_have_the_longest_name(in_process):
    name = "n" * 251 + ".wav"
    assert in_process(*GAIN[:-1], name, "--seconds", 0.5) == (0, "", "")
    assert [soundfile.info(path).frames for path in Path().iterdir()] == [24000]


def test_it_needs_no_log_folder(plugwire, song):
    frames = song(rate=44100)
    blocked = {"XDG_STATE_HOME": Path("song.wav").absolute()}
    result = plugwire(*GAIN, "--input", "song.wav", env=blocked)
    audio, rate = rendered(result)
    assert (rate, result.stderr) == (44100, "")
    assert np.abs(audio - frames).max() < 1e-6


def test_memory_does_not_grow_with_the_file():
    def peak_megabytes(seconds):
        with soundfile.SoundFile("song.wav", "w", 48000, 2, "PCM_16") as file:
            for _ in range(seconds):
                file.write(np.full((48000, 2), 1000, np.int16))
        command = [COMMAND, *GAIN, "--input", "song.wav", "--block", "4096", "--bits", "16"]
        # The figure covers the engine too, since the command waits for it.
        peak = subprocess.check_output([sys.executable, "-c", PEAK_KILOBYTES, *command])
        assert soundfile.info("out.wav").frames == seconds * 48000
        return int(peak) / 1024

    # Five minutes are 110 MB of samples.
    assert peak_megabytes(300) < peak_megabytes(2) + 20


@pytest.mark.parametrize("victim", ["command", "engine"])
def test_an_interrupted_render_leaves_the_folder_as_it_was(launch, engine_of, victim):
    Path("out.wav").write_text("an earlier render")
    process = launch(*GAIN, "--seconds", 100_000, "--block", 16)
    engine = engine_of(process)
    wait_until(lambda: len(list(Path().iterdir())) > 1)
    if victim == "command":
        process.send_signal(signal.SIGINT)
    else:
        os.kill(int(engine.name), signal.SIGKILL)
    _, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors.count("\n")) == ((130, 0) if victim == "command" else (1, 1))
    assert [path.read_text() for path in Path().iterdir()] == ["an earlier render"]
    assert not engine.exists()


def test_a_terminal_gets_a_progress_bar(launch):
    ours, theirs = pty.openpty()
    process = launch(*GAIN, "--seconds", 1, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.wait(PATIENCE) == 0
    assert b"100%" in shown
