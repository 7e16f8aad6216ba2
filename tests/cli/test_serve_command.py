"""`plugwire serve`, from its first line to its exit status."""

import contextlib
import fcntl
import itertools
import os
import pty
import resource
import signal
import socket
import subprocess
import termios
from pathlib import Path

import numpy as np
import pytest
import soundfile

from plugwire.rig import store
from plugwire_client import Client
from support import probe
from support.server import PATIENCE, wait_until

GAIN = ("--plugin", "builtin:gain")
FREE_PORTS = ("--port", 0, "--osc-port", 0, "--oscquery-port", 0)


def latest_peak():
    """Of the last tenth of a second that was captured, or NaN before there is one."""
    audio, _ = soundfile.read("heard.wav", start=-4800)
    return np.abs(audio).max() if len(audio) >= 4800 else np.nan


def test_oscsend_makes_zamcomp_compress_a_looping_file(serve, song, engine_of):
    song(rate=44100)
    server = serve("--plugin", "ZamComp", "--input", "song.wav", "--capture", "heard.wav")
    engine = engine_of(server.process)
    wait_until(lambda: abs(latest_peak() - 0.5) < 0.02)
    message = ["/param/zamcomp/threshold", "f", "0.4"]
    subprocess.run(["oscsend", "127.0.0.1", str(server.osc_port), *message], check=True)
    wait_until(lambda: 0.001 < latest_peak() < 0.05)
    assert server.stop(signal.SIGINT) == 0
    info = soundfile.info("heard.wav")
    assert (info.samplerate, info.channels, info.subtype) == (48000, 2, "FLOAT")
    assert not engine.exists()


def test_flags_reach_the_rig_and_plugin_prints_stay_out(serve, probe_log):
    slots = ("--plugin", f"first={probe.build()}", "--plugin", "builtin:gain")
    audio = ("--rate", 44100, "--block", 64, "--channels", 4)
    server = serve(*slots, *audio, "--split", 16, "--glide", 0, "--thinning", 0.01)
    rig = server.client().call("rig.get")
    assert (rig["audio"]["glide"], rig["audio"]["thinning"]) == (0, 0.01)
    assert [slot["split"] for slot in rig["tracks"][0]["slots"]] == [16, 16]
    assert server.stop() == 0
    assert server.output.startswith(f"Console  http://127.0.0.1:{server.port}/\n")
    assert server.output.splitlines()[-4:] == [
        "Audio    virtual, 44100 Hz, block 64, 0 in, 4 out",
        "Slot     first: Probe, 13 parameters",
        f"Slot     gain: {rig['tracks'][0]['slots'][1]['plugin']}, 4 parameters",
        "Ready.",
    ]
    assert "hello" not in server.output + server.errors
    assert probe.violations(probe_log) == []


def test_a_mono_file_sounds_on_both_sides(serve, song):
    song(channels=1)
    server = serve(*GAIN, "--input", "song.wav", "--capture", "heard.wav")
    wait_until(lambda: latest_peak() > 0.4)
    assert server.stop() == 0
    audio, _ = soundfile.read("heard.wav")
    assert np.abs(audio).max(axis=0) == pytest.approx([0.5, 0.5], abs=1e-3)


def test_it_says_when_its_engine_is_lost(serve, engine_of):
    server = serve(*GAIN)
    os.kill(int(engine_of(server.process).name), signal.SIGKILL)
    wait_until(lambda: "is being restarted" in server.errors)
    assert server.stop() == 0


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_start_up_is_a_clean_exit(launch, engine_of, how):
    process = launch("serve", "--device", "virtual", *FREE_PORTS)
    engine = engine_of(process)
    process.send_signal(how)
    _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    assert "Traceback" not in errors
    assert not engine.exists()


def test_a_busy_port_spares_the_capture_file(in_process):
    Path("heard.wav").write_text("the first server's")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        flags = ("--port", taken.getsockname()[1], "--capture", "heard.wav")
        result = in_process("serve", "--device", "virtual", *FREE_PORTS[2:], *flags)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert "--port" in line
    assert Path("heard.wav").read_text() == "the first server's"


def captured_frames(name):
    """0 until the header has a length."""
    with contextlib.suppress(soundfile.LibsndfileError):
        return soundfile.info(name).frames % (2**63 - 1)
    return 0


def test_a_killed_capture_is_readable_and_outlives_the_next_run(serve, song, in_process):
    song()
    args = (*GAIN, "--input", "song.wav", "--capture", "show.flac")
    server = serve(*args)
    wait_until(lambda: captured_frames("show.flac") > 12000)
    server.stop(signal.SIGKILL)
    show = Path("show.flac").read_bytes()
    server = serve(*args)
    wait_until(lambda: "show.flac was moved to show.1.flac" in server.errors)
    assert Path("show.1.flac").read_bytes() == show
    result = in_process("render", *GAIN, "--input", "show.1.flac", "--output", "again.wav")
    assert result.returncode == 0, result.stderr
    assert np.abs(soundfile.read("again.wav")[0]).max() == pytest.approx(0.5, abs=1e-3)


def test_a_closed_terminal_is_a_clean_stop(launch, song, user_folders):
    song()
    terminal, its_end = pty.openpty()
    process = launch(
        *("serve", "--device", "virtual", *FREE_PORTS, *GAIN),
        *("--input", "song.wav", "--capture", "show.flac"),
        **dict.fromkeys(("stdin", "stdout", "stderr"), its_end),
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    )
    os.close(its_end)
    with os.fdopen(terminal, errors="replace") as screen:
        lines = list(itertools.takewhile(lambda line: "Ready." not in line, screen))
        with Client(next(line for line in lines if "Console" in line).split()[1]) as host:
            host.set("gain", "pan", 0.125)
        wait_until(lambda: captured_frames("show.flac"))
    assert process.wait(PATIENCE) == 0
    assert any(Path("show.flac").read_bytes()[26:42]), "only a finished file has its MD5"
    assert store.read(*user_folders.rglob("*.plugwire")).param("gain", "pan").value == 0.125


def test_nohup_outlives_a_hang_up_and_a_full_disk_stays_on_show(serve):
    server = serve(*GAIN, "--capture", "show.wav", prefix=["nohup"])
    server.process.send_signal(signal.SIGHUP)
    limit = (Path("show.wav").stat().st_size + 200_000, resource.RLIM_INFINITY)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limit)
    wait_until(lambda: "show.wav stopped" in server.errors)
    (problem,) = server.client().rig().problems
    assert "show.wav stopped" in problem.message
    assert server.stop() == 0
    assert len(soundfile.read("show.wav")[0]) > 20_000
