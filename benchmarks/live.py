"""Late blocks on JACK while lanes play, remotes edit and a take records.

The baseline is a second JACK server with only an empty C callback. It runs at the same time, so
it bears the same CPU load and the same hiccups of the machine.
"""

import asyncio
import itertools
import json
import math
import statistics
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack, suppress
from functools import partial

from benchmarks.live_jack import Witness, serve, stage_jack, zam_rig
from benchmarks.report import Options, Row
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

from plugwire_client import Client

LANES, REMOTES, EDITS_PER_SECOND = 64, 32, 5000
_Target = dict[str, str]


def _targets(host: Client) -> list[_Target]:
    """The continuous parameters, taken from each slot in turn."""
    by_slot = [
        [
            {"slot": slot.name, "param": param.key}
            for param in slot.parameters
            if param.mode != "off" and not param.step_count
        ]
        for track in host.rig().tracks
        for slot in track.slots
    ]
    return [target for turn in itertools.zip_longest(*by_slot) for target in turn if target]


def _wander(seconds: float, number: int) -> float:
    return 0.5 + 0.15 * math.sin(seconds * (1 + number / 20) + number)


def _message(method: str, **params: object) -> str:
    return json.dumps({"jsonrpc": "2.0", "method": method, "params": params})


async def _drain(link: ClientConnection) -> None:
    # A remote that is dropped fails when it next sends.
    with suppress(ConnectionClosed):
        while True:
            await link.recv(decode=False)


async def _edit(port: int, targets: list[_Target], seconds: float) -> float:
    """Each remote holds one parameter and reads its feed. Returns the edits taken in a second."""
    async with asyncio.TaskGroup() as group, AsyncExitStack() as stack:
        url = f"ws://127.0.0.1:{port}/rpc"
        links = [await stack.enter_async_context(connect(url, proxy=None)) for _ in targets]
        for link, target in zip(links, targets, strict=True):
            group.create_task(_drain(link))
            await link.send(_message("edit.begin", **target))
        start, total = time.monotonic(), round(seconds * EDITS_PER_SECOND)
        for sent in range(total):
            due, number = sent / EDITS_PER_SECOND, sent % len(links)
            if (wait := start + due - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            edit = _message("edit.perform", **targets[number], value=_wander(3 * due, number))
            await links[number].send(edit)
        await asyncio.gather(*[await link.ping() for link in links])
        rate = total / (time.monotonic() - start)
        await asyncio.gather(*(link.close() for link in links))
        return rate


async def _play(
    host: Client, port: int, held: list[_Target], seconds: float
) -> tuple[float, float]:
    """Returns the edits taken in a second, and the mean DSP load."""
    editing, loads = asyncio.create_task(_edit(port, held, seconds)), []
    while (await asyncio.wait([editing], timeout=0.5))[1]:
        loads.append((await asyncio.to_thread(host.call, "engine.stats"))["load"])
    return editing.result(), statistics.mean(loads)


def _measure(options: Options, name: str, block: int, rig: list[object]) -> Iterator[Row]:
    with (
        stage_jack(block) as jack,
        stage_jack(block) as empty,
        serve(jack, "--block", block, *rig) as server,
        Witness(options, jack) as ours,
        Witness(options, empty) as baseline,
    ):
        host = server.client()
        targets = _targets(host)
        held, times = targets[-REMOTES:], [n / 10 for n in range(round(10 * options.seconds) + 50)]
        assert len(targets) >= LANES
        for number, target in enumerate(targets[:LANES]):
            host.set_lane(**target, points=[(t, _wander(t, number)) for t in times])
        for target in held:
            host.set_mode(**target, mode="touch")
        unwritten = [host.lane(**target) for target in held]
        host.locate(0)
        host.record()
        before = ours.late_blocks(), baseline.late_blocks()
        rate, load = asyncio.run(_play(host, server.port, held, options.seconds))
        late, late_empty = ours.late_blocks() - before[0], baseline.late_blocks() - before[1]
        host.stop()
        assert all(host.lane(**t) != lane for t, lane in zip(held, unwritten, strict=True))
        assert not host.call("engine.stats")["restarts"]
    work = f"{name} on JACK, {block} frames"
    burden = f"{options.seconds:g} s of {LANES} lanes, {rate:,.0f} edits/s and a take"
    met = late <= late_empty and rate > 0.97 * EDITS_PER_SECOND
    yield Row(
        f"{work}, late blocks in {burden}; an empty callback", late, late_empty, "", "no more", met
    )
    work += ", mean DSP load"
    yield Row.noted(work, 100 * load, "%") if rig else Row.under(work, 100 * load, 25, "%")


def _zam(block: int, options: Options) -> Iterator[Row]:
    return _measure(options, "8 Zam plug-ins", block, zam_rig(options))


def _demo(options: Options) -> Iterator[Row]:
    return _measure(options, "The demo", 128, [])


PARTS = [partial(_zam, 128), partial(_zam, 64), _demo]
