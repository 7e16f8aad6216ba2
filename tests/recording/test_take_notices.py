"""What a take cannot hold gets one notice, as it happens."""

import pytest

from plugwire.rig.recording.take_notices import MOST_NOTICES, MOST_PARAMETERS_NAMED
from support import probe
from support.server import wait_until


@pytest.fixture
def said(studio):
    """Gives the notices since the test began."""
    start = len(studio.server.errors.splitlines())
    return lambda: studio.server.errors.splitlines()[start:]


def all_until_a_last_one(host, said):
    """A change of the time signature marks the end, since notices keep their order."""
    host.call("transport.set_tempo", numerator=host.rig().transport.numerator % 7 + 1)
    wait_until(lambda: said() and "time signature" in said()[-1])
    host.stop()
    return said()[:-1]


def test_each_change_gets_one_notice_in_a_take_and_none_outside(studio, host, said):
    preset = host.call("slot.get_preset", slot="p")["data"]
    host.set_mode("p", "other", "read")
    host.set_mode("p", "gain", "off")

    def change(turn):
        host.call("slot.set_program", slot="p", program=1 + turn % 2)
        host.call("slot.set_preset", slot="p", data=preset)
        for key in ("manual", "other", "gain", "level"):
            host.set("p", key, 0.1 + turn / 10)
        host.call("slot.set_split", slot="p", split=64 + turn)
        host.call("slot.reload", slot="p")

    change(0)
    host.record()
    change(1)
    change(2)
    expected = [
        "p: a take cannot hold a program change",
        "p: a take cannot hold a preset",
        "p: the take does not hold Manual, since it is not automatable",
        "p: the take does not hold Other, since its mode is read",
        "p: the take does not hold Gain, since its mode is off",
        "A take cannot hold a change to the rack",
        "A take cannot hold a plug-in's reload",
    ]
    assert [line.partition(";")[0] for line in all_until_a_last_one(host, said)] == expected

    host.record()
    host.call("slot.set_program", slot="p", program=1)
    wait_until(lambda: said()[-1].startswith(expected[0]))


def test_notes_that_are_not_written_and_lanes_that_are_switched_get_one(host, said):
    host.call("slot.add", plugin="builtin:synth", name="s")
    host.call("notes.set", slot="s", notes=[{"start": 0, "duration": 1, "pitch": 60}])
    host.set_lane("p", "level", [(0, 0.25)])
    host.set_mode("p", "level", "off")
    host.record()
    for mode in ("touch", "read", "read", "off"):
        host.call("notes.set_mode", slot="s", mode=mode)
        host.call("note.on", slot="s", pitch=64)
    host.set_mode("p", "level", "read")
    assert [line.partition(";")[0] for line in all_until_a_last_one(host, said)] == [
        "s: the take does not hold its notes, since their mode is read",
        "s: a take cannot hold switching its notes on or off",
        "p: a take cannot hold switching the lane of level on or off",
    ]


def test_a_plugin_that_changes_its_own_state_gets_a_notice(host, said):
    host.record()
    actions = iter(lambda: host.get("p", "action").value, None)

    def told():
        host.set("p", "action", 0.0 if next(actions) else probe.action("dirty"))
        return any("to its own state" in line for line in said())

    wait_until(told, interval=0.05)
    assert sum("to its own state" in line for line in all_until_a_last_one(host, said)) == 1


def test_a_flood_of_changes_is_no_flood_of_notices(studio, host, said):
    keys = ["level", "other", "gain", "angle", "steps"]
    for key in keys:
        host.set_mode("p", key, "off")
    names = [f"q{number}" for number in range(MOST_NOTICES)]
    for name in names:
        host.call("slot.add", plugin="Probe", name=name)
    host.record()
    for key in keys:
        host.set("p", key, 0.99)
    wait_until(lambda: any("some more parameters" in line for line in said()))
    assert len(said()) == MOST_PARAMETERS_NAMED + 1
    with host.timed():
        for name in names:
            host.call("slot.set_program", slot=name, program=1)
    wait_until(lambda: "More has changed" in said()[-1])
    host.stop()
    assert len(said()) == MOST_NOTICES + 1
