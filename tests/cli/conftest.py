"""Sound files, and commands that a test interrupts."""

import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import soundfile

from plugwire.cli import app, log, rigs
from support.server import COMMAND, environment, wait_until


class Outcome(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


@pytest.fixture
def in_process(monkeypatch, capfd):
    """Runs a command without the cost of a new interpreter: in_process(*args) -> Outcome."""
    # The log would take over pytest's own logging for good.
    monkeypatch.setattr(log, "start", lambda: None)

    def run(*args):
        monkeypatch.setattr(sys, "argv", ["plugwire", *map(str, args)])
        capfd.readouterr()
        try:
            return Outcome(app.run(), *capfd.readouterr())
        finally:
            if rigs.start_engine.cache_info().currsize:
                engine = rigs.start_engine().popen
                engine.kill()
                engine.wait()
                rigs.start_engine.cache_clear()

    return run


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def song():
    """Writes song.wav, a 1 kHz sine at half scale, and returns its frames."""

    def write(rate=48000, channels=2, seconds=1):
        wave = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(rate * seconds) / rate)
        frames = np.tile(wave[:, None], channels).astype(np.float32)
        soundfile.write("song.wav", frames, rate, "FLOAT")
        return frames

    return write


@pytest.fixture
def launch():
    """Starts the command without waiting for it, and kills it with the test."""
    with ExitStack() as stack:

        def start(*args, env=None, **options):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
            command = [COMMAND, *map(str, args)]
            process = subprocess.Popen(command, env=environment(env), text=True, **pipes)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def engine_of():
    """The /proc folder of a command's engine, once it has one."""

    def find(process):
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        return Path("/proc", wait_until(lambda: children.read_text().split(), interval=0.001)[0])

    return find
