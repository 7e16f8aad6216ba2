"""From the start of `plugwire serve` to the demo's first sound at the card, pressing play."""

import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.live_jack import MONITOR, Witness, serve, stage_jack
from benchmarks.report import Options, Row

from support import faults
from support.jack import Jack
from support.server import environment

_RUNS = 5
_IMPORTS = "import numpy, pydantic, websockets, sounddevice"


def peak_megabytes(pid: int) -> float:
    """The most that the process has had resident, or 0 once it has ended."""
    try:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return 0
    return int(found[1]) * 1024 / 1e6 if found else 0


def _jack_megabytes(pid: int) -> float:
    """The JACK server's own shared memory, which its library locks into every client."""
    maps = Path(f"/proc/{pid}/smaps").read_text()
    kilobytes = re.findall(r"/dev/shm/jack.*?\nRss:\s*(\d+)", maps, re.DOTALL)
    return sum(map(int, kilobytes)) * 1024 / 1e6


def _once(options: Options, jack: Jack) -> tuple[float, ...]:
    start = time.monotonic()
    subprocess.run([sys.executable, "-c", _IMPORTS], env=environment(jack.env), check=True)
    imports = time.monotonic() - start
    with Witness(options, jack, MONITOR) as witness:
        start = time.monotonic()
        with serve(jack) as server:
            host = server.client()
            host.play()
            seconds = witness.next_change() - start
            faults.await_blocks(host, 200)
            pids = server.process.pid, faults.engine_pid(server)
            return seconds, imports, sum(map(peak_megabytes, pids)), _jack_megabytes(pids[1])


def run(options: Options) -> Iterator[Row]:
    with stage_jack(128) as jack:
        # The first run fills the caches.
        runs = [_once(options, jack) for _ in range(1 + _RUNS)][1:]
    seconds, imports, megabytes, jacks = map(statistics.median, zip(*runs, strict=True))
    yield Row.at_most(f"Start to the demo's first sound; `{_IMPORTS}`", seconds, imports, "s", 4)
    work = "The demo's two processes, peak memory"
    yield Row.under(f"{work} of their own", megabytes - jacks, 200, "MB")
    yield Row.noted(f"{work} with the JACK server's shared memory", megabytes, "MB")
