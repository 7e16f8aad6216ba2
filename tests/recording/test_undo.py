"""Undo brings the sound back, through a real server."""

import pytest
from pytest import approx

from plugwire_client import Client, ClientError
from support.server import wait_until

LEVEL = {"slot": "p", "param": "level"}


@pytest.fixture
def hand(studio):
    """A remote that asks for its edits to be steps, as the console does."""
    with Client(studio.server.url) as client:
        client.call("remote.identify", name="hand", undo_edits=True)
        yield client


def next_undo(host):
    return host.rig().history.undo


def take(host, value):
    host.record()
    with host.gesture("p", "level") as knob:
        knob.set(value)
        wait_until(lambda: host.get("p", "level").value == value)
        host.stop()


def test_undoing_a_take_glides_to_the_value_before_it_and_redo_to_the_lane(studio, host):
    host.call("engine.configure", glide=0)
    host.set("p", "level", 0.125)
    host.call("engine.configure", glide=0.005)
    take(host, 0.875)
    host.call("engine.configure", glide=0)
    studio.hears(0.875)
    with studio.smoothly():
        host.call("history.undo")
        assert host.get("p", "level").value == 0.125
        studio.hears(0.125)
        host.call("history.redo")
        studio.hears(0.875)
    host.call("engine.configure", glide=0.005)

    host.call("history.undo")
    host.set("p", "level", 0.25)
    host.call("history.redo")
    host.call("history.undo")
    studio.hears(0.25)


def test_undoing_a_take_over_a_lane_lets_that_lane_sound_while_stopped(studio, host):
    host.set_lane("p", "level", [(0, 0.25)])
    host.set_mode("p", "level", "latch")
    take(host, 0.75)
    studio.hears(0.75)
    host.call("history.undo")
    studio.hears(0.25)
    host.call("history.undo")
    studio.hears(0.5)


def test_undo_ends_the_gesture_of_a_wheel_and_covers_moves_before_the_punch(studio, host):
    start = host.rig().transport.position
    host.call("transport.set_punch", start=start + 0.2, end=start + 60)
    host.record()
    host.call("edit.perform", **LEVEL, value=0.75)
    wait_until(lambda: host.rig().transport.position > start + 0.25)
    host.call("edit.perform", **LEVEL, value=1.0)
    host.stop()
    host.call("history.undo")
    studio.hears(0.5)


def test_each_gesture_is_a_step_but_only_for_a_remote_that_asks(studio, host, hand):
    before = next_undo(host)
    host.set("p", "other", 0.25)
    assert next_undo(host) == before
    for values in ([0.6, 0.7, 0.75], [0.8, 1.0]):
        with hand.gesture("p", "level") as knob:
            for value in values:
                knob.set(value)
    with hand.gesture("p", "level") as knob:
        knob.set(0.3)
        knob.set(1.0)
    assert next_undo(hand) == "Level of p"
    studio.hears(1.0, 0.25)
    with studio.smoothly():
        for way, level in [("undo", 0.75), ("undo", 0.5), ("redo", 0.75), ("undo", 0.5)]:
            hand.call(f"history.{way}")
            studio.hears(level, 0.25)
    assert next_undo(host) == before


def test_a_run_of_nudges_is_one_step_even_if_undo_comes_in_its_midst(studio, hand):
    before = next_undo(hand)
    for count in range(1, 21):
        hand.set("p", "level", 0.5 + count / 100)
    hand.call("history.undo")
    assert (hand.get("p", "level").value, next_undo(hand)) == (0.5, before)
    hand.call("history.redo")
    assert hand.get("p", "level").value == approx(0.7)

    hand.call("edit.begin", **LEVEL)
    hand.call("edit.perform", **LEVEL, value=1.0, at=hand.now() + 0.05)
    hand.call("history.undo")
    studio.hears(0.7)
    assert hand.get("p", "level").holder is None


def test_a_move_that_another_remote_holds_is_not_undone(host, hand):
    hand.set("p", "level", 1.0)
    assert next_undo(hand) == "Level of p"
    with host.gesture("p", "level"):
        wait_until(lambda: host.get("p", "level").holder)
        with pytest.raises(ClientError, match="holds p/level"):
            hand.call("history.undo")
    wait_until(lambda: not host.get("p", "level").holder)
    hand.call("history.undo")
    assert hand.get("p", "level").value == 0.5


def test_undoing_a_move_over_a_lane_gives_the_parameter_back_to_it(studio, hand):
    hand.set_lane("p", "level", [(0, 0.25)])
    hand.set("p", "level", 1.0)
    studio.hears(1.0)
    hand.call("history.undo")
    studio.hears(0.25)
    hand.set_lane("p", "level", [(0, 0.75)])
    studio.hears(0.75)


def test_in_a_take_only_the_moves_that_it_cannot_hold_are_steps(hand):
    before = next_undo(hand)
    hand.record()
    hand.set("p", "level", 1.0)
    hand.set("p", "manual", 1.0)
    hand.stop()
    for label in ("Take", "Manual of p"):
        assert next_undo(hand) == label
        hand.call("history.undo")
    assert next_undo(hand) == before
    assert [hand.get("p", key).value for key in ("level", "manual")] == [0.5, 0]


@pytest.mark.parametrize("how", ["program", "parameter", "preset"])
def test_undoing_a_program_or_a_preset_brings_back_the_settings_before_it(studio, host, hand, how):
    host.call("slot.set_program", slot="p", program="Loud")
    preset = host.call("slot.get_preset", slot="p")["data"]
    host.call("slot.set_program", slot="p", program="Quiet")
    host.set("p", "level", 0.375)
    studio.hears(0.375, 0.25)
    if how == "program":
        hand.call("slot.set_program", slot="p", program="Loud")
    elif how == "parameter":
        hand.set("p", "program", 1.0)
    else:
        hand.call("slot.set_preset", slot="p", data=preset)
    assert next_undo(hand) == ("Preset on p" if how == "preset" else "Program change on p")
    studio.hears(0.875, 0.75)
    with studio.smoothly():
        hand.call("history.undo")
        studio.hears(0.375, 0.25)
    assert studio.slot("p").program == 1
    hand.call("history.redo")
    studio.hears(0.875, 0.75)
    assert studio.slot("p").program == 2


@pytest.mark.parametrize("plugin", ["Probe", "ZamComp"])
def test_a_bypass_is_a_step(studio, hand, plugin):
    hand.call("slot.add", plugin=plugin, name="b")
    hand.call("slot.set_bypass", slot="b", bypassed=True)
    assert studio.slot("b").bypassed
    hand.call("history.undo")
    assert not studio.slot("b").bypassed


def test_tempo_signature_loop_and_punch_are_steps(host, hand):
    def settings():
        now = hand.rig().transport
        return now.tempo, now.numerator, now.loop, now.punch

    seen = [settings()]
    for calls in [
        [("set_tempo", {"tempo": 90})],
        [("set_tempo", {"tempo": tempo}) for tempo in range(91, 96)],
        [("set_tempo", {"numerator": 7})],
        [("set_loop", {"start": 1, "end": 2})],
        [("set_loop", {"end": None})],
        [("set_punch", {"start": 1, "end": 2})],
    ]:
        for method, params in calls:
            hand.call(f"transport.{method}", **params)
        seen.append(settings())
    for expected in reversed(seen[:-1]):
        hand.call("history.undo")
        assert settings() == expected
    hand.call("history.redo")
    assert settings() == seen[1]
    hand.call("history.undo")
