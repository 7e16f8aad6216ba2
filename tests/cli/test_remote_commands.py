"""The commands that play a running server."""

import json
import re
import signal
import socket

import pytest

from plugwire.cli import remote
from support import probe
from support.server import PATIENCE, Server, wait_until


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "builtin:gain", "--plugin", f"p={probe.build()}") as running:
        yield running


@pytest.fixture
def host(server, monkeypatch):
    monkeypatch.setenv("PLUGWIRE_URL", server.url)
    return server.client(name="tester")


@pytest.mark.parametrize(
    ("words", "param", "plain"),
    [
        (["gain", "gain", "0.5"], "gain/gain", -24),
        (["gain", "gain", "-6 dB"], "gain/gain", -6),
        (["gain/gain", "-7", "dB"], "gain/gain", -7),
        (["gain", "1", "-.25", "--plain"], "gain/pan", -0.25),
        (["--text", "gain", "Gain", "1"], "gain/gain", 1),
        (["p", "steps", "three"], "p/steps", 2),
    ],
)
def test_set_reads_a_value_as_it_was_meant(in_process, host, words, param, plain):
    assert in_process("set", *words) == (0, "", "")
    assert json.loads(in_process("get", param, "--json").stdout)["plain"] == pytest.approx(plain)


def test_get_shows_a_rig_a_slot_or_a_parameter(in_process, host):
    host.set("gain", "gain", plain=-6)
    assert re.fullmatch(r"gain/gain 0.75 -6(\.0+)? dB\n", in_process("get", "gain", "0").stdout)
    assert len(in_process("get", "gain").stdout.splitlines()) == 4
    assert {each["slot"] for each in json.loads(in_process("get", "--json").stdout)} == {
        "gain",
        "p",
    }


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("get gian", "nearest: gain"),
        ("watch gain/pam", "nearest: pan"),
        ("set gain gain -6", "--plain"),
        ("set gain gain loud --plain", "leave out --plain"),
        ("set gain gain 1 --plian", "no option --plian"),
        ("set gain gain", "a value"),
        ("set p steps five", "One, Two"),
        ("record --seconds nan", "--seconds"),
    ],
)
def test_a_mistake_is_one_line(in_process, host, command, hint):
    status, printed, errors = in_process(*command.split())
    assert (status in (1, 2), printed, errors.count("\n")) == (True, "", 1)
    assert hint in errors


def test_a_title_wins_over_another_parameters_key(host):
    rig = host.rig()
    gain, pan, *_ = rig.tracks[0].slots[0].parameters
    pan.title = "Gain #"
    assert [remote.select(rig, "gain", name)[0].param for name in ("gain #", "Gain")] == [pan, gain]


def test_with_no_server_it_names_the_cure(in_process, host):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, _, errors = in_process("get", "--url", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert status == 1
    assert re.fullmatch(r"plugwire: .*plugwire serve.*--url.*\n", errors)


def test_it_loads_neither_numpy_nor_the_engine(plugwire, host):
    result = plugwire("get", env={"PYTHONPROFILEIMPORTTIME": 1})
    assert "gain/pan" in result.stdout
    assert not re.search(r"numpy|plugwire\.engine", result.stderr)


def test_watch_prints_changes_until_a_signal_or_a_closed_pipe(launch, host):
    lines, objects = launch("watch", "p"), launch("watch", "p", "other", "--json")
    for process in (lines, objects):
        assert process.stderr.readline().startswith("Watching p")
    host.set("gain", "pan", 0.9)
    host.set("p", "other", 0.25)
    change = next(each for each in map(json.loads, objects.stdout) if each["value"] == 0.25)
    assert (change["key"], change["origin"]) == ("other", host.name)
    for line in lines.stdout:
        assert line.startswith("p/")
        if re.fullmatch(rf"p/other 0.25 .* \({host.name}\)\n", line):
            break
    lines.send_signal(signal.SIGINT)
    objects.stdout.close()
    host.set("p", "other", 0.5)
    assert (lines.wait(PATIENCE), objects.wait(PATIENCE)) == (0, 0)


@pytest.mark.parametrize(("ending", "start"), [("stopped", 10), ("playing", 500)])
def test_record_says_what_it_wrote(launch, in_process, host, ending, start):
    process = launch("record", "--start", start)
    assert process.stderr.readline().startswith("Recording")
    assert "running already" in in_process("record").stderr
    with host.gesture("p", "angle") as knob:
        knob.set(0.75)
        wait_until(lambda: host.call("transport.get")["position"] > start + 0.1)
    process.send_signal(signal.SIGINT) if ending == "stopped" else host.play()
    printed, _ = process.communicate(timeout=PATIENCE)
    span = re.fullmatch(r"Wrote p/angle: \d+ new points, (\S+) to (\S+) s\n", printed)
    assert start <= float(span[1]) < float(span[2]) < start + 100
    assert (process.returncode, host.call("transport.get")["state"]) == (0, ending)


def test_a_timed_take_stops_by_itself(in_process, host):
    status, printed, _ = in_process("record", "--seconds", 0.1, "--start", 2000)
    assert (status, printed.partition(";")[0]) == (0, "Nothing was written")
    transport = host.call("transport.get")
    assert (transport["state"], transport["position"] > 2000.05) == ("stopped", True)


def test_a_server_can_start_playing_and_be_stopped_and_started(in_process, serve):
    server = serve("--plugin", "builtin:gain", "--play")
    host = server.client()
    wait_until(lambda: host.rig().transport.position > 0.01)
    for command, state in [("stop", "stopped"), ("play", "playing")]:
        assert in_process(command, "--url", server.url) == (0, "", "")
        assert host.rig().transport.state == state
