"""Recording and playback through a real server."""

import json
import signal
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from websockets.sync.client import connect

from plugwire.automation.lane import Lane
from plugwire.remote.rpc.connection import PING_SECONDS, PONG_SECONDS
from plugwire_client import Client, ClientError
from support import probe
from support.engine import RATE
from support.server import wait_until

FLAT = [(0, 0.25)]
LEVEL = {"slot": "p", "param": "level"}


def record(host):
    """Returns the `at` of position 0."""
    host.record()
    transport = host.rig().transport
    return transport.time - transport.position


def reach(host, at):
    wait_until(lambda: host.now() > at)


def curve(host, *times, param="level"):
    lane = Lane.of(host.lane("p", param).points)
    return [lane.value_at(time, False) for time in times]


def await_value(feed, value):
    changes = (change for _, params in feed for change in params.changes)
    return next(c for c in changes if c.param == probe.LEVEL and c.value == approx(value))


@pytest.mark.parametrize(
    ("mode", "expected", "mode_after"),
    [
        ("off", [0.25, 0.25, 0.25], "off"),
        ("read", [0.25, 0.25, 0.25], "read"),
        ("touch", [0.75, 0.25, 0.25], "touch"),
        ("latch", [0.75, 0.75, 0.25], "latch"),
        ("write", [0.75, 0.75, 0.25], "touch"),
    ],
)
def test_each_mode_writes_its_part_by_the_time_stop_returns(host, mode, expected, mode_after):
    host.set_lane("p", "level", FLAT)
    host.set_mode("p", "level", mode)
    zero = record(host)
    at = host.now() + 0.15
    with host.timed(at), host.gesture("p", "level") as knob:
        knob.set(0.75)
        knob.set(0.75, at=at + 0.05)
    reach(host, at + 0.15)
    host.stop()
    assert curve(host, at - zero + 0.04, at - zero + 0.12, 1000) == expected
    assert host.lane("p", "level").mode == mode_after


def test_a_release_glides_back_and_every_remote_is_told(studio, host):
    host.set_lane("p", "level", FLAT)
    with Client(studio.server.url) as other:
        feeds = [each.notifications("params.changed", timeout=30) for each in (host, other)]
        writing = other.notifications("automation.writing", timeout=30)
        host.record()
        with host.gesture("p", "level") as knob:
            knob.set(0.75)
            assert all(await_value(feed, 0.75) for feed in feeds)
            first, second = next(writing).params, next(writing).params
        assert all(await_value(feed, 0.25).origin == "automation" for feed in feeds)
    host.stop()
    assert (second.slot, second.param, second.value) == ("p", probe.LEVEL, 0.75)
    assert first.start == second.start < first.position <= second.position
    points = host.lane("p", "level").points
    (left, high), (back, low) = [pair for pair in pairwise(points) if pair[0][1] == 0.75][-1]
    assert (back - left, high, low) == approx((0.05, 0.75, 0.25), abs=1e-3)


def test_a_script_may_schedule_a_performance_and_leave(studio, host):
    host.set_lane("p", "level", FLAT)
    zero = record(host)
    frame = round((host.now() + 1 - zero) * RATE)
    with Client(studio.server.url) as script, script.timed():
        for step in range(5):
            at = zero + frame / RATE + step / 10
            script.call("edit.perform", **LEVEL, value=0.5 + step / 10, at=at)
            script.set("p", "steps", (step + 1) % 2, at=at)
    reach(host, at + 0.1)
    host.stop()
    jumps = [time * RATE for time, _ in host.lane("p", "steps").points[1:]]
    assert jumps == approx([frame + step * RATE / 10 for step in range(5)], abs=1e-6)
    # Values 100 ms apart are one gesture, with none of the old lane between them.
    between = frame / RATE + np.arange(0.005, 0.4, 0.001)
    assert min(curve(host, *between)) == approx(0.5, abs=0.001)
    assert curve(host, 1000) == [0.25]


def test_the_edits_of_a_batch_land_on_one_sample(host):
    host.record()
    with host.timed():
        host.set("p", "level", 1)
        host.set("p", "other", 1)
    host.stop()
    assert host.lane("p", "level").points[0][0] == host.lane("p", "other").points[0][0]


