"""`plugwire render` of ten minutes through ZamEQ2 with eight lanes, as a whole process."""

import contextlib
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import soundfile
from benchmarks import block_peers
from benchmarks.live_jack import noise_file
from benchmarks.report import Options, Row
from benchmarks.start import peak_megabytes

from support.server import COMMAND

_SECONDS, _RUNS = 600, 5


def _time(command: list[object], target: Path) -> float:
    target.unlink(missing_ok=True)
    start = time.monotonic()
    subprocess.run(command, check=True, capture_output=True)
    seconds = time.monotonic() - start
    assert soundfile.info(target).duration == _SECONDS
    return seconds


def _memory(command: list[object]) -> float:
    """The peaks of the process and its children, added up. Watching costs time."""
    peaks: dict[int, float] = {}
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while process.poll() is None:
            with contextlib.suppress(OSError):
                for pid in process.pid, *map(int, children.read_text().split()):
                    peaks[pid] = peak_megabytes(pid) or peaks.get(pid, 0)
            time.sleep(0.005)
    return sum(peaks.values())


def run(options: Options) -> Iterator[Row]:
    source = noise_file(options.folder, _SECONDS)
    lanes, target = options.folder / "lanes.csv", options.folder / "out.wav"
    with lanes.open("w") as file:
        file.write("time,param,value\n")
        for parameter in block_peers.PARAMETERS:
            for moment, value in zip(*block_peers.lane(parameter, _SECONDS), strict=True):
                file.write(f"{moment},{parameter},{value:.6f}\n")
    ours = [COMMAND, "render", "--plugin", block_peers.BUNDLE, "--block", str(block_peers.BLOCK)]
    ours += ["--input", source, "--automation", lanes, "--output", target]
    script = [sys.executable, "-P", block_peers.__file__, "render", source, target]
    # The first run fills the caches.
    runs = [(_time(ours, target), _time(script, target)) for _ in range(1 + _RUNS)][1:]
    work = "`render` of 10 minutes with 8 lanes"
    yield Row.at_most(f"{work}; a pedalboard script", *map(min, zip(*runs, strict=True)), "s", 0.5)
    megabytes = _memory(ours)
    yield Row(
        f"{work}, peak memory", megabytes, _memory(script), "MB", "under 150 MB", megabytes < 150
    )
