"""Which parameter an ID stands for after an update, in the cases that the Probe lacks."""

import numpy as np
import pytest

from plugwire.engine.ipc.messages import Loaded, ParameterReport, Reading, SlotReport
from plugwire.hosting import ParameterInfo, PluginInfo
from plugwire.rig.loading import id_remap, parameters
from plugwire.rig.model import Slot
from plugwire.rig.model.discrete_steps import DiscreteSteps

SWAP = {0: 1, 1: 0}
SHIFT = {0: 1, 1: 2}


def plugin(version):
    return PluginInfo("vst3", "0" * 32, "Test", "", version=version)


def report(titles):
    found = [
        ParameterReport(ParameterInfo(n, title), n, True, Reading(n, 0, "", 0), 0, 1, ())
        for n, title in enumerate(titles)
    ]
    return SlotReport(found, [], {})


@pytest.mark.parametrize(
    ("before", "version", "after", "answers", "keys"),
    [
        pytest.param("AB", "2", "BA", SWAP, {0: "b", 1: "a"}, id="a swap"),
        pytest.param("AB", "1.9", "BA", SWAP, {0: "b", 1: "a"}, id="under the same version"),
        pytest.param("AB", "2", "XY", SWAP, {0: "b", 1: "a"}, id="with new titles"),
        pytest.param("AB", "2", "XAB", SHIFT, {1: "a", 2: "b"}, id="a chain"),
        pytest.param("AB", "2", "ABX", {0: 2}, {2: "a", 1: "b"}, id="the old one lingers"),
        pytest.param("BA", "3", "BAX", SWAP, {0: "b", 1: "a"}, id="a stale map"),
        pytest.param("AA", "1.9", "AA", SWAP, {0: "a", 1: "a-2"}, id="stale, with one title"),
        pytest.param("AB", "1.10", "BA", None, {0: "a", 1: "b"}, id="no flag, no move"),
        pytest.param("XAB", "1.8", "AB", None, {0: "a", 1: "b"}, id="an older version"),
        pytest.param("AB", "2", "AB", {0: 7}, {0: "a", 1: "b"}, id="an ID that is not there"),
    ],
)
def test_ids_find_their_parameters(before, version, after, answers, keys):
    slot = Slot("fx", plugin("1.9"))
    parameters.reconcile(slot, report(before), {})
    found = id_remap.match_parameters(slot, plugin(version), Loaded(report(after), answers, None))
    assert {new: param.key for new, param in found.items()} == keys


@pytest.mark.parametrize(
    ("labels", "picked"),
    [("ABCD", "ABC"), ("AXBC", "ABC"), ("CBA", "ABC"), ("WXYZ", "WXY"), ("AB", "ABB")],
)
def test_choices_are_found_by_label_or_else_by_position(labels, picked):
    old, new = DiscreteSteps(2, tuple("ABC")), DiscreteSteps(len(labels) - 1, tuple(labels))
    assert new.differ_from(old)
    values = new.same_as(old, np.array([0.3, 0.5, 0.7]))
    assert "".join(labels[round(value * new.steps)] for value in values) == picked