def test_a_second_remote_takes_over_only_with_a_begin(studio, host):
    with Client(studio.server.url, name="second") as other, host.gesture("p", "level") as knob:
        knob.set(0.1)
        with pytest.raises(ClientError, match="holds p/level"):
            other.set("p", "level", 0.9)
        other.call("edit.end", **LEVEL)
        assert other.get("p", "level").holder not in (None, "second")
        with other.gesture("p", "level") as second:
            second.set(0.8)
            with pytest.raises(ClientError, match="second holds"):
                knob.set(0.2)
            studio.hears(0.8)
    assert host.get("p", "level").holder is None


def test_a_dead_link_lets_go_and_a_still_finger_does_not(studio, host):
    assert PING_SECONDS + PONG_SECONDS < 5
    holds = "import sys, plugwire_client as c; host = c.Client(sys.argv[1]);"
    holds += "host.call('edit.begin', slot='p', param='level'); input()"
    command = [sys.executable, "-c", holds, studio.server.url]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as child, host.gesture("p", "other"):
        try:
            wait_until(lambda: host.get("p", "level").holder)
            child.send_signal(signal.SIGSTOP)
            wait_until(lambda: not host.get("p", "level").holder, interval=0.1)
        finally:
            child.kill()
        assert host.get("p", "other").holder


def test_presets_programs_and_answers_to_playback_record_nothing(studio, host):
    preset = studio.call("slot.get_preset", slot="p")["data"]
    host.record()
    studio.call("slot.set_program", slot="p", program="Loud")
    studio.hears(0.875, 0.75)
    studio.call("slot.set_preset", slot="p", data=preset)
    studio.hears(0.5, 0)
    host.set("p", "action", probe.action("echo"))
    position = host.rig().transport.position
    host.set_lane("p", "level", [(position, 0.1), (position + 0.3, 0.6)])
    studio.hears(0.6, 0.6)
    host.stop()
    assert len(host.lane("p", "level").points) == 2
    assert host.lane("p", "other").points == host.lane("p", "steps").points == []


def test_a_batch_that_stops_a_take_reads_the_lane_with_it(studio, host):
    host.record()
    with host.gesture("p", "level") as knob:
        knob.set(0.125)
        studio.hears(0.125, 0)
        calls = [("transport.stop", {}), ("automation.get", LEVEL)]
        batch = [{"jsonrpc": "2.0", "id": name, "method": name, "params": p} for name, p in calls]
        with connect(f"ws://127.0.0.1:{studio.server.port}/rpc", proxy=None) as link:
            link.send(json.dumps(batch))
            replies = next(m for m in map(json.loads, link) if isinstance(m, list))
    assert replies[1]["result"]["points"][-1][1] == 0.125


def test_a_preset_outranks_the_edits_that_followed_a_program(studio, host):
    preset = studio.call("slot.get_preset", slot="p")["data"]
    studio.call("slot.set_program", slot="p", program="Loud")
    studio.hears(0.875, 0.75)
    # This one changes nothing, so the engine never confirms it.
    host.set("p", "level", 0.875)
    studio.call("slot.set_preset", slot="p", data=preset)
    assert host.get("p", "level").value == 0.5
    studio.hears(0.5, 0)


@pytest.mark.parametrize("action", ["edit", "perform only"])
def test_the_plugins_own_gestures_are_recorded(studio, host, action):
    host.record()
    # Edits just after a load are taken for part of it.
    wait_until(lambda: host.rig().transport.position > 0.6)
    host.set("p", "action", probe.action(action))
    studio.hears(0.75)
    host.stop()
    assert curve(host, 0, 1000) == [0.5, 0.75]


def test_playback_chases_and_ends_on_the_final_value_and_text(studio, host):
    host.set_lane("p", "level", [(0, 0), (10, 1), (10.2, 0.123)])
    feed = host.notifications("params.changed", timeout=30)
    host.locate(4)
    assert await_value(feed, 0.4).origin == "automation"
    host.set("p", "level", 0.9)
    studio.hears(0.9)
    host.locate(10)
    await_value(feed, 1)
    host.play()
    final = await_value(feed, 0.123)
    assert (final.value, final.text) == (0.123, host.get("p", "level").text)
    assert "12" in final.text


