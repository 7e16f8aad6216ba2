"""Real clients, and what tablets do, against the running server."""

import socket
import subprocess
import time
from pathlib import Path

import pytest
from pytest import approx
from pythonosc.tcp_client import SimpleTCPClient

from support.osc import HOST, Surface, bundle, message, oscsend
from support.server import wait_until

LEVEL = "/param/p/level"
PATCH = Path(__file__).parents[2] / "examples" / "osc_pan.pd"


@pytest.mark.parametrize("mode", ["1.0", "1.1"])
def test_tcp_answers_in_kind_and_a_close_ends_gestures(server, host, mode):
    with SimpleTCPClient(HOST, server.osc_port, mode=mode) as client:
        client.send_message(f"{LEVEL}/z", 1)
        client.send_message(LEVEL, 0.375)
        client.send_message(f"{LEVEL}/plain")
        assert next(client.get_messages(30)).params == [host.get("p", "level").plain]
        assert host.get("p", "level").holder
    wait_until(lambda: host.get("p", "level").holder is None)


def test_liblo_sends_and_listens_over_tcp(server, tmp_path):
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    log, url = tmp_path / "dump.txt", f"osc.tcp://{HOST}:{server.osc_port}"

    def prints(text, *sent):
        subprocess.run(["oscsend", url, *sent], check=True)
        return text in log.read_text()

    with log.open("w") as output:
        dump = subprocess.Popen(["oscdump", "-L", f"osc.tcp://:{port}"], stdout=output)
    try:
        wait_until(lambda: prints("/transport/stop f 1", "/subscribe", "i", str(port)))
        wait_until(lambda: prints("/transport/tempo f 97", "/transport/tempo", "i", "97"))
    finally:
        dump.kill()
        dump.wait()


def test_pure_data_sends_and_listens(server, host, tmp_path):
    log, start = tmp_path / "pd.txt", f"port {server.osc_port}; pan 0.125"
    with log.open("w") as output:
        command = ["pd", "-nogui", "-noaudio", "-noloadbang", "-send", start, PATCH]
        pd = subprocess.Popen(command, stderr=output)
    try:
        wait_until(lambda: "param gain pan 0.125" in log.read_text())
        assert host.get("gain", "pan").value == 0.125
    finally:
        pd.kill()
        pd.wait()


def test_patterns_match_and_hard_ones_end(surface):
    surface.send("/param/?/{level,oth*}", 0.625)
    assert surface.ask(LEVEL) == surface.ask("/param/p/other") == 0.625
    surface.send("/param/p/" + "*?" * 100 + "x", 0.0)
    assert "matches no" in surface.next("/error")


def test_only_a_near_time_tag_waits(surface):
    surface.send_raw(bundle(message(LEVEL, 0.25), at=time.time() + 3600).dgram)
    assert surface.ask(LEVEL) == 0.25
    later = (message(LEVEL, 0.75), message("/transport/tempo", 80))
    surface.send_raw(bundle(*later, at=time.time() + 1.5).dgram)
    assert surface.ask("/transport/tempo") != 80
    wait_until(lambda: surface.ask("/transport/tempo") == 80 and surface.ask(LEVEL) == 0.75)


def test_bypass_program_and_undo(host, subscriber):
    surface = subscriber()
    for address, sent, told in (
        *(("bypass", 1, 1), ("bypass", 0, 0), ("bypass", 1, 1), ("bypass", 0, 0)),
        *(("program", "loud", 2), ("program", 0, 0)),
    ):
        surface.send(f"/slot/p/{address}", sent)
        surface.expect(f"/slot/p/{address}", told)
    host.set_lane("p", "angle", [(0, 0.5)])
    surface.send("/undo", 1)
    wait_until(lambda: not host.lane("p", "angle").points)


def test_learn_binds_a_control_with_its_touch_but_no_chatter(host, subscriber):
    surface = subscriber()
    host.call("learn.start", slot="p", param="gain")
    for sent in (("/2",), ("/2", 1.0), ("/ping", 1.0), ("/accxyz", 0.1, 0.2, 0.3)):
        surface.send(*sent)
    surface.send("/1/fader3/z", 1)
    surface.send("/1/fader3", 0.7)
    surface.send("/1/fader3/z", 0)
    surface.expect("/1/fader3", approx(0.7))
    assert [binding.source for binding in host.get("p", "gain").bindings] == ["/1/fader3"]


def test_a_reflecting_surface_records_nothing(server, host):
    host.set_lane("p", "level", [(0, 0), (1, 1)])
    host.locate(0)
    before = host.lane("p", "level").points
    with Surface(server) as surface:
        surface.send("/subscribe")
        host.record()
        while True:
            heard = surface.expect(LEVEL)
            for echo in heard:
                surface.send(*echo)
            if heard[-1] == (LEVEL, 1):
                break
        surface.ask(f"{LEVEL}/mode")
        assert host.call("transport.get")["state"] == "recording"
        host.stop()
    assert host.lane("p", "level").points == before
    assert not host.lane("p", "other").points
    host.set_lane("p", "level", [])


@pytest.mark.parametrize(("first", "then"), [("stop", "play"), ("play", "stop")])
def test_a_first_dump_that_is_reflected_late_leaves_the_transport(server, host, first, then):
    host.call(f"transport.{first}")
    with Surface(server) as surface:
        surface.send("/subscribe")
        dump = surface.expect(LEVEL)
        host.call(f"transport.{then}")
        state = host.call("transport.get")["state"]
        surface.expect(f"/transport/{then}", 1)
        for echo in dump:
            surface.send(*echo)
        surface.ask(f"{LEVEL}/mode")
        assert host.call("transport.get")["state"] == state
    host.stop()


def test_a_feedback_port_serves_a_sender_that_never_subscribed(serve):
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind((HOST, 0))
        listener.settimeout(30)
        port = listener.getsockname()[1]
        server = serve("--plugin", "s=builtin:synth", "--osc-feedback-port", port)
        oscsend(server, "/ping")
        assert b"/slot/s/bypass" in listener.recv(2048)
