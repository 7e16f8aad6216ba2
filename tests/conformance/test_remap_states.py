"""What a rig file holds when a state is out of date, refused, or followed by a stale map."""

import signal

import pytest

from plugwire.formats.vst3 import preset
from support import probe
from support.probe_host import Played
from support.server import wait_until
from support.updates import Project

NEW_SLOT = ("--plugin", "fx=Probe")
EDITED = """
from plugwire.sdk import Parameter, Processor

class Edited(Processor):
    version = "{version}"
    {name} = Parameter(0, 1, default=0)
    a = Parameter(0, 1, default=0)
    b = Parameter(0, 1, default=0)
    remap = {{"1": {{"volume": {name}, "a": b, "b": a}}}}

    def process(self, block):
        pass
"""


@pytest.mark.parametrize("kind", ["vst3", "python"])
def test_values_that_are_newer_than_the_state_survive_an_update(tmp_path, kind):
    project = Project(tmp_path, kind)
    with project.opened("v1", args=NEW_SLOT) as slot:
        old_preset = slot.preset()
        for key, text in {"level": "0.875", "steps": "Four", "gain": "-30"}.items():
            slot.set(key, text=text)
        wait_until(lambda: slot.get("gain").text.startswith("-30"))
    old_state = preset.decode(old_preset, [old_preset[8:40].decode()])
    project.sql("UPDATE states SET component = ?", old_state.component)
    with project.opened("v2") as slot:
        assert (slot.get("level").value, slot.get("other").value) == (0.875, 0)
        assert slot.get("steps").text == "Four"
        assert slot.get("gain").plain == pytest.approx(-30)


def test_a_refused_state_is_kept_until_the_user_changes_something(tmp_path):
    project = Project(tmp_path, "vst3")
    with project.opened("v2", args=NEW_SLOT) as slot:
        slot.act("Dirty")
        slot.host.set_lane("fx", "level", [(0, 0.25), (1, 0.75)])
        newer = slot.preset()
    with project.opened("v1") as slot:
        assert "refused its saved state" in slot.view().message
        slot.host.locate(1)
        wait_until(lambda: slot.get("level").value == 0.75)
        slot.call("slot.reload")
        assert slot.preset() == newer
    with project.opened("v1", end=signal.SIGKILL) as slot:
        assert slot.preset() == newer
        slot.set("gain", plain=-6)
        assert slot.preset() != newer


def test_a_map_that_is_always_offered_is_not_followed_when_a_title_changes(tmp_path):
    project = Project(tmp_path, "vst3")
    with project.opened("v2", args=NEW_SLOT, env={"PROBE_ALWAYS_REMAP": 1}) as slot:
        slot.restart("action", "Titles")
        slot.call("slot.reload")
        assert (slot.get("level").id, slot.get("other").id) == (probe.OTHER, probe.LEVEL)


def test_a_file_that_is_edited_and_reloaded_follows_its_table_once(tmp_path, serve):
    def assert_moved(slot):
        assert [slot.get(key).title for key in ("volume", "a", "b")] == ["Level", "B", "A"]
        assert [slot.get(key).value for key in ("volume", "a", "b")] == [0.25, 0.5, 0.75]

    source, rig = tmp_path / "edited.py", tmp_path / "show.plugwire"
    source.write_text(EDITED.format(version=1, name="volume"))
    server = serve(rig, "--plugin", f"fx={source}:Edited")
    slot = Played(server.client(), "fx")
    slot.host.set_lane("fx", "volume", [(0, 0.25)])
    slot.host.set_lane("fx", "a", [(0, 0.5)])
    slot.set("b", 0.75)
    source.write_text(EDITED.format(version=2, name="level"))
    for _ in range(2):
        slot.call("slot.reload")
        assert_moved(slot)
    server.stop()
    assert_moved(Played(serve(rig).client(), "fx"))
