"""A plug-in that crashes, hangs or babbles is left out, and the rest plays on."""

from contextlib import suppress

import numpy as np
import pytest
import soundfile

from plugwire_client import ClientError
from support import probe
from support.faults import TROUBLEMAKER, await_blocks, crashed, rebuilding, slots, stat
from support.probe_host import until
from support.server import Server, wait_until
from support.studio import STEADY, Studio


def with_probe(*args):
    return ("--plugin-path", probe.build().parent, *args)


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    """The input's 0.1 is halved by `py`, made three halves by `p`, and halved by `q`."""
    folder = tmp_path_factory.mktemp("stage")
    soundfile.write(folder / "in.wav", STEADY[:, :2], 48000, "FLOAT")
    args = with_probe("--input", folder / "in.wav", "--capture", folder / "out.wav", "--bits", 32)
    args += ("--plugin", f"py={TROUBLEMAKER}", "--plugin", "p=Probe", "--plugin", "q=Probe")
    with Server(*args, "--block", 512, env={"PLUGWIRE_PATIENCE": 0.3}) as server:
        stage = Studio(server, folder / "out.wav")
        for name, level in (("p", 0.75), ("q", 0.25)):
            stage.host.set(name, "signal", text="Through")
            stage.host.set(name, "level", level)
        stage.hears(0.0375)
        stage.call("slot.get_preset", slot="p")
        await_blocks(stage.host)
        yield stage


@pytest.mark.parametrize(
    ("name", "key", "fault", "told", "without"),
    [
        ("p", "action", "Crash Process", "Probe crashed while processing", 0.025),
        ("p", "action", "Hang Process", "Probe hung while processing", 0.025),
        ("p", "action", "Crash State", "Probe crashed", 0.025),
        ("p", "action", "Hang State", "Probe hung", 0.025),
        ("py", "fault", "Loop", "Troublemaker hung while processing", 0.075),
        ("py", "fault", "Exit", "Troublemaker exited", 0.075),
    ],
)
def test_the_culprit_is_named_and_passed_until_reloaded(stage, name, key, fault, told, without):
    host = stage.host
    feed = host.notifications("notice", "rig.changed", timeout=30)
    with rebuilding(host):
        host.set(name, key, text=fault)
        if "State" in fault:
            wait_until(lambda: host.get(name, key).text == fault)
        # A state from the midst of the fault must not be the one that a reload starts from.
        with suppress(ClientError):
            host.call("slot.get_preset", slot=name)
    assert told in until(feed, "notice", slot=name)[-1][1].message
    until(feed, "rig.changed")
    assert crashed(host) == [name]
    assert told in slots(host)[name].message
    stage.hears(without)
    host.call("slot.reload", slot=name)
    stage.hears(0.0375)


def test_infinity_is_muted_and_reported(stage):
    feed = stage.host.notifications("notice", timeout=30)
    stage.host.set("py", "fault", text="Infinity")
    assert "infinity" in until(feed, "notice", slot="py")[-1][1].message
    stage.hears(0)
    assert np.isfinite(stage.since(0)).all()
    stage.host.set("py", "fault", text="None")
    stage.hears(0.0375)


def test_an_exception_stops_its_slot_alone_and_shows_the_traceback(stage):
    host, restarts = stage.host, stat(stage.host, "restarts")
    host.call("slot.get_preset", slot="py")
    host.set("py", "fault", text="Raise")
    assert wait_until(lambda: crashed(host)) == ["py"]
    message = slots(host)["py"].message
    assert "troublemaker.py" in message
    assert "ValueError: out of cheese" in message
    stage.hears(0.075)
    assert stat(host, "restarts") == restarts
    host.call("slot.reload", slot="py")
    stage.hears(0.0375)


@pytest.mark.parametrize(("how", "told"), [("exit", "Probe exited"), ("thread", "Probe crashed")])
def test_an_exit_or_a_crash_on_its_own_thread_is_traced_and_stored(serve, tmp_path, how, told):
    args = with_probe(tmp_path / "show.plugwire", "--plugin", "p=Probe", "--plugin", "builtin:gain")
    server = serve(*args, env={"PROBE_CRASH": how})
    with rebuilding(host := server.client()):
        host.set("p", "action", text="Crash Process")
    assert (crashed(host), stat(host, "restarts")) == (["p"], 1)
    assert server.stop() == 0
    host = serve(*args).client()
    assert (crashed(host), stat(host, "restarts")) == (["p"], 0)
    assert told in slots(host)["p"].message


def test_a_crash_that_leaves_no_trace_is_found_by_elimination(serve, tmp_path):
    marker = tmp_path / "marker"
    args = ("--plugin", f"py={TROUBLEMAKER}", "--plugin", "builtin:gain")
    host = serve(*args, env={"TROUBLE_MARKER": marker}).client()
    marker.touch()
    wait_until(lambda: crashed(host) == ["py"])
    await_blocks(host, 100)
    assert (crashed(host), stat(host, "restarts")) == (["py"], 3)


def test_a_crash_on_load_keeps_neither_the_server_nor_its_sound_down(serve, tmp_path):
    rig = tmp_path / "show.plugwire"
    assert serve(*with_probe(rig, "--plugin", "old=Probe")).stop() == 0
    args = with_probe(rig, "--plugin", "new=Probe", "--plugin", "builtin:gain")
    server = serve(*args, env={"PROBE_FAULT": "crash-load"})
    host = server.client()
    assert crashed(host) == ["old", "new"]
    assert "new: Probe crashed" in server.errors
    with rebuilding(host), pytest.raises(ClientError, match="Probe Mono crashed"):
        host.call("slot.add", plugin="Probe Mono")
    with rebuilding(host), pytest.raises(ClientError, match="Probe crashed"):
        host.call("slot.reload", slot="old")
    statuses = {name: slot.status for name, slot in slots(host).items()}
    assert statuses == {"old": "crashed", "new": "crashed", "gain": "running"}


@pytest.mark.parametrize(("fault", "told"), [("crash-load", "crashed"), ("hang-load", "hung")])
def test_a_render_fails_with_one_line_that_names_it(plugwire, tmp_path, fault, told):
    args = with_probe("--plugin", "Probe", "--seconds", 1, "--output", tmp_path / "out.wav")
    done = plugwire("render", *args, env={"PROBE_FAULT": fault, "PLUGWIRE_PATIENCE": 0.05})
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f"Probe {told}" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_render_names_a_plugin_that_dies_in_process(plugwire, tmp_path):
    lanes = tmp_path / "lanes.csv"
    lanes.write_text("time,slot,param,value\n0,py,fault,0\n0.5,py,fault,0.8\n")
    args = ("--plugin", f"py={TROUBLEMAKER}", "--plugin", "builtin:gain", "--automation", lanes)
    done = plugwire("render", *args, "--seconds", 1, "--output", tmp_path / "out.wav")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "Troublemaker exited" in done.stderr
