"""Each job at ten times its usual size, with the usual size as its baseline."""

import statistics
import time
from collections.abc import Callable, Iterator

import numpy as np
from benchmarks.remotes_audience import audience, delays
from benchmarks.remotes_rig import PLUGIN, megabytes, new_rig, processor_seconds, served, start
from benchmarks.remotes_wire import Wire, request
from benchmarks.report import Options, Row
from benchmarks.scaling_take import LEVEL, Performer

from plugwire.engine.__main__ import ROUND_SECONDS
from plugwire.rig import store

Figures = dict[tuple[str, str], float]
"""By what was measured, and its unit."""

# Work that is exactly linear comes out on either side of ten.
_MOST_GROWTH = 12
_REPEATS = 3
_STALL = "the longest stall of another remote"


def _milliseconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return (time.perf_counter() - began) * 1e3


def _usually(work: Callable[[], object]) -> float:
    return statistics.median(_milliseconds(work) for _ in range(_REPEATS))


def _parameters(count: int) -> Figures:
    with served(count, "builtin:gain") as server, Wire(server.port) as wire:
        wire.call("plugins.list")
        idle, question = megabytes(server), request("rig.get")
        loads = [_milliseconds(lambda: wire.call("slot.add", plugin=PLUGIN))]
        figures = {("`rig.get`", "ms"): _usually(lambda: wire.ask(question))}
        figures["added memory", "MB"] = megabytes(server) - idle
        loads += [_milliseconds(lambda: wire.call("slot.add", plugin=PLUGIN)) for _ in range(2)]
        return {("load and save", "ms"): statistics.median(loads), **figures}


def _remotes(count: int) -> Figures:
    with served() as server:
        idle, began = megabytes(server), time.perf_counter()
        with audience(server.port, count) as wires:
            joined, used = time.perf_counter(), processor_seconds(server)
            delay = float(np.percentile(delays(wires, 3), 99))
            return {
                ("connect", "ms"): (joined - began) * 1e3,
                ("processor time for 180 edits", "ms"): (processor_seconds(server) - used) * 1e3,
                ("an edit seen by each, p99", "ms"): delay * 1e3,
                ("added memory", "MB"): megabytes(server) - idle,
            }


def _lane(count: int) -> Figures:
    chance = np.random.default_rng(0)
    points = np.column_stack([np.arange(count) / 100, chance.random(count).round(6)])
    whole = request("automation.set", **LEVEL, points=points.tolist())
    question, middle = request("automation.get", **LEVEL), count / 200

    def edit() -> None:
        point = [middle + 0.5, chance.random()]
        wire.call("automation.set", **LEVEL, start=middle, end=middle + 1, points=[point])

    def set_anew() -> float:
        wire.call("automation.clear", **LEVEL)
        return _milliseconds(lambda: wire.ask(whole))

    def take() -> float:
        performer.record(performer.reports(10))
        return performer.stop()[1] * 1e3

    with new_rig() as rig:
        with start(rig) as server, Wire(server.port) as wire:
            performer, idle = Performer(server, wire), megabytes(server)
            wire.ask(whole)
            figures = {
                ("added memory", "MB"): megabytes(server) - idle,
                ("set and save", "ms"): statistics.median(set_anew() for _ in range(_REPEATS)),
                ("get", "ms"): _usually(lambda: wire.ask(question)),
                ("a small edit, saved", "ms"): _usually(edit),
                (f"ending a take into it, {_STALL}", "ms"): statistics.median(
                    take() for _ in range(_REPEATS)
                ),
            }
        figures["read the file", "ms"] = _usually(lambda: store.read(rig))
        began = time.perf_counter()
        with start(rig):
            figures["start a server on the file", "ms"] = (time.perf_counter() - began) * 1e3
    return figures


def _take(minutes: int) -> Figures:
    with served() as server, Wire(server.port) as wire:
        performer = Performer(server, wire)
        reports = performer.reports(minutes * 60)
        idle, used = megabytes(server), processor_seconds(server)
        performer.record(reports)
        figures = {("processor time to record", "ms"): (processor_seconds(server) - used) * 1e3}
        seconds, stall = performer.stop()
        figures["added memory", "MB"] = megabytes(server) - idle
        if len(wire.call("automation.get", **LEVEL)["points"]) < len(reports):
            raise RuntimeError("the take has lost moves")
    return figures | {
        ("end and save", "ms"): seconds * 1e3,
        (f"ending, {_STALL}", "ms"): stall * 1e3,
    }


def run(options: Options) -> Iterator[Row]:
    for job, usual, measure in [
        ("{:,} parameters", 1000, _parameters),
        ("{} remotes", 32, _remotes),
        ("A lane of {:,} points", 100_000, _lane),
        ("A take of {} minutes", 6, _take),
    ]:
        small, large = measure(usual), measure(10 * usual)
        for (what, unit), ours in large.items():
            work, baseline = f"{job.format(10 * usual)}: {what}; {usual:,}", small[what, unit]
            if what.endswith(_STALL):
                limit = ROUND_SECONDS * 1e3
                yield Row(work, ours, baseline, unit, "under a feed interval", ours < limit)
            else:
                yield Row.at_most(work, ours, baseline, unit, _MOST_GROWTH)
