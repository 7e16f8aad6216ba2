"""A DAWproject is valid, also in the ways that its schema cannot tell."""

import base64
import io
import os
import uuid
import zipfile
from pathlib import Path

import numpy as np
import pytest
from lxml import etree

from plugwire.automation.lane import Lane
from plugwire.automation.sequence import Note, merged, with_notes
from plugwire.formats.vst3 import preset
from plugwire.hosting import ParameterInfo, PluginInfo
from plugwire.midi import EVENT
from plugwire.rig.exchange import exporting
from plugwire.rig.model import Model, Param, Place, Slot, Track
from support import probe

BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[3] / "shared" / "dawproject"
AWKWARD = "<b a=\"&amp;'>\n\t\x00\x1b\ud800\uffff é"


def opened(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return archive, etree.fromstring(archive.read("project.xml"))


@pytest.fixture
def live(host):
    host.set_lane("p", "other", [(1, 0.25), (2, 1), (2, 0)])
    host.set_lane("p", "steps", [(0, 0), (1.5, 0.7)])
    host.set_lane("gain", "pan", [(0, 0.5)])
    host.call("transport.set_tempo", tempo=93.5, numerator=7, denominator=8)
    changes = [{"time": 0, "tempo": 93.5}, {"time": 4, "tempo": 60}]
    host.call("transport.set_tempo_map", points=changes)
    return opened(base64.b64decode(host.call("automation.export", format="dawproject")["data"]))


@pytest.fixture
def awkward():
    slot = Slot("fx", PluginInfo("vst3", probe.CLASS_ID, AWKWARD, "", AWKWARD))
    lane = Lane.of([(0, 0.5)])
    for key, options in {"on": {}, "gone": {"orphan": True}, "off": {"chosen_mode": "off"}}.items():
        info = ParameterInfo(3_000_000_000 + (key == "off"), AWKWARD)
        slot.params[key] = Param(slot, key, info, lane=lane, **options)
    slot.reindex()
    moves = [(0.5, 1, kind, 0, number) for kind, number in [(2, 64), (2, 128), (2, 129), (3, 60)]]
    slot.notes = with_notes(merged(np.array(moves, EVENT)), [Note(0, 1, 60, 0.5, 0)])
    return Model((Track(AWKWARD, places=(Place(slot),)), Track("empty")))


def test_it_has_the_tempo_changes(live):
    points = live[1].findall("Arrangement/TempoAutomation/RealPoint")
    found = [(float(point.get("time")), float(point.get("value"))) for point in points]
    assert found == [(0, 93.5), (4, 60)]


def test_it_is_valid_against_the_schemas(live, awkward):
    named = os.environ.get("DAWPROJECT_SCHEMAS")
    folder = Path(named or BESIDE_THE_CHECKOUT)
    if not (folder.is_dir() or named or os.environ.get("CI")):
        pytest.skip("set DAWPROJECT_SCHEMAS to a folder with Project.xsd and MetaData.xsd")
    offline = [opened(exporting.export(model, "dawproject")) for model in (awkward, Model())]
    for name, schema in {"project.xml": "Project.xsd", "metadata.xml": "MetaData.xsd"}.items():
        validator = etree.XMLSchema(file=str(folder / schema))
        for archive, _ in (live, *offline):
            validator.assertValid(etree.fromstring(archive.read(name)))


def test_lanes_are_in_seconds_and_find_their_parameters(live):
    _, project = live
    lanes = {}
    for points in project.iter("Points"):
        (param,) = project.xpath("//RealParameter[@id=$id]", id=points[0].get("parameter"))
        assert param.xpath("ancestor::Track/@id") == [points.getparent().get("track")]
        assert (points.get("timeUnit"), points.get("unit")) == ("seconds", param.get("unit"))
        lanes[int(param.get("parameterID"))] = [
            (float(p.get("time")), float(p.get("value")), p.get("interpolation"))
            for p in points[1:]
        ]
    assert lanes == {
        probe.OTHER: [(*point, "linear") for point in [(0, 0.25), (1, 0.25), (2, 1), (2, 0)]],
        probe.STEPS: [(0, 0, "hold"), (1.5, 2 / 3, "hold")],
        1: [(0, 0.5, "linear")],
    }
    assert project.find("Transport/Tempo").get("value") == "93.5"
    assert project.find("Transport/TimeSignature").attrib == {"numerator": "7", "denominator": "8"}


def test_plugins_come_in_order_with_their_state(live, host):
    archive, project = live
    vst3, python = project.find("Structure/Track/Channel/Devices")
    assert (vst3.tag, python.tag) == ("Vst3Plugin", "Device")
    assert vst3.get("deviceID") == str(uuid.UUID(probe.CLASS_ID))
    assert preset.decode(archive.read(vst3.find("State").get("path")), [probe.CLASS_ID]).component
    state = base64.b64encode(archive.read(python.find("State").get("path"))).decode()
    host.call("slot.set_preset", slot="gain", data=state)
    master = project.xpath("//Channel[@role='master']/@id")
    assert project.xpath("//Channel/@destination") == master


def test_names_stay_text_and_large_ids_keep_their_bits(awkward):
    _, project = opened(exporting.export(awkward, "dawproject"))
    param = project.find(".//RealParameter")
    names = {param.get("name"), project.find(".//Track").get("name")}
    assert names == {"<b a=\"&amp;'>\n\t\ufffd\ufffd\ufffd\ufffd é"}
    assert int(param.get("parameterID")) == 3_000_000_000 - 2**32


def test_lanes_that_do_not_play_are_left_out_and_named(awkward):
    _, project = opened(exporting.export(awkward, "dawproject"))
    assert len(project.xpath("//Points[Target/@parameter]")) == 1
    assert "(fx/gone, fx/off)" in exporting.omission(awkward, "dawproject")
    assert exporting.omission(awkward, "csv") is None
