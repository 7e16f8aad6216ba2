"""`plugwire record`: records a take on a running server."""

import contextlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

from typer import Option

from plugwire.cli import options, output, remote
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire_client import AsyncClient

_Points = list[list[float]]


def _time(metavar: str, purpose: str) -> object:
    most = options.LONGEST_SECONDS
    return Option(metavar=metavar, min=0, max=most, callback=options.finite, help=purpose)


def record(
    seconds: Annotated[float | None, _time("N", "Stop after so long, not at Ctrl-C.")] = None,
    start: Annotated[float | None, _time("S", "Start at this position, in seconds.")] = None,
    url: remote.Url = None,
) -> None:
    """Record a take in a running server."""
    import asyncio

    async def work(host: "AsyncClient") -> None:
        if await _recording(host):
            raise PlugwireError("a take is running already; stop it first")
        before = await _lanes(host)
        if start is not None:
            await host.locate(start)
        news = host.notifications("transport.changed", "notice")
        # From the call, since its reply waits for the disk while the take runs.
        end = None if seconds is None else asyncio.get_running_loop().time() + seconds
        # A signal ends the take in good order, as the time does.
        with contextlib.suppress(asyncio.CancelledError, TimeoutError):
            await host.record()
            output.warn("Recording; Ctrl-C stops.")
            async with asyncio.timeout_at(end):
                async for method, params in news:
                    if method == "notice":
                        output.warn(params.model_dump()["message"])
                    elif not await _recording(host):
                        break
        # If another remote ended the take by playing on, this only waits for its lanes.
        await (host.play() if await _state(host) == "playing" else host.stop())
        _report(before, await _lanes(host))

    remote.talk(url, work)


async def _state(host: "AsyncClient") -> str:
    return str((await host.call("transport.get"))["state"])


async def _recording(host: "AsyncClient") -> bool:
    return await _state(host) == "recording"


async def _lanes(host: "AsyncClient") -> dict[str, _Points]:
    lanes = {}
    for found in remote.select(await host.rig()):
        if found.param.has_lane:
            lane = await host.call("automation.get", slot=found.slot, param=found.param.key)
            lanes[str(found)] = lane["points"]
    return lanes


def _report(before: dict[str, _Points], after: dict[str, _Points]) -> None:
    changed = {name: lane for name, lane in after.items() if lane != before.get(name)}
    for name, lane in changed.items():
        old = before.get(name, [])
        new = lane[_alike(old, lane) : len(lane) - _alike(old[::-1], lane[::-1])]
        span = f", {new[0][0]:.3f} to {new[-1][0]:.3f} s" if new else ""
        output.say(f"Wrote {name}: {output.counted(len(new), 'new point')}{span}")
    if not changed:
        output.say("Nothing was written; move a parameter in touch, latch or write mode.")


def _alike(old: Iterable[list[float]], new: Iterable[list[float]]) -> int:
    """How many points the two start with in common."""
    same = [first == second for first, second in zip(old, new, strict=False)]
    return [*same, False].index(False)
