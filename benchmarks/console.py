"""The console's frames in Chromium, drawn without a GPU, on a large rig and on a small one."""

import itertools
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from benchmarks.remotes_rig import served
from benchmarks.report import Options, Row
from playwright.sync_api import Browser, Page

from support.browser import chromium
from support.console import opened
from support.server import Server

_FRAMES = 150
_MOVING = 64
_LANE_SECONDS = 60
_TIME_FRAMES = """async (frames) => {
  const { view } = await import("./automation/view.js");
  const panel = document.querySelector("pw-panel");
  const times = [];
  for (let n = 0; n <= frames; n++) {
    times.push(await new Promise(requestAnimationFrame));
    EACH_FRAME;
  }
  return times;
}"""
# Both turn round, so that the small rig never rests at an end.
_SCROLL = """const room = panel.scrollHeight - panel.clientHeight;
  if (!room) throw new Error("nothing to scroll");
  panel.scrollTop = room - Math.abs(room - ((n * 40) % (2 * room)))"""
_ZOOM = "view.zoom(n % 50 < 25 ? 1.1 : 1 / 1.1)"


class Frames(NamedTuple):
    p95: float
    """Milliseconds from one to the next."""
    work: float
    """Milliseconds of the page's thread for each."""


def _frames(page: Page, each_frame: str = "") -> Frames:
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = devtools.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

    before = busy()
    times = page.evaluate(_TIME_FRAMES.replace("EACH_FRAME", each_frame), _FRAMES)
    return Frames(float(np.percentile(np.diff(times), 95)), (busy() - before) * 1e3 / _FRAMES)


@contextmanager
def _moving(server: Server) -> Iterator[None]:
    """Another remote moves the first controls, 30 times a second."""
    host, done = server.client(), threading.Event()

    def move() -> None:
        for step in itertools.count():
            with host.timed():
                for number in range(_MOVING):
                    host.set("p", f"extra_{number}", (step + number) % 50 / 50)
            if done.wait(1 / 30):
                return

    with ThreadPoolExecutor(1) as thread:
        moving = thread.submit(move)
        try:
            yield
        finally:
            done.set()
        moving.result()


def _controls(browser: Browser, parameters: int) -> dict[str, Frames]:
    with served(parameters) as server, opened(browser, server) as page:
        first = page.locator("[role=slider][aria-label='Extra 0']")
        first.wait_for()
        scrolling = _frames(page, _SCROLL)
        first.evaluate("(control) => control.scrollIntoView()")
        with _moving(server):
            return {"scrolling": scrolling, f"{_MOVING} values changing": _frames(page)}


def _lane(browser: Browser, points: int) -> dict[str, Frames]:
    times = np.linspace(0, _LANE_SECONDS, points)
    values = 0.5 + 0.3 * np.sin(times) + np.random.default_rng(0).uniform(-0.1, 0.1, points)
    with served(plugin="builtin:gain") as server:
        host = server.client()
        host.set_lane("p", "gain", np.column_stack([times, values]).tolist())
        with opened(browser, server) as page:
            # The view fits itself to the lane once that has arrived.
            view = page.evaluate_handle("import('./automation/view.js').then(({view}) => view)")
            while view.evaluate("(view) => view.span") < _LANE_SECONDS:
                page.wait_for_timeout(50)
            zooming = _frames(page, _ZOOM)
            host.play()
            return {"zooming": zooming, "playing": _frames(page)}


def run(options: Options) -> Iterator[Row]:
    with chromium() as browser:
        for job, few, many, measure in [
            ("{:,} parameters", 200, 2000, _controls),
            ("a lane of {:,} points", 100, 100_000, _lane),
        ]:
            small, large = measure(browser, few), measure(browser, many)
            for doing, ours in large.items():
                work, baseline = f"Console, {job.format(many)}, {doing}", small[doing]
                yield Row.at_most(f"{work}: frame, p95; {few}", ours.p95, baseline.p95, "ms", 1.5)
                yield Row.noted(f"{work}: work a frame; {few}", ours.work, "ms", baseline.work)
