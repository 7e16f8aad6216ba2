"""Real MIDI ports, on a private JACK server."""

import json
import os
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest
import rtmidi

from plugwire.remote.midi.port_spec import PortSpec, spec_for
from support.server import wait_until
from support.studio import studio

NAME = "Plugwire Test Keys"


@contextmanager
def keyboard():
    port = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, NAME)
    try:
        port.open_virtual_port("out")
        yield lambda text: port.send_message(bytes.fromhex(text))
    finally:
        port.close_port()
        port.delete()


def ports(host):
    return [tuple(port.values()) for port in host.call("surfaces.list")["midi_ports"]]


def reader_of(server):
    pid = server.process.pid
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return next(int(c) for c in children if "midi.reader" in Path(f"/proc/{c}/cmdline").read_text())


def test_a_port_may_come_and_go_and_leaves_no_note_hanging(jack, tmp_path):
    args = ("--plugin", "synth=Probe Synth", "--midi", "synth=test keys")
    with studio(tmp_path, *args, audio=None) as rig:
        assert rig.server.printed("MIDI") == "test keys (not connected yet)"
        for _ in range(2):
            with keyboard() as send:
                wait_until(lambda: ports(rig.host) == [(f"{NAME}:out", "synth", True)])
                send("b0 40 7f")
                send("90 3c 7f")
                rig.hears(1, 65 / 4096)
            rig.hears(0, 0)
            assert ports(rig.host) == [("test keys", "synth", False)]
        assert f"{NAME}:out has gone" in rig.server.errors
        assert "JACK" not in rig.server.errors and "ALSA" not in rig.server.errors

        with keyboard() as send:
            wait_until(lambda: ports(rig.host)[0][2])
            send("90 3c 7f")
            rig.hears(1)
            os.kill(reader_of(rig.server), signal.SIGKILL)
            rig.hears(0)
            wait_until(lambda: ports(rig.host)[0][2])


def test_a_listed_port_is_learned_watched_and_remembered(jack, serve, plugwire, tmp_path):
    args = (tmp_path / "show.plugwire", "--plugin", "builtin:synth", "--midi", NAME)

    def attack(host):
        return next(p for p in host.rig().tracks[0].slots[0].parameters if p.key == "attack")

    with keyboard() as send:
        listed = json.loads(plugwire("devices", "--json").stdout)
        assert ("midi", f"{NAME}:out") in [(device["kind"], device["name"]) for device in listed]
        server = serve(*args)
        host = server.client()
        reports = host.notifications("surfaces.heard", timeout=30)
        host.call("surfaces.monitor", enabled=True)
        host.call("learn.start", slot="synth", param="attack")
        send("b4 15 7f")
        heard = next(reports).params.messages[0]
        assert (heard.kind, heard.address, heard.arguments) == ("midi", "ch 5 cc21", "127")
        wait_until(lambda: attack(host).value == 1)
        assert server.stop() == 0

        host = serve(*args).client()
        send("b4 15 7f")
        send("b4 15 00")
        wait_until(lambda: attack(host).value == 0)


@pytest.mark.parametrize(
    ("spec", "installed", "words"),
    [
        ("all", False, "pip install 'plugwire[midi]'"),
        ("gain=", True, "names no port"),
        ("gian=keys", True, "nearest: gain"),
    ],
)
def test_a_mistake_is_one_line(plugwire, tmp_path, spec, installed, words):
    if not installed:
        (tmp_path / "rtmidi.py").write_text("raise ModuleNotFoundError(name='rtmidi')")
    free = ("--device", "virtual", "--port", 0, "--osc-port", 0, "--oscquery-port", 0)
    args = ("serve", "--plugin", "builtin:gain", *free, "--midi", spec)
    done = plugwire(*args, env={"PYTHONPATH": tmp_path})
    assert done.returncode != 0
    assert words in done.stderr and done.stderr.count("\n") == 1


def test_a_name_outranks_all():
    specs = [PortSpec.parse(text) for text in ("all", "bass=KEYS", "lead=keys")]
    assert spec_for("Big Keys:0", specs) == PortSpec("KEYS", "bass")
    assert spec_for("Pads:0", specs) == PortSpec("all")
