"""A rig outlives updates of its plug-ins, VST3 and Python alike."""

import functools
import signal

import numpy as np
import pytest

from support import probe
from support.probe_host import until
from support.server import wait_until
from support.updates import Project, assert_curves, assert_intact

KINDS = ["vst3", "python"]
SUCCESSORS = [("vst3", "successor-json"), ("vst3", "successor-class"), ("python", "successor")]
# Two and Four, where the Probe adds a last step and the Python processor a first.
NEW_STEPS = {"vst3": (0.25, 0.75), "python": (0.5, 1.0)}


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    return functools.cache(lambda kind: Project(tmp_path_factory.mktemp(kind), kind).create())


@pytest.fixture
def project(kind, originals, tmp_path, probe_log):
    yield originals(kind).copy(tmp_path)
    assert probe.violations(probe_log) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_version_moves_everything_once_and_the_old_one_takes_it_back(project, kind):
    def assert_updated(slot):
        assert_intact(slot, probe.OTHER, NEW_STEPS[kind])
        assert slot.view().orphans == ["angle"]

    always = {"PROBE_ALWAYS_REMAP": 1}
    with project.opened("v2", end=signal.SIGKILL):
        pass
    bound = "SELECT source, id, orphan FROM bindings JOIN parameters USING (slot, key) ORDER BY 1"
    with project.opened("v2", env=always) as slot:
        assert_updated(slot)
        slot.call("slot.reload")
        assert_updated(slot)
        wait_until(lambda: "no longer has angle" in slot.server.errors)
    assert project.sql(bound) == [("/angle", probe.ANGLE, 1), ("/level", probe.OTHER, 0)]
    assert_curves(project.render("v2")[0])
    with project.opened("v1") as slot:
        assert_intact(slot, probe.LEVEL)
        assert slot.view().orphans == []
    with project.opened("v2") as slot:
        assert_updated(slot)


@pytest.mark.parametrize("kind", KINDS)
def test_a_render_remaps_and_leaves_the_rig_as_it_is(project):
    before = project.file.read_bytes()
    sound, errors = project.render("v2")
    assert_curves(sound)
    assert "no longer has angle" in errors
    assert project.file.read_bytes() == before


@pytest.mark.parametrize("kind", KINDS)
def test_stepped_values_and_old_presets_keep_their_choices(project, kind):
    with project.opened("v1") as slot:
        slot.set("signal", text="Steps")
        old_preset = slot.preset()
        slot.host.set_mode("fx", "steps", "off")
        slot.set("steps", text="Three")
        slot.set("gain", plain=-30)
        wait_until(lambda: slot.get("gain").text.startswith("-30"))
    with project.opened("v2") as slot:
        assert slot.get("steps").text == "Three"
        assert slot.get("gain").plain == pytest.approx(-30)
        slot.host.set_mode("fx", "steps", "read")
        slot.load(old_preset)
        assert_intact(slot, probe.OTHER, NEW_STEPS[kind])
        slot.call("slot.reload")
        assert_intact(slot, probe.OTHER, NEW_STEPS[kind])
    sound, _ = project.render("v2")
    np.testing.assert_allclose(sound[:, 0], np.repeat(NEW_STEPS[kind], 2400), atol=1e-6)


@pytest.mark.parametrize(("kind", "successor"), SUCCESSORS)
def test_a_successor_stands_in_for_a_plugin_that_is_gone(project, successor):
    with project.opened(successor, end=signal.SIGKILL) as slot:
        assert slot.view().plugin == "Probe Successor"
        assert_intact(slot, 100)
    assert_curves(project.render(successor)[0])


@pytest.mark.parametrize(("kind", "successor"), SUCCESSORS[1:])
def test_replacing_by_a_successor_carries_all_and_can_be_undone(project, successor):
    with project.opened("v1", successor) as slot:
        feed = slot.listen()
        slot.call("slot.replace", plugin="Probe Successor")
        assert until(feed, "component.restarted", slot="fx")
        assert_intact(slot, 100)
        slot.host.call("history.undo")
        assert_intact(slot, probe.LEVEL)
        slot.host.call("history.redo")
        assert_intact(slot, 100)
        slot.host.call("history.undo")
    assert_curves(project.render("v1")[0])
