"""JACK as it runs on a stage, and a client in C that watches it."""

import select
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from benchmarks.report import Options

from support.jack import Jack, _free_name
from support.server import Server, environment, wait_until

RATE = 48000
MONITOR = "system:monitor_1"
"""Repeats what the card's first channel is sent."""
ZAM = ["ZamEQ2", "ZamComp", "ZamGate", "ZamDynamicEQ", "ZamGEQ31", "ZaMultiComp", "ZamDelay"]
ZAM += ["ZamCompX2"]


@contextmanager
def stage_jack(block: int) -> Iterator[Jack]:
    """Unlike the tests' server it waits for no client, and is real-time where that is allowed."""
    with _free_name() as name:
        jack = Jack(name)
        server = ["jackd", "--name", name, "--realtime", "--realtime-priority", "70"]
        jack.process = subprocess.Popen(
            [*server, "-d", "dummy", "--monitor", "-r", str(RATE), "-p", str(block)],
            env=environment({"JACK_NO_AUDIO_RESERVATION": "1"}),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            wait_until(jack.connections, interval=0.05)
            yield jack
        finally:
            jack.stop()


def serve(jack: Jack, *args: object) -> Server:
    return Server(*args, env=jack.env, device="system")


def zam_rig(options: Options) -> list[object]:
    """The arguments for eight plug-ins that are fed noise for longer than a sustained run."""
    noise = noise_file(options.folder, options.seconds + 30)
    return ["--input", noise, *(f"--plugin={name}" for name in ZAM)]


def noise_file(folder: Path, seconds: float) -> Path:
    path, chance = folder / "noise.wav", np.random.default_rng(1)
    soundfile.write(path, chance.integers(-6000, 6000, round(seconds * RATE), np.int16), RATE)
    return path


class Witness:
    """live_client.c. It either counts late blocks or, given a port, reports changes there."""

    def __init__(self, options: Options, jack: Jack, *port: str) -> None:
        self._process = subprocess.Popen(
            [options.compiled("live_client.c", "-l:libjack.so.0"), *port],
            env=environment(jack.env),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        self.late_blocks()

    def late_blocks(self) -> int:
        """Also skips the changes that have not been read."""
        self._process.stdin.write(b"\n")
        while b"." in (line := self._line()):
            pass
        return int(line)

    def next_change(self) -> float:
        """On the clock of time.monotonic."""
        return float(self._line())

    def _line(self) -> bytes:
        if not select.select([self._process.stdout], [], [], 20)[0]:
            raise TimeoutError("the JACK client has heard nothing")
        return self._process.stdout.readline()

    def __enter__(self) -> "Witness":
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._process.communicate(timeout=10)
        finally:
            self._process.kill()
