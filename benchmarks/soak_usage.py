"""The memory and descriptors of the server's two processes, and whether they stay flat."""

import os
import statistics
from pathlib import Path
from typing import NamedTuple

# The rig's size wanders, and so does what the allocators keep.
_ALLOWED_GROWTH = {"MB": 10, "descriptors": 2}


class Sample(NamedTuple):
    progress: float
    """From 0 to 1."""
    process: str
    unit: str
    amount: float


def engine_of(server: int) -> int:
    children = Path(f"/proc/{server}/task/{server}/children").read_text().split()
    for child in children:
        if "plugwire.engine" in Path(f"/proc/{child}/cmdline").read_text().split("\0"):
            return int(child)
    raise ProcessLookupError("the server has no engine")


def sample(server: int, progress: float) -> list[Sample]:
    samples = []
    for name, pid in ("control", server), ("engine", engine_of(server)):
        folder = Path(f"/proc/{pid}")
        resident = int((folder / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        descriptors = len(list((folder / "fd").iterdir()))
        samples += [Sample(progress, name, "MB", resident / 1e6)]
        samples += [Sample(progress, name, "descriptors", descriptors)]
    return samples


def report(samples: list[Sample]) -> bool:
    """Prints each quarter's median. Returns whether all stayed flat."""
    flat = bool(samples)
    print(f"{'Median by quarter':20}", *(f"{quarter:7}" for quarter in range(1, 5)), " growth")
    for process, unit in dict.fromkeys((each.process, each.unit) for each in samples):
        own = [each for each in samples if (each.process, each.unit) == (process, unit)]
        quarters = [[s.amount for s in own if int(4 * s.progress) == n] for n in range(4)]
        medians = [statistics.median(amounts or [float("nan")]) for amounts in quarters]
        # The first quarter warms up, and only the last engine lives long enough to show a leak.
        growth = medians[3] - medians[2 if process == "engine" else 1]
        flat &= growth <= _ALLOWED_GROWTH[unit]
        print(f"{process + ' ' + unit:20}", *(f"{m:7.1f}" for m in medians), f"{growth:+7.1f}")
    return flat
