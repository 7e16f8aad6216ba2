"""Each address, against the running server."""

import math

import numpy as np
import pytest
import soundfile
from pytest import approx

from support import probe
from support.osc import Surface, bundle, message, oscsend
from support.server import wait_until

LEVEL = "/param/p/level"


def holder(host, key):
    return host.get("p", key).holder


@pytest.mark.parametrize(
    ("tag", "sent", "value"),
    [
        *(("f", 0.25, 0.25), ("d", 0.75, 0.75), ("i", 1, 1), ("h", 0, 0), ("T", True, 1)),
        *(("F", False, 0), ("i", 127, 1), ("d", -1e300, 0)),
    ],
)
def test_every_kind_of_number_means_the_same_and_is_clamped(surface, tag, sent, value):
    surface.send(LEVEL, 0.5)
    surface.send(LEVEL, sent, tags=tag)
    assert surface.ask(LEVEL) == value


def test_an_id_works_and_the_answer_uses_the_key(surface):
    surface.send(f"/param/p/{probe.OTHER}", 0.375)
    surface.send(f"/param/p/{probe.OTHER}")
    assert surface.next("/param/p/other") == 0.375


def test_plain_and_text_go_both_ways(surface):
    surface.send("/param/gain/gain/plain", -24)
    assert surface.ask("/param/gain/gain") == 0.5
    surface.send("/param/gain/gain/plain", 999.0)
    surface.heard.clear()
    assert surface.ask("/param/gain/gain/plain") == 12
    surface.send("/param/gain/gain/text", "-6")
    assert surface.ask("/param/gain/gain/plain") == approx(-6)
    surface.send("/param/p/steps/text", "three")
    assert surface.ask("/param/p/steps/text") == "Three"


def test_later_messages_wait_for_a_plain_value(surface, host):
    surface.send("/param/p/gain/z", 1)
    for decibels in range(-60, 0):
        surface.send("/param/p/gain/plain", decibels)
    surface.send("/param/p/gain", 0.125)
    surface.send("/param/p/gain/z", 0)
    assert surface.ask("/param/p/gain") == 0.125
    assert holder(host, "gain") is None


@pytest.mark.parametrize(("sent", "mode"), [("Latch", "latch"), (1, "read"), (2.0, "touch")])
def test_mode_by_name_or_number(surface, host, sent, mode):
    surface.send(f"{LEVEL}/mode", sent)
    assert surface.ask(f"{LEVEL}/mode") == host.lane("p", "level").mode == mode


def test_transport_buttons_ignore_their_release(surface, host):
    def after(*sent):
        surface.send(*sent)
        surface.ask(LEVEL)
        return host.call("transport.get")

    assert after("/transport/play", 0.0)["state"] == "stopped"
    assert after("/transport/play", 1.0)["state"] == "playing"
    assert after("/transport/stop", 0)["state"] == "playing"
    assert after("/transport/record")["state"] == "recording"
    assert after("/transport/stop", True)["state"] == "stopped"
    assert after("/transport/locate", 2.5)["position"] == 2.5
    assert after("/transport/locate", -1)["position"] == 0


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        ((LEVEL, math.nan), "finite"),
        ((f"{LEVEL}/plain", math.nan), "finite"),
        ((LEVEL, "0.5"), "one number"),
        ((LEVEL, 0.1, 0.2), "one number"),
        ((f"{LEVEL}/z",), "one number"),
        ((f"{LEVEL}/mode", "lach"), "nearest: latch"),
        ((f"{LEVEL}/txt", "1"), "nearest: text"),
        (("/param/p/levl", 0.1), "nearest: level"),
        (("/param/p/meter", 0.1), "read-only"),
        (("/param/gain/gain/text", "loud"), "cannot read"),
        (("/transport/ply",), "nearest: /transport/play"),
        (("/subscribe", 70000), "no port"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(surface, sent, reason):
    surface.send(LEVEL, 0.5)
    surface.send(*sent)
    assert reason in surface.next("/error")
    assert surface.ask(LEVEL) == 0.5


def test_a_malformed_packet_is_refused_whole_and_chatter_is_ignored(surface):
    surface.send(LEVEL, 0.5)
    surface.send("/ping")
    surface.send("/error", "reflected")
    surface.send_raw(bundle(message(LEVEL, 0.0)).dgram + b"\xff\xff\xff\xfc")
    assert "does not fit" in surface.next("/error")
    assert surface.ask(LEVEL) == 0.5


@pytest.mark.parametrize(("begin", "end"), [("z f 1", "z f 0"), ("begin", "end")])
def test_three_oscsend_calls_are_one_gesture(server, host, begin, end):
    host.set("p", "level", 0)
    oscsend(server, *f"{LEVEL}/{begin}".split())
    wait_until(lambda: holder(host, "level") == "osc 127.0.0.1")
    oscsend(server, LEVEL, "f", 0.7)
    wait_until(lambda: host.get("p", "level").value == approx(0.7))
    oscsend(server, *f"{LEVEL}/{end}".split())
    wait_until(lambda: holder(host, "level") is None)
    assert host.get("p", "level").value == approx(0.7)


def test_stop_ends_a_touch_whose_release_was_lost(surface, host):
    surface.send(f"{LEVEL}/z", 1)
    wait_until(lambda: holder(host, "level"))
    host.stop()
    assert holder(host, "level") is None


def test_an_address_follows_its_slot(surface, host):
    surface.send("/param/late/pan", 0.25)
    assert "no slot" in surface.next("/error")
    host.call("slot.add", plugin="builtin:gain", name="late")
    surface.send("/param/late/pan", 0.25)
    assert surface.ask("/param/late/pan") == 0.25
    host.call("slot.remove", slot="late")
    surface.send("/param/late/pan", 0.5)
    assert "no slot" in surface.next("/error")


def test_edits_sound_and_a_bundle_lands_on_one_sample(serve, tmp_path):
    server = serve("--plugin", f"p={probe.build()}", "--capture", tmp_path / "out.wav")
    host = server.client()

    def let_it_sound():
        blocks = host.call("engine.stats")["blocks"]
        wait_until(lambda: host.call("engine.stats")["blocks"] > blocks + 20)

    oscsend(server, LEVEL, "f", 0.25)
    wait_until(lambda: host.get("p", "level").value == 0.25)
    with Surface(server) as surface:
        for suffix, value in (("", 0.75), ("/plain", 0.125)):
            let_it_sound()
            inner = bundle(message(f"/param/p/other{suffix}", value))
            surface.send_raw(bundle(message(LEVEL, value), inner).dgram)
            assert surface.ask("/param/p/other") == value
    let_it_sound()
    assert server.stop() == 0
    level, other = soundfile.read(tmp_path / "out.wav")[0].T
    assert min(np.sum(level == value) for value in (0.25, 0.75, 0.125)) > 128
    moves = np.flatnonzero(np.diff(other))
    assert np.array_equal(np.flatnonzero(np.diff(level))[-len(moves) :], moves)
    assert level[-1] == other[-1] == 0.125
