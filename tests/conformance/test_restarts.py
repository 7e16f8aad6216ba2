"""restartComponent: each flag's handling, and the order in which remotes hear of it."""

import asyncio

import numpy as np
import pytest
import soundfile

from plugwire.hosting import RestartFlags
from plugwire.remote.rpc.feed import Feed
from plugwire.rig.model import Slot, events
from support import probe
from support.probe_host import KINDS, added, changes, probe_server, until
from support.server import wait_until


def says_rig_changed(heard):
    return "rig.changed" in dict(heard)


@pytest.mark.parametrize("action", ["Values", "Other Thread"])
def test_values_are_read_again_and_told_first(slot, action):
    flags, before = slot.restart("action", action)
    assert flags == ["param_values_changed"]
    assert changes(before, probe.LEVEL) == [(0.75, "plugin")]
    slot.agrees(level=0.75)


def test_a_title_refresh_changes_no_value_and_no_key(slot):
    slot.set("level", 0.25)
    slot.agrees(level=0.25)
    values = slot.values()
    flags, before = slot.restart("action", "Titles")
    assert flags == ["param_titles_changed"]
    assert says_rig_changed(before)
    assert changes(before, probe.LEVEL) == []
    assert (slot.get("level").title, slot.values()) == ("Loudness", values)
    slot.agrees(level=0.25)


def test_flags_are_merged_and_the_rest_passed_on(slot):
    flags, before = slot.restart("action", "Two Flags")
    assert flags == ["param_values_changed", "param_titles_changed"]
    assert says_rig_changed(before)
    assert changes(before, probe.LEVEL) == [(0.75, "plugin")]
    assert slot.restart("action", "Pass On")[0] == ["routing_info_changed"]


def test_a_remote_that_is_behind_hears_of_the_restart_last():
    class BusyWire(asyncio.Queue):
        send = asyncio.Queue.put

        def write(self, message):
            return False

    async def backlog():
        feed = Feed(wire := BusyWire())
        feed.offer(events.RigChanged(), b"rig")
        feed.offer(events.Restarted(Slot("a", None), RestartFlags.IO_CHANGED), b"restarted")
        feed.offer(events.RigChanged(), b"rig")
        sending = asyncio.create_task(feed.catch_up())
        sent = [await wire.get(), await wire.get()]
        sending.cancel()
        return sent

    assert asyncio.run(backlog()) == [b"rig", b"restarted"]


def test_latency_and_buses_are_read_again(slot):
    for key, text, flag, holds in [
        ("latency", "480", "latency_changed", lambda s: s.latency == 480),
        ("action", "Bus Titles", "io_titles_changed", lambda s: "Renamed" in s.outputs[0].name),
        ("action", "IO", "io_changed", lambda s: s.outputs[0].channels == 1),
    ]:
        flags, before = slot.restart(key, text)
        assert flags == [flag]
        assert says_rig_changed(before)
        assert holds(slot.view())
    assert slot.host.rig().audio.latency == 480


def test_a_python_processor_reassigns_a_controller(server):
    with added(server, "Probe Twin") as slot:
        slot.call("note.control", controller=1, value=0.25)
        assert slot.restart("action", "MIDI Assignment")[0] == ["midi_cc_assignment_changed"]
        slot.call("note.control", controller=1, value=0.75)
        slot.agrees(level=0.25, other=0.75)


def test_a_reload_keeps_values_lanes_keys_and_held_gestures(slot):
    host = slot.host
    slot.restart("action", "Titles")
    slot.set("gain", 0.25)
    host.set_lane(slot.name, "other", [(0, 0.125), (10, 0.875)])
    host.set_lane(slot.name, "level", [(0, 1)])
    host.set_mode(slot.name, "other", "read")
    with host.gesture(slot.name, "level") as knob:
        knob.set(0.375)
        slot.agrees(level=0.375, other=0.125)
        values = slot.values()
        flags, before = slot.restart("action", "Reload")
        assert flags == ["reload_component"]
        assert says_rig_changed(before)
        assert (slot.get("level").title, slot.get("level").holder) == ("Level", "tester")
        assert slot.values() == values | ({} if "twin" in slot.name else {"added": 0})
        host.locate(10)
        slot.agrees(level=0.375, gain=0.25, other=0.875)
        knob.set(0.625)
        slot.agrees(level=0.625)
    assert host.lane(slot.name, "other").mode == "read"


def test_a_hook_that_raises_stops_only_its_slot(server):
    with added(server, "Probe Twin") as broken, added(server, "Probe") as slot:
        broken.act("Raise")
        wait_until(lambda: broken.view().status == "crashed")
        assert "asked to" in broken.view().message
        assert slot.restart("action", "Values")[0] == ["param_values_changed"]


def test_loops_of_restarts_and_reloads_starve_nobody(tmp_path):
    capture = tmp_path / "out.wav"
    with probe_server(tmp_path, "--capture", capture) as server:
        host = server.host
        host.call("track.configure", track="main", outputs=[1])
        host.call("track.add", name="steady", channels=1, outputs=[0])
        host.call("slot.add", plugin="Probe", name="steady", track="steady")
        feed = host.notifications(timeout=20)
        for kind in KINDS:
            host.set(host.call("slot.add", plugin=kind)["name"], "action", text="Restart Loop")
        host.call("slot.add", plugin="Probe Reloader", name="reloader")
        for name in 2 * ["reloader", "probe", "probe-split", "probe-twin"]:
            until(feed, "component.restarted", slot=name)
        with added(server, "Probe") as late:
            assert late.restart("action", "Values")[0] == ["param_values_changed"]
    steady = soundfile.read(capture)[0][:, 0]
    sounding = steady[np.argmax(steady == 0.5) :]
    assert len(sounding) > 48000
    assert (sounding == 0.5).all()


def test_unlisted_parameters_follow_the_plugins_edits_and_assignments(tmp_path):
    capture = tmp_path / "out.wav"
    with probe_server(tmp_path, "--capture", capture) as server, added(server, "Probe Synth") as s:

        def hears(*controllers):
            total = sum(probe.extra_weight(probe.midi_controller(0, n)) for n in controllers)
            wait_until(lambda: soundfile.read(capture)[0][-1:, 1].tolist() == [total], 10)

        s.act("Unlisted Edit")
        hears(0)
        assert s.restart("action", "MIDI Assignment")[0] == ["midi_cc_assignment_changed"]
        s.call("note.control", controller=1, value=1)
        hears(0, 2)
