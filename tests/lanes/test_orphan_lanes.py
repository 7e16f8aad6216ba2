"""A lane whose parameter went with an update can be read, exported, imported and cleared."""

import pytest

from plugwire_client import ClientError

SOURCE = """
from plugwire.sdk import Parameter, Processor

class Knobs(Processor):
    class_id = "test:knobs"
    kept = Parameter(0, 1, 0)
    {more}

    def process(self, block):
        pass
"""
POINTS = [(0, 0.1), (1 / 3, 0.7), (1 / 3, 0.2)]


def test_an_orphan_lane_is_never_lost(serve, tmp_path):
    def orphans():
        return host.rig().tracks[0].slots[0].orphans

    source = tmp_path / "knobs.py"
    source.write_text(SOURCE.format(more="gone = Parameter(0, 1, 0)"))
    host = serve("--plugin", f"fx={source}:Knobs").client()
    for key in ("kept", "gone"):
        host.set_lane("fx", key, POINTS)
    source.write_text(SOURCE.format(more="version = '2'"))
    host.call("slot.reload", slot="fx")
    assert orphans() == ["gone"]
    with pytest.raises(ClientError, match="no longer has"):
        host.call("automation.shift", slot="fx", param="gone", by=0.1)

    for form in ("csv", "json"):
        data = host.call("automation.export", format=form)["data"]
        for key in ("kept", "gone"):
            host.call("automation.clear", slot="fx", param=key)
        assert orphans() == []
        assert host.call("automation.import", data=data) == {"lanes": 2, "points": 6}
        assert host.lane("fx", "gone").points == host.lane("fx", "kept").points == POINTS

    host.call("automation.clear", slot="fx", param="gone")
    host.call("slot.reload", slot="fx")
    host.call("history.undo")
    assert (orphans(), host.lane("fx", "gone").points) == (["gone"], POINTS)
