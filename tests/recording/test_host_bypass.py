"""The host's bypass is a parameter like any other."""

import base64
import io
import zipfile

import numpy as np
from lxml import etree
from numpy.testing import assert_array_equal
from plugwire._core import lib

from plugwire.rig import store
from support import probe
from support.engine import Engine, probe_info

NO_BYPASS = "Probe No Bypass"


async def test_a_lane_switches_it_on_its_sample_and_the_plugin_never_hears(probe_log):
    lane = [(0, 0), (300, 1), (1000, 0), (1010, 1), (1020, 0)]
    async with Engine.opened() as engine:
        await engine.add(probe_info(NO_BYPASS), {probe.LEVEL: 1}, lanes={"Host Bypass": lane})
        engine.send(lib.PW_PLAY)
        heard = engine.render(2000)[:, 0]
    assert_array_equal(
        np.flatnonzero(np.diff(np.sign(np.diff(heard[:1100]))))[-3:], [998, 1008, 1018]
    )
    assert (heard[:300] == 1).all() and heard[300] < 1
    assert (heard[790:1000] == 0).all() and (heard[1510:] == 1).all()
    assert probe.violations(probe_log) == []


def test_it_outlives_presets_reloads_and_restarts_and_goes_to_a_daw(serve, tmp_path):
    server = serve(rig := tmp_path / "a.plugwire", "--plugin", "c=ZamComp")
    host = server.client()
    preset = host.call("slot.get_preset", slot="c")
    host.call("slot.set_bypass", slot="c", bypassed=True)
    assert store.read(rig).slots["c"].bypassed
    host.call("slot.set_preset", slot="c", data=preset["data"])
    host.call("slot.reload", slot="c")
    server.stop()
    host = serve(rig).client()
    assert (host.get("c", "host-bypass").text, host.rig().tracks[0].slots[0].bypassed) == (
        "On",
        True,
    )
    host.set_lane("c", "host-bypass", [(0, 1), (2, 0)])
    data = base64.b64decode(host.call("automation.export", format="dawproject")["data"])
    project = etree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("project.xml"))
    assert project.find(".//Points/Target").get("parameter") == project.find(".//Enabled").get("id")
    switches = [(point.get("time"), point.get("value")) for point in project.iter("BoolPoint")]
    assert switches == [("0.0", "false"), ("2.0", "true")]
    assert not project.xpath(".//RealParameter[@name='Host Bypass']")
