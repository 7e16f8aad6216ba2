"""States, programs and .vstpreset files, through a real server."""

import pytest

from plugwire_client import ClientError
from support import peer, probe
from support.probe_host import added, changes, holders, until
from support.server import wait_until


def test_a_state_is_restored_while_processing(slot):
    slot.set("other", 0.25)
    slot.set("steps", text="Four")
    slot.restart("latency", "64")
    saved, values = slot.preset(), slot.values()
    slot.set("other", 1)
    slot.set("steps", 0)
    slot.restart("latency", "0")
    feed = slot.listen()
    slot.load(saved)
    assert slot.values() == values
    heard = until(feed, "component.restarted", flags=["latency_changed"])
    assert changes(heard, probe.OTHER)[-1] == (0.25, "plugin")
    assert slot.view().latency == 64
    slot.agrees(other=0.25, steps=1)
    # This has the host read the controller, so it would bring out any value that differs there.
    slot.restart("action", "Values")
    assert slot.values() == values | {"level": 0.75}


def test_both_halves_get_their_state_in_order(server):
    with added(server, "Probe Split") as slot:
        saved = slot.preset()
        start = len(probe.calls(server.probe_log))
        slot.load(saved)
        calls = [call.split()[-1] for call in probe.calls(server.probe_log)[start:]]
    loads = [call for call in calls if call.startswith("set") and call.endswith("State")]
    assert loads == ["setState", "setComponentState", "setControllerState"]


def test_state_beyond_the_parameters_survives_a_reload(slot):
    clean = slot.preset()
    slot.act("Dirty")
    slot.get("action")
    slot.act("None")
    dirty = slot.preset()
    slot.call("slot.reload")
    assert slot.preset() == dirty != clean


def test_a_program_is_listed_picked_and_read_back(slot):
    view = slot.view()
    assert view.programs == view.units[0].programs == ["Init", "Quiet", "Loud"]
    slot.call("slot.set_program", program="loud")
    assert (slot.view().program, slot.get("steps").text) == (2, "Three")
    slot.agrees(level=0.875, other=0.75)
    slot.set("level", 0.25)
    slot.call("slot.reload")
    assert slot.view().program == 2
    slot.agrees(level=0.25, other=0.75)
    for unknown in (3, "Medium"):
        with pytest.raises(ClientError, match="program"):
            slot.call("slot.set_program", program=unknown)


def test_an_edit_right_after_a_program_wins(slot):
    with slot.host.timed():
        slot.set("program", text="Quiet")
        slot.set("level", 0.375)
    slot.agrees(other=0.25, level=0.375)


def test_a_lane_outranks_a_program(slot):
    slot.host.set_lane(slot.name, "level", [(0, 0.25), (100, 0.25)])
    slot.host.play()
    slot.call("slot.set_program", program="Loud")
    slot.agrees(level=0.25, other=0.75)


@pytest.mark.parametrize("kind", ["Probe Split", "Probe Twin"])
@pytest.mark.parametrize("cause", ["preset", "program"])
def test_edits_from_a_timer_after_a_load_are_no_gestures(server, kind, cause):
    with added(server, kind) as slot:
        slot.act("Late Edit")
        saved, feed = slot.preset(), slot.listen()
        if cause == "preset":
            slot.load(saved)
        else:
            slot.call("slot.set_program", program="Quiet")
        slot.agrees(level=0.75)
        slot.act("Pass On")
        heard = until(feed, "component.restarted", flags=["routing_info_changed"])
        assert holders(heard, probe.LEVEL) == []


def test_foreign_and_truncated_files_never_reach_the_plugin(server, slot):
    with added(server, "ZamComp") as stranger:
        foreign = stranger.preset()
    whole = slot.preset()
    slot.set("level", 0.25)
    cuts = [whole[:size] for size in (0, 20, 60, len(whole) - 1)]
    start = len(probe.calls(server.probe_log))
    for data in (foreign, b"RIFF" + whole[4:], *cuts):
        with pytest.raises(ClientError, match="preset"):
            slot.load(data)
    assert not any("setState" in call for call in probe.calls(server.probe_log)[start:])
    slot.agrees(level=0.25)


def test_zam_programs_reach_the_processor(server):
    with added(server, "Probe"), added(server, "ZamComp") as slot:
        assert slot.view().programs == ["Zero", "PoppySnare", "VocalLeveller"]
        slot.call("slot.set_program", program="PoppySnare")
        assert slot.get("threshold").plain == pytest.approx(-18)
        wait_until(lambda: slot.get("gain-reduction").plain > 3)
        slot.set("threshold", plain=-30)
        slot.get("threshold")
        slot.call("slot.reload")
        assert slot.get("threshold").plain == pytest.approx(-30)
        assert slot.get("makeup").plain == pytest.approx(6)


def test_presets_pass_to_and_from_pedalboard(server, ask_peer, tmp_path):
    path = tmp_path / "passed.vstpreset"
    with added(server, "Probe"), added(server, "ZamComp") as slot:
        slot.set("threshold", plain=-4)
        path.write_bytes(slot.preset())
        assert ask_peer(peer.exchange_threshold, path, -20) == pytest.approx(-4, abs=0.1)
        slot.load(path.read_bytes())
        assert slot.get("threshold").plain == pytest.approx(-20, abs=0.1)
        wait_until(lambda: slot.get("gain-reduction").plain > 5)


def test_a_bundle_that_crashes_its_scan_is_reported_and_the_rest_listed(serve):
    folders = [f"--plugin-path={probe.build(variant).parent}" for variant in ("crash-scan", "v1")]
    found = serve(*folders, "--plugin", "builtin:gain").client().call("plugins.list")
    assert list(found["failures"]) == [str(probe.build("crash-scan"))]
    assert {"Probe", "ZamComp"} <= {plugin["name"] for plugin in found["plugins"]}
