"""An engine that is killed blames nobody, and takes nothing with it."""

import json
import os
import signal
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
from websockets.sync.client import connect

from plugwire.automation.lane import Lane
from support import probe
from support.faults import (
    TROUBLEMAKER,
    await_blocks,
    crashed,
    engine_pid,
    kill_engine,
    rebuilding,
    stat,
)
from support.server import wait_until
from support.studio import studio


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with studio(tmp_path_factory.mktemp("stage"), "--plugin", "p=Probe", audio=None) as stage:
        yield stage


@pytest.fixture
def host(stage):
    yield stage.host
    assert crashed(stage.host) == []
    stage.host.stop()
    stage.host.locate(0)
    for key in ("level", "other"):
        stage.call("automation.clear", slot="p", param=key)
        stage.host.set_mode("p", key, "touch")
    stage.call("transport.set_loop")


def pass_time(host, seconds):
    goal = host.now() + seconds
    wait_until(lambda: host.now() > goal)


def send_unanswered(stage, method, done, **params):
    """For a call whose reply would wait for a stopped engine. `done` tells that it has acted."""
    with connect(f"ws://127.0.0.1:{stage.server.port}/rpc", close_timeout=0) as link:
        link.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}))
        wait_until(done)


def locate_unanswered(stage, position):
    def done():
        return stage.host.rig().transport.position == position

    send_unanswered(stage, "transport.locate", done, position=position)


