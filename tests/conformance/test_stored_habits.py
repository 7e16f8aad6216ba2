"""Stored rigs, with plug-ins that have the habits of LSP, JUCE and DPF."""

import numpy as np
import pytest

from plugwire.rig.model.discrete_steps import DiscreteSteps
from plugwire_client import ClientError
from support import probe
from support.server import wait_until
from support.updates import Project


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("habits"), "vst3")
    with project.opened("v1", args=("--plugin", "fx=Probe")) as slot:
        slot.host.set_lane("fx", "bypass", [(0.0, 0.0), (0.05, 1.0)])
    project.sql("UPDATE slots SET location = ?", f"{project.folder}/Gone.vst3")
    return project


@pytest.mark.parametrize(
    ("variant", "habit", "plain", "minimum", "maximum"),
    [("v1", "normalized-plain", 0.25, 0, 1), ("v2", "linear-plain", 0.1, 0.001, 10)],
)
def test_a_rig_with_the_controllers_own_plain_values_sounds_as_it_did(
    original, tmp_path, variant, habit, plain, minimum, maximum
):
    project = original.copy(tmp_path)
    project.sql(
        "UPDATE parameters SET value = 0.25, text = '-20.000000', plain = ?, minimum = ?,"
        " maximum = ? WHERE key = 'gain'",
        *(plain, minimum, maximum),
    )
    with project.opened(variant, env={"PROBE_HABITS": f"{habit},six-decimals,eager-state"}) as slot:
        slot.agrees(gain=0.25)
        wait_until(lambda: slot.get("gain").text == "-20")
        wait_until(lambda: slot.get("gain").plain == pytest.approx(-20))
        with pytest.raises(ClientError, match="runs from -60 to 20 dB"):
            slot.set("gain", plain=21)
        assert slot.get("latency").labels == ["0", "64", "480", "5000"]
        slot.set("latency", text="64.000000")
        wait_until(lambda: slot.get("latency").text == "64")


def test_a_lane_follows_labels_that_were_stored_with_six_decimals():
    stored = DiscreteSteps(1, ("2.000000", "4.000000"))
    assert not DiscreteSteps(1, ("2", "4")).differ_from(stored)
    assert DiscreteSteps(1, ("4", "2")).differ_from(stored)
    assert list(DiscreteSteps(2, ("1", "2", "4")).same_as(stored, np.array([0, 1]))) == [0.5, 1]


def test_a_successors_own_bypass_inherits_the_lane(original, tmp_path):
    env = {"PROBE_HABITS": "unmapped-bypass"}
    with original.copy(tmp_path).opened("successor-json", env=env) as slot:
        assert (slot.get("bypass").id, slot.view().orphans) == (100 + probe.BYPASS, [])
        assert list(map(tuple, slot.host.lane("fx", "bypass").points)) == [(0, 0), (0.05, 1)]


def test_stand_ins_for_controllers_are_listed_only_while_the_rig_uses_them(tmp_path, probe_log):
    def stand_ins(slot):
        return [p.key for p in slot.view().parameters if p.title.startswith("MIDI CC")]

    project = Project(tmp_path, "vst3")
    env = {"PROBE_HABITS": "automatable-controllers,log-controllers"}
    with project.opened("v1", args=("--plugin", "fx=Probe Synth"), env=env) as slot:
        assert stand_ins(slot) == []
        slot.call("note.control", controller=7, value=0.5)
        wait_until(lambda: (0, 7, 0.5) in [m[:3] for m in probe.controller_messages(probe_log)])
        slot.host.set_lane("fx", "other", [(0.0, 0.75)])
    project.sql("UPDATE parameters SET listed = 1")
    project.sql("UPDATE lanes SET key = 'midi-cc-0-1' WHERE key = 'other'")
    project.sql("INSERT INTO bindings VALUES ('fx', 'midi-cc-0-2', 0, 'osc', '/two', NULL, 0)")
    with project.opened("v1", env=env) as slot:
        assert stand_ins(slot) == ["midi-cc-0-1", "midi-cc-0-2"]
        slot.host.play()
        wait_until(lambda: (0, 1, 0.75) in [m[:3] for m in probe.controller_messages(probe_log)])
