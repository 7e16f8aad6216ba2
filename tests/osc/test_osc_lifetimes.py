"""What lasts, and what ends by itself."""

from types import SimpleNamespace

import pytest
from plugwire._core import lib
from pytest import approx

from plugwire.engine.ipc.messages import Wiring
from plugwire.hosting import ParameterFlags
from plugwire.remote.osc.core import Core
from plugwire.remote.osc.feedback import expiry
from plugwire.remote.osc.input.parameters import LEASE_SECONDS
from plugwire.rig.model import Model, Param, Place, Slot, Track
from plugwire.rig.rig import Rig
from support.osc import HOST, Surface, message
from support.server import wait_until

LEVEL = "/param/p/level"
TABLET = (HOST, 5000)


@pytest.fixture
def bench(monkeypatch):
    """A rig with no engine, on a stepped clock. `put` holds its commands and `sent` its packets."""
    slot = Slot("p", None, number=1, wiring=Wiring(takes_notes=True))
    info = SimpleNamespace(id=0, step_count=0, flags=ParameterFlags.CAN_AUTOMATE)
    slot.params["level"] = level = Param(slot, "level", info, index=0)
    slot.reindex()
    rig = Rig(Model((Track("t", places=(Place(slot),)),)), None)
    bench = SimpleNamespace(now=0.0, put=[], sent=[], rig=rig)
    monkeypatch.setattr(rig.outbox, "_clock", lambda: bench.now)
    monkeypatch.setattr(rig.outbox, "_keep", bench.put.append)
    carrier = SimpleNamespace(
        send=lambda data, end: bench.sent.append(data), ready=lambda end: True, wake=lambda: None
    )
    bench.core = core = Core(rig, carrier, None)
    bench.expiry = expiry.Expiry(core.surfaces, carrier.send, rig.outbox.now)
    bench.send = lambda *sent: core.receive(message(*sent).dgram, TABLET)
    bench.held = lambda: rig.edits.gestures.holder(level) is not None

    def step(seconds):
        bench.now += seconds
        rig.edits.gestures.expire(bench.now)
        bench.expiry.tick()

    bench.step = step
    return bench


def test_notes_come_in_both_forms_and_end_with_their_sender(bench):
    bench.send("/subscribe")
    bench.send("/slot/p/note", 60, 7.0, 3)
    bench.send("/slot/p/note/64", 0.5)
    bench.send("/slot/p/note/64", 0)
    bench.send("/slot/p/note", 128, 1.0)
    bench.send("/unsubscribe")
    on, off = lib.PW_NOTE_ON, lib.PW_NOTE_OFF
    notes = [(60, 3, 1, on), (64, 0, 0.5, on), (64, 0, 0, off), (60, 3, 0, off)]
    assert [command[3:] for command in bench.put] == notes


def test_each_value_renews_a_lease_and_silence_or_stop_ends_it(bench):
    bench.send(f"{LEVEL}/z", 1)
    for _ in range(2):
        bench.step(LEASE_SECONDS - 1)
        assert bench.held()
        bench.send(LEVEL, 0.5)
    bench.step(LEASE_SECONDS)
    assert not bench.held()
    bench.send(f"{LEVEL}/z", 1)
    assert bench.held()
    bench.send("/transport/stop")
    assert not bench.held()


def test_a_silent_subscriber_is_pinged_and_lasts_a_day(bench):
    bench.send("/subscribe")
    bench.step(expiry.SILENT_SECONDS - 1)
    assert bench.sent == [message("/ping", 1.0).dgram]
    assert bench.core.surfaces.subscribers
    bench.step(2)
    assert not bench.core.surfaces.subscribers


@pytest.mark.parametrize(("closed", "stays"), [(5, True), (expiry.CLOSED_SECONDS + 1, False)])
def test_a_subscriber_expires_only_if_its_port_stays_closed(bench, closed, stays):
    bench.send("/subscribe")
    bench.send(f"{LEVEL}/z", 1)
    for second in range(30):
        if second < closed:
            bench.expiry.refused(TABLET)
        bench.step(1)
    assert bool(bench.core.surfaces.subscribers) == bench.held() == stays


def test_redo_and_refresh(host, subscriber, surface):
    tablet = subscriber()
    host.set_lane("p", "angle", [(0, 0.5)])
    tablet.send("/undo")
    wait_until(lambda: not host.lane("p", "angle").points)
    tablet.send("/redo", 1)
    wait_until(lambda: host.lane("p", "angle").points)
    tablet.send("/redo")
    assert "nothing to redo" in tablet.next("/error")
    tablet.send("/refresh")
    assert tablet.next("/param/gain/pan") == 0.5
    surface.send("/refresh")
    assert "/subscribe" in surface.next("/error")


def test_a_value_that_overtakes_its_touch_is_one_gesture_in_a_take(host, surface):
    def wait(seconds):
        until = host.call("transport.get")["position"] + seconds
        wait_until(lambda: host.call("transport.get")["position"] > until)

    host.set_lane("p", "level", [(0, 0.25)])
    host.record()
    surface.send(LEVEL, 0.75)
    surface.send(f"{LEVEL}/z", 1)
    surface.ask(f"{LEVEL}/mode")
    wait(0.6)
    surface.send(f"{LEVEL}/z", 0)
    wait(0.2)
    host.stop()
    points = host.lane("p", "level").points
    high = [index for index, (_, value) in enumerate(points) if value == approx(0.75, abs=0.002)]
    assert high == list(range(high[0], high[-1] + 1))
    assert points[high[-1]][0] - points[high[0]][0] > 0.5
    assert points[-1][1] == approx(0.25)


def test_a_learned_address_outlasts_a_restart(serve, tmp_path):
    arguments = (tmp_path / "show.plugwire", "--plugin", "builtin:gain")
    first = serve(*arguments)
    host = first.client()
    host.call("learn.start", slot="gain", param="pan")
    with Surface(first) as surface:
        surface.send("/1/fader3", 0.75)
        wait_until(lambda: host.get("gain", "pan").bindings)
    first.stop()
    with Surface(serve(*arguments)) as surface:
        surface.send("/subscribe")
        surface.expect("/1/fader3", 0.75)
        surface.send("/1/fader3", 0.125)
        assert surface.ask("/param/gain/pan") == 0.125
