"""What the machine's LV2 plug-ins cost a listing and a start, once they have been scanned."""

import json
import statistics
import time
from collections.abc import Callable, Iterator

from benchmarks.report import Options, Row

from support import server

_RUNS = 7

Environment = dict[str, object]


def _listing(env: Environment) -> float:
    start = time.monotonic()
    server.run("plugins", env=env, check=True)
    return time.monotonic() - start


def _start(env: Environment) -> float:
    start = time.monotonic()
    with server.Server("--plugin", "ZamCompX2", env=env):
        return time.monotonic() - start


def run(options: Options) -> Iterator[Row]:
    every, none = {"LV2_PATH": None}, {"LV2_PATH": options.folder}
    listed = json.loads(server.run("plugins", "--json", env=every, timeout=600).stdout)["plugins"]
    count = sum(plugin["kind"] == "lv2" for plugin in listed)
    jobs: dict[str, Callable[[Environment], float]] = {
        "`plugwire plugins`": _listing,
        "Start a server with ZamCompX2": _start,
    }
    for work, job in jobs.items():
        runs = [(job(every), job(none)) for _ in range(_RUNS)]
        ours, baseline = map(statistics.median, zip(*runs, strict=True))
        yield Row.at_most(f"{work}, beside {count} LV2 plug-ins; none", ours, baseline, "s", 2)
