"""What was heard live is what replays: a capture against a render of the same rig."""

import random

import numpy as np
import pytest
import soundfile

from support import probe
from support.engine import RATE
from support.server import wait_until

# Other climbs in a straight line, so the right channel tells the position.
RULER = [(0, 0), (60, 1)]
LANE = [(0, 0.2), (0.300011, 0.9), (0.300011, 0.1), (0.77777, 0.6), (2, 0.3)]


def perform(host, seed):
    """A finger as it comes, jitter and all; then a typed value, and a wheel with no begin."""
    chance = random.Random(seed)

    def moves(count):
        for _ in range(count):
            due = host.now() + chance.uniform(0, 0.015)
            wait_until(lambda due=due: host.now() > due, interval=0.001)
            yield 0.5 + 0.4 * np.sin(9 * host.now()) + chance.uniform(0, 0.002)

    with host.gesture("p", "level") as knob:
        for value in moves(40):
            knob.set(value)
    host.set("p", "level", 0.05, at=host.now() + 0.1)
    start = host.now() + 0.3
    for step in range(20):
        host.call("edit.perform", slot="p", param="level", value=step / 20, at=start + step / 100)
    return start + 0.6


@pytest.mark.parametrize(
    ("thinning", "lane", "latency"), [(0.001, LANE, 0), (None, [], 0), (None, LANE, 5000)]
)
def test_a_render_nulls_against_the_capture(serve, plugwire, tmp_path, thinning, lane, latency):
    rig, capture, render = (tmp_path / name for name in ("a.plugwire", "live.wav", "again.wav"))
    found = ["--plugin-path", probe.build().parent]
    options = ["--plugin", "late=Probe"] * bool(latency) + ["--plugin", "p=Probe"]
    options += ["--thinning", thinning] * (thinning is not None)
    server = serve(rig, *found, *options, "--capture", capture)
    host = server.client()
    if latency:
        host.set("late", "latency", probe.latency(latency))
        wait_until(lambda: host.rig().tracks[0].slots[0].latency == latency)
    host.set_lane("p", "other", RULER)
    host.set_lane("p", "level", lane)
    host.record()
    end = perform(host, latency)
    wait_until(lambda: host.now() > end)
    host.stop()
    frames = round(host.rig().transport.position * RATE)
    assert len(host.lane("p", "level").points) > 30
    assert server.stop() == 0

    done = plugwire("render", rig, *found, "--seconds", frames / RATE, "--output", render)
    assert done.returncode == 0, done.stderr
    live, again = soundfile.read(capture)[0], soundfile.read(render)[0]
    start = np.argmax(live[:, 1] > 0) - 1
    assert len(again) == frames > RATE / 2
    assert np.ptp(again[:, 0]) > 0.8
    error = np.abs(live[start : start + frames] - again).max()
    print(f"largest difference: {error:.3g}")
    assert error <= 1e-6 + (thinning or 0)