def test_a_take_over_a_loop_and_a_locate_is_one_step_of_undo(studio, host):
    host.set_lane("p", "level", FLAT)
    studio.call("transport.set_loop", start=0, end=0.2)
    with host.gesture("p", "level") as knob:
        knob.set(0.75)
        host.record()
        reach(host, host.now() + 0.3)
        host.locate(100)
        reach(host, host.now() + 0.05)
        host.stop()
    times = (0.01, 0.199, 0.225, 0.251, 99.949, 99.975, 100.01, 1000)
    expected = (0.75, 0.75, 0.5, 0.25, 0.25, 0.5, 0.75, 0.25)
    assert curve(host, *times) == approx(expected, abs=0.001)
    take = host.lane("p", "level").points
    studio.call("history.undo")
    assert host.lane("p", "level").points == FLAT
    studio.call("history.redo")
    assert host.lane("p", "level").points == take


def test_a_slot_removed_in_a_take_comes_back_with_its_part(studio, host):
    host.record()
    host.set("p", "level", 0.75)
    studio.call("slot.remove", slot="p")
    host.stop()
    studio.call("history.undo")
    assert curve(host, 0, 1000) == [0.5, 0.75]
    studio.call("history.undo")
    assert host.lane("p", "level").points == []
    studio.call("history.redo")
    assert curve(host, 0, 1000) == [0.5, 0.75]


@pytest.mark.parametrize("mode", ["touch", "latch"])
def test_a_reload_leaves_no_hole_in_a_take(studio, host, mode):
    host.set_lane("p", "level", FLAT)
    host.set_mode("p", "level", mode)
    host.record()
    studio.call("edit.begin", **LEVEL)
    host.set("p", "level", 0.75)
    if mode == "latch":
        studio.call("edit.end", **LEVEL)
    studio.hears(0.75)
    start = host.rig().transport.position
    studio.call("slot.reload", slot="p")
    studio.hears(0.75)
    reach(host, host.now() + 0.1)
    end = host.rig().transport.position
    host.stop()
    assert set(curve(host, *np.arange(start, end, 0.001))) == {0.75}


def test_sigterm_finishes_the_take(serve, tmp_path):
    rig = tmp_path / "a.plugwire"
    server = serve(rig, "--plugin", "p=builtin:gain")
    host = server.client()
    host.set_mode("p", "gain", "write")
    host.record()
    host.call("edit.begin", slot="p", param="gain")
    host.set("p", "gain", 0.125)
    reach(host, host.now() + 0.02)
    assert server.stop() == 0
    lane = serve(rig).client().lane("p", "gain")
    assert (lane.mode, lane.points[-1][1]) == ("touch", 0.125)


def test_a_lane_edit_in_a_take_is_undone_in_its_turn(studio, host):
    host.set_lane("p", "level", FLAT)
    host.record()
    host.set("p", "level", 0.75)
    studio.hears(0.75)
    host.locate(100)
    host.set_lane("p", "level", [(50, 1)], start=50, end=50.5)
    host.set("p", "level", 0.5)
    studio.hears(0.5)
    host.stop()
    whole = host.lane("p", "level").points
    for expected in [{0.25, 0.75, 1}, {0.25, 0.75}, {0.25}]:
        studio.call("history.undo")
        assert {0.25, 0.5, 0.75, 1} & set(dict(host.lane("p", "level").points).values()) == expected
    for _ in range(3):
        studio.call("history.redo")
    assert host.lane("p", "level").points == whole


def test_a_take_is_not_left_behind_in_a_slot_that_is_replaced_by_its_like(studio, host):
    host.record()
    host.set("p", "level", 0.75)
    with pytest.raises(ClientError, match="take is running"):
        studio.call("slot.replace", slot="p", plugin="Probe")
    studio.hears(0.75)
    studio.call("slot.replace", slot="p", plugin="builtin:gain")
    host.stop()
    studio.call("history.undo")
    assert curve(host, 1000) == [0.75]
