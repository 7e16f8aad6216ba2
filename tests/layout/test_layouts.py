import base64
import json
import re
import zlib

import py2tosc
import pytest
from lxml import etree

from plugwire.hosting import ParameterFlags, ParameterInfo, PluginInfo
from plugwire.remote.layout import FORMATS, plan
from plugwire.rig.model import Model, Param, Place, Slot, Track
from support.osc import Surface
from support.server import Server

APPS = list(FORMATS)
HOSTILE = "a]]><b>&amp;\x01\n\ud800\uffff @{x} #{1} JS{1} OSC{/y} ^bolt é"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    rig = tmp_path_factory.mktemp("layout") / "show.plugwire"
    plugins = [f"--plugin=builtin:{name}" for name in ("synth", "filter", "compressor", "gain")]
    with Server(rig, *plugins) as running:
        yield running


def exported(server, app):
    return base64.b64decode(server.client().call("layout.export", format=app)["data"])


def xml(content):
    return etree.fromstring(zlib.decompress(content))


def widgets(widget):
    yield widget
    for child in widget.get("widgets", []) + widget.get("tabs", []):
        yield from widgets(child)


def session(content):
    return list(widgets(json.loads(content)["content"]))


def messages(app, content):
    """What it can send, as (address, number); and the addresses that it only listens to."""
    sent, heard = [], set()
    if app == "touchosc":
        for osc in xml(content).iter("osc"):
            address, argument = osc.findtext("path/partial/value"), osc.find("arguments/partial")
            constant = argument.findtext("type") == "CONSTANT"
            if osc.findtext("send") == "1":
                sent.append((address, float(argument.findtext("value")) if constant else 0.0))
            else:
                heard.add(address)
        return sent, heard
    for widget in (widget for widget in session(content) if "address" in widget):
        if widget["type"] in ("text", "led") or widget.get("interaction") is False:
            heard.add(widget["address"])
        else:
            sent.append((widget["address"], widget["on"] if widget.get("mode") == "tap" else 0.0))
        sent += [(z, 0.0) for z in re.findall('send\\("(.*?)"', widget.get("onTouch", ""))]
    return sent, heard


def made_up(app, *infos, labels=(), name="Made up"):
    slot = Slot("fx", PluginInfo("builtin", "0", name, "", "", "", (), ()))
    for info in infos:
        key = f"p{info.id}"
        slot.params[key] = Param(slot, key, info, text=name, labels=labels)
    slot.reindex()
    return FORMATS[app].write(plan(Model((Track("main", places=(Place(slot),)),))))


def info(number, title="", units="", steps=0, flags=0):
    return ParameterInfo(number, title, units, steps, 0.0, ParameterFlags(flags), 0)


def test_py2tosc_finds_no_fault(server):
    assert py2tosc.loads(exported(server, "touchosc")).validate() == []


@pytest.mark.parametrize("app", APPS)
def test_a_real_server_answers_every_address(server, app):
    sent, heard = messages(app, exported(server, app))
    addresses = {address for address, _ in sent}
    assert {"/slot/synth/program", "/slot/gain/bypass", "/param/gain/pan/z", "/undo"} <= addresses
    assert ("/subscribe", 9002) in sent
    assert {"/param/gain/pan/text", "/transport/play"} <= heard
    with Surface(server) as surface:
        for address, value in sent:
            # Feedback goes to this test's own port.
            surface.send(address, float(surface.port if address == "/subscribe" else value))
        told, errors = set(), []
        surface.send("/param/gain/nothing", 0.0)
        while heard - told or not any("gain/nothing" in error for error in errors):
            assert not any("no address" in error for error in errors), errors
            surface.send("/param/gain/pan")
            for address, *arguments in surface.expect("/param/gain/pan"):
                told.add(address)
                errors += arguments if address == "/error" else []
    # The address is right, but the history is empty or the take that Record began is running.
    mistakes = [error for error in errors if not error.startswith(("/undo: ", "/redo: "))]
    server.client().call("transport.stop")
    assert len(mistakes) == 1, mistakes
    assert not any("no address" in error for error in errors)


@pytest.mark.parametrize("app", APPS)
def test_the_command_writes_the_same_controls_from_the_file(server, plugwire, tmp_path, app):
    target = tmp_path / f"show{FORMATS[app].suffix}"
    done = plugwire("layout", server.printed("Rig"), "--output", target)
    assert (done.returncode, done.stderr) == (0, "")
    assert messages(app, target.read_bytes()) == messages(app, exported(server, app))


def test_an_unknown_ending_is_refused(server, plugwire, tmp_path):
    done = plugwire("layout", server.printed("Rig"), "--output", tmp_path / "show.xml")
    assert done.returncode == 1
    assert ".tosc" in done.stderr
    assert not list(tmp_path.iterdir())


def test_each_parameter_gets_its_kind_of_widget():
    read_only, hidden = ParameterFlags.IS_READ_ONLY, ParameterFlags.IS_HIDDEN
    infos = [info(0), info(1, units="dB"), info(2, steps=1), info(3, steps=2), info(4, steps=40)]
    infos += [info(5, flags=read_only), info(6, flags=hidden)]
    found = session(made_up("open-stage-control", *infos, labels=("a", "b", "c")))
    kinds = [w["type"] for w in found if re.fullmatch(r"/param/fx/p\d", w.get("address", ""))]
    assert kinds == ["knob", "fader", "button", "switch", "fader", "fader"]
    sent, heard = messages("touchosc", made_up("touchosc", *infos))
    assert "/param/fx/p5" in heard
    assert sent.index(("/param/fx/p0/z", 0)) < sent.index(("/param/fx/p0", 0))


def test_many_parameters_go_on_several_pages_and_stay_inside_them():
    content = made_up("open-stage-control", *map(info, range(40)))
    found = session(content)
    assert [w["label"] for w in found if w["type"] == "tab"] == ["fx", "1", "2", "3"]
    assert sum(w["type"] == "knob" for w in found) == 40
    for widget in (widget for widget in found if "left" in widget):
        for start, size in (("left", "width"), ("top", "height")):
            assert float(widget[start][:-1]) + float(widget[size][:-1]) <= 100.01


def test_names_stay_text_in_touchosc():
    content = made_up("touchosc", info(0, HOSTILE, steps=2), labels=(HOSTILE,) * 3, name=HOSTILE)
    texts = [node.text for node in xml(content).iter("default") if "bolt" in (node.text or "")]
    assert texts == ["a]] ><b>&amp;     @{x} #{1} JS{1} OSC{/y} ^bolt é"] * 6
    assert py2tosc.loads(content).validate() == []


def test_names_stay_text_in_open_stage_control():
    hostile = info(0, HOSTILE, steps=2)
    content = made_up("open-stage-control", hostile, labels=(HOSTILE,) * 3, name=HOSTILE)
    texts = re.findall('"(.*bolt.*)"', content.decode())
    assert len(texts) == 6
    assert not set("".join(texts)) & set("{}<>&^")


@pytest.mark.parametrize("app", APPS)
def test_an_empty_rig_still_has_a_transport(app):
    sent, _ = messages(app, FORMATS[app].write(plan(Model())))
    assert ("/transport/play", 1) in sent