@contextmanager
def unheard(stage):
    """The engine hears nothing of what is done inside, tells nothing, and is then killed."""
    with rebuilding(stage.host):
        os.kill(engine := engine_pid(stage.server), signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(engine, signal.SIGKILL)


@contextmanager
def in_the_gap(stage):
    """What is done inside comes after one engine's loss, and before the next one plays."""
    with rebuilding(stage.host):
        os.kill(lost := engine_pid(stage.server), signal.SIGKILL)
        wait_until(lambda: engine_pid(stage.server) != lost)
        os.kill(engine := engine_pid(stage.server), signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(engine, signal.SIGCONT)


def set_and_mirror(host, **values):
    for key, value in values.items():
        host.set("p", key, value)
    wait_until(lambda: all(host.get("p", key).value == value for key, value in values.items()))


@pytest.fixture
def overruled(stage, host):
    """Both lanes say 0.25, and edits made while stopped say 0.75."""
    for key in ("level", "other"):
        host.set_lane("p", key, [(0, 0.25)])
    set_and_mirror(host, level=0.75, other=0.75)


def test_edits_before_during_and_after_the_gap_all_sound(stage, host):
    engine = engine_pid(stage.server)
    with connect(f"ws://127.0.0.1:{stage.server.port}/listen", max_queue=None) as listener:
        with rebuilding(host):
            os.kill(engine, signal.SIGSTOP)
            host.set("p", "level", 0.125)
            host.set("p", "steps", 1, at=host.now() + 1.5)
            pass_time(host, 1.2)
            os.kill(engine, signal.SIGKILL)
            wait_until(lambda: engine_pid(stage.server) != engine)
            host.set("p", "other", 0.625)
            host.set("p", "angle", plain=90)
        stage.hears(0.125, 0.625)
        wait_until(lambda: abs(np.frombuffer(listener.recv(30), "<i2")[-1] - 20480) < 4)
    wait_until(lambda: (host.get("p", "steps").value, host.get("p", "angle").value) == (1, 0.25))


def test_a_program_that_was_never_heard_is_picked_again(stage, host):
    with unheard(stage):
        # A reply to it would wait for the stopped plug-in's state.
        pick = {"method": "slot.set_program", "params": {"slot": "p", "program": "Loud"}}
        with connect(f"ws://127.0.0.1:{stage.server.port}/rpc", max_queue=None) as link:
            for call in pick, {"method": "clock.get", "id": 1}:
                link.send(json.dumps({"jsonrpc": "2.0", **call}))
            next(message for message in map(json.loads, link) if "id" in message)
    stage.hears(0.875, 0.75)


def test_a_lane_that_was_never_heard_outranks_an_older_value(stage, host):
    set_and_mirror(host, level=0.75, other=0.75)
    with unheard(stage):
        lane = {"slot": "p", "param": "level", "points": [[0, 0.25]]}
        send_unanswered(stage, "automation.set", lambda: host.lane("p", "level").points, **lane)
    stage.hears(0.25, 0.75)


@pytest.mark.parametrize("outage", [unheard, in_the_gap])
def test_a_locate_ends_the_edits_before_it_and_no_later_one(stage, host, overruled, outage):
    with outage(stage):
        host.set("p", "level", 0.5)
        locate_unanswered(stage, 1)
        host.set("p", "other", 0.625)
    stage.hears(0.25, 0.625)


@pytest.mark.parametrize("outage", [unheard, in_the_gap])
def test_a_play_ends_edits_though_a_stop_follows(stage, host, overruled, outage):
    def state():
        return host.rig().transport.state

    with outage(stage):
        host.set("p", "level", 0.5)
        send_unanswered(stage, "transport.play", lambda: state() == "playing")
        send_unanswered(stage, "transport.stop", lambda: state() == "stopped")
    stage.hears(0.25, 0.25)


def test_a_lane_that_is_switched_off_and_on_ends_an_edit(stage, host, overruled):
    with unheard(stage):
        for mode in ("off", "read"):
            host.set_mode("p", "level", mode)
    stage.hears(0.25, 0.75)


def test_a_hand_that_has_not_moved_holds_what_the_lane_gave_it(stage, host, overruled):
    with ExitStack() as hand:
        with unheard(stage):
            locate_unanswered(stage, 1)
            hand.enter_context(host.gesture("p", "level"))
        stage.hears(0.25, 0.25)


def test_an_edit_outlasts_one_loss_after_another(stage, host, overruled):
    for _ in range(2):
        kill_engine(stage.server, host)
        stage.hears(0.75, 0.75)


def test_a_value_typed_during_playback_lasts_until_the_lanes_next_point(stage, host):
    host.set_lane("p", "level", [(0, 0.25), (1000, 0.25)])
    host.set_lane("p", "other", [(0, 0.25)])
    host.play()
    host.set("p", "level", 0.75)
    stage.hears(0.75, 0.25)
    kill_engine(stage.server, host)
    stage.hears(0.75, 0.25)


def test_lanes_modes_position_loop_and_hands_survive(stage, host):
    for key in ("level", "other"):
        host.set_lane("p", key, [(0, 0.25)])
    host.set_mode("p", "level", "read")
    host.call("transport.set_loop", start=100, end=200)
    host.locate(150)
    host.set("p", "level", 0.875)
    kill_engine(stage.server, host)
    stage.hears(0.875, 0.25)
    host.play()
    with host.gesture("p", "other") as knob:
        knob.set(0.5)
        kill_engine(stage.server, host)
        stage.hears(0.25, 0.5)
    stage.hears(0.25, 0.25)
    transport = host.rig().transport
    assert (transport.state, host.lane("p", "level").mode) == ("playing", "read")
    assert 150 < transport.position < transport.loop.end == 200


def test_a_latched_value_stays_after_the_take_as_it_does_with_no_loss(stage, host):
    host.set_lane("p", "level", [(0, 0.25)])
    host.set_mode("p", "level", "latch")
    host.set("p", "other", 0.5)
    host.record()
    with host.gesture("p", "level") as knob:
        knob.set(0.75)
        stage.hears(0.75, 0.5)
    host.stop()
    stage.hears(0.75, 0.5)
    kill_engine(stage.server, host)
    stage.hears(0.75, 0.5)


def test_a_take_goes_on_with_no_hole_and_is_one_step(stage, host):
    for key, mode in (("level", "touch"), ("other", "latch")):
        host.set_lane("p", key, [(0, 0.25)])
        host.set_mode("p", key, mode)
    host.record()
    with host.gesture("p", "level") as knob:
        knob.set(0.75)
        host.set("p", "other", 0.75)
        stage.hears(0.75, 0.75)
        start = host.rig().transport.position
        kill_engine(stage.server, host)
        end = host.rig().transport.position
        await_blocks(host, 40)
    host.stop()
    for key in ("level", "other"):
        lane = Lane.of(host.lane("p", key).points)
        assert {lane.value_at(time, False) for time in np.arange(start, end, 1 / 48000)} == {0.75}
    host.call("history.undo")
    assert [host.lane("p", key).points for key in ("level", "other")] == [[(0, 0.25)]] * 2


def test_a_stopped_server_blames_nobody_when_it_goes_on(stage, host):
    restarts, pids = stat(host, "restarts"), [stage.server.process.pid, engine_pid(stage.server)]
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    pass_time(host, 1.6)
    for pid in pids:
        os.kill(pid, signal.SIGCONT)
    await_blocks(host, 400)
    assert stat(host, "restarts") == restarts


def test_signals_from_outside_blame_nobody_even_in_the_midst_of_process(serve, tmp_path):
    server = serve("--plugin", f"py={TROUBLEMAKER}", cwd=tmp_path, prefix=["prlimit", "--core=0"])
    host = server.client()
    host.set("py", "fault", text="Dawdle")
    await_blocks(host, 3)
    os.kill(engine_pid(server), signal.SIGSTOP)
    pass_time(host, 1.6)
    os.kill(engine_pid(server), signal.SIGCONT)
    for how in (signal.SIGKILL, signal.SIGSEGV):
        kill_engine(server, host, how)
    assert (crashed(host), stat(host, "restarts")) == ([], 2)
    host.set("py", "fault", text="None")


def test_a_killed_server_leaves_no_hung_engine_and_no_shared_memory(serve):
    args = ("--plugin-path", probe.build().parent, "--plugin", "p=Probe")
    server = serve(*args, env={"PLUGWIRE_PATIENCE": 100})
    kill_engine(server, host := server.client())
    engine = Path(f"/proc/{engine_pid(server)}")
    shared = [line for line in (engine / "maps").read_text().splitlines() if " rw-s " in line]
    assert {line.split(maxsplit=5)[5] for line in shared} == {"/memfd:plugwire (deleted)"}
    host.set("p", "action", text="Hang Process")

    def stands_still():
        blocks = stat(host, "blocks")
        pass_time(host, 0.2)
        return stat(host, "blocks") == blocks

    def is_gone():
        try:
            return "State:\tZ" in (engine / "status").read_text()
        except OSError:
            return True

    wait_until(stands_still)
    server.stop(signal.SIGKILL)
    wait_until(is_gone)
