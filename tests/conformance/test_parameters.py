"""Flags, text, units, meters and the plug-in's own edits, through a real server."""

import numpy as np
import pytest
import soundfile

from plugwire_client import ClientError
from support import probe
from support.probe_host import added, changes, holders, probe_server, until
from support.server import wait_until


def test_flags_are_honoured(slot):
    listed = {p.key: p for p in slot.view().parameters}
    assert "hidden" not in listed
    assert listed["steps"].labels == ["One", "Two", "Three", "Four"]
    assert "is_list" in listed["steps"].flags
    for name, cause in ("meter", "read-only"), ("hidden", "hidden"), (probe.HIDDEN, "parameter"):
        with pytest.raises(ClientError, match=cause):
            slot.set(name, 1)
    for key in ("manual", "program", "meter"):
        assert listed[key].mode == "off"
        with pytest.raises(ClientError, match="no lane"):
            slot.host.set_lane(slot.name, key, [(0, 1)])
    slot.set("manual", 0.25)
    slot.set("steps", 0.6)
    slot.call("slot.set_bypass", bypassed=True)
    slot.agrees(manual=0.25, steps=2 / 3, bypass=1)
    assert slot.view().bypassed


def test_plain_values_and_text_go_both_ways(slot):
    slot.set("gain", plain=-20)
    gain = slot.get("gain")
    assert gain.value == pytest.approx(0.5 if "twin" in slot.name else 0.25)
    assert (gain.plain, float(gain.text), gain.minimum, gain.maximum) == (-20, -20, -60, 20)
    slot.set("gain", text="-6 dB")
    slot.set("steps", text="four")
    for refused in ({"text": "loud"}, {"text": "3 Hz"}, {"plain": 21}):
        with pytest.raises(ClientError, match="gain"):
            slot.set("gain", **refused)
    assert (slot.get("gain").plain, slot.get("steps").text) == (pytest.approx(-6), "Four")
    for typed, wrapped in (450, 90), (-90, 270), (360, 360):
        slot.set("angle", plain=typed)
        wait_until(lambda wrapped=wrapped: slot.get("angle").plain == wrapped)


def test_ids_span_their_range_and_units_group_them(slot):
    slot.set(0, 0.25)
    slot.set(2**31 - 1, 0.75)
    slot.agrees(level=0.25, other=0.75)
    units = {unit.id: unit for unit in slot.view().units}
    shape = units[slot.get("gain").unit]
    assert (shape.name, units[shape.parent].name) == ("Shape", "Curves")
    assert slot.get("level").unit == shape.parent


def test_a_meter_reaches_the_remotes(slot):
    feed = slot.listen()
    slot.set("level", 0.25)
    while (0.25, "plugin") not in changes(until(feed, "params.changed"), probe.METER):
        pass
    assert float(slot.get("meter").text) == 0.25


def test_an_edit_by_the_plugin_reaches_the_processor_and_the_remotes(slot):
    feed = slot.listen()
    slot.act("Edit")
    heard = until(feed, "gesture.changed", param=probe.LEVEL, holder=None)
    while (0.75, "plugin") not in changes(heard, probe.LEVEL):
        heard = until(feed, "params.changed")
    slot.agrees(level=0.75)


def test_an_edit_with_no_begin_is_a_gesture_that_times_out(slot):
    feed = slot.listen()
    slot.act("Perform Only")
    heard = until(feed, "gesture.changed", param=probe.LEVEL, holder=None)
    assert holders(heard, probe.LEVEL) == ["plugin", None]
    slot.agrees(level=0.75)


def test_a_group_edit_and_an_answer_arrive(slot):
    slot.act("Group Edit")
    slot.agrees(level=0.75, other=0.25)
    slot.act("Echo")
    slot.get("action")
    slot.set("level", 0.125)
    slot.agrees(level=0.125, other=0.125)


@pytest.mark.parametrize("kind", ["Probe Split", "Probe Twin"])
def test_a_group_edit_lands_on_one_sample(tmp_path, kind):
    capture = tmp_path / "out.wav"
    with probe_server(tmp_path, "--capture", capture) as server, added(server, kind) as slot:
        slot.act("Group Edit")
        wait_until(lambda: soundfile.read(capture)[0][-1:].tolist() == [[0.75, 0.25]], 10)
    level, other = soundfile.read(capture)[0].T
    assert np.argmax(level > 0.5) == np.argmax(other > 0) > 0


def test_a_hand_outranks_the_plugin(slot):
    with slot.host.gesture(slot.name, "level") as knob:
        knob.set(0.25)
        slot.agrees(level=0.25)
        slot.act("Group Edit")
        slot.agrees(level=0.25, other=0.25)


def test_the_run_loop_is_serviced(server):
    with added(server, "Probe Split") as slot:
        slot.act("Run Loop Edit")
        slot.agrees(level=0.75)


def test_midi_controller_parameters_are_not_listed(server):
    with added(server, "Probe Synth") as slot:
        assert max(p.id for p in slot.view().parameters if p.key != "other") == probe.ACTION
        with pytest.raises(ClientError, match="parameter"):
            slot.set(probe.FIRST_EXTRA, 1)


def test_zam_hides_its_internals_and_its_meters_move(server):
    with added(server, "Probe"), added(server, "ZamComp") as slot:
        assert slot.view().parameters[0].key == "attack"
        wait_until(lambda: slot.get("output-level").plain > -20)


def test_zam_reads_text_as_a_user_means_it(server):
    with added(server, "ZamDelay") as slot:
        for key, text, plain in [
            ("output-gain", "-6 dB", -6),
            ("output-gain", "\N{MINUS SIGN}12db", -12),
            ("output-gain", "0", 0),
            ("lpf", "1.5 kHz", 1500),
            ("lpf", "2k", 2000),
            ("time", "0.5 s", 500),
            ("invert", "on", 1),
            ("divisor", "2", 2),
        ]:
            slot.set(key, text=text)
            wait_until(lambda k=key, p=plain: slot.get(k).plain == pytest.approx(p, abs=0.01), 5)
        before = slot.values()
        for text in ("loud", "", "x1", "nan", "6 dB", "1,5"):
            with pytest.raises(ClientError, match="cannot read"):
                slot.set("lpf", text=text)
        assert slot.values() == before
