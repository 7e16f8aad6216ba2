"""What users do to a server that plays a 100 Hz tone at -6 dBFS through real plug-ins."""

from contextlib import contextmanager

import numpy as np
import pytest

from support.live import LARGEST_STEP, TONE, peak, step
from support.studio import studio


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with studio(tmp_path_factory.mktemp("tone"), audio=np.tile(TONE, (2, 1)).T) as running:
        yield running


@pytest.fixture
def rig(running):
    running.clear()
    running.call("track.add", name="main", inputs=[0, 1])
    return running


@contextmanager
def unharmed(rig):
    """Fails on a click, or on a moment that is louder than both the start and the end."""
    before, mark = rig.next(4800)[-2400:], rig.mark()
    yield
    after, heard = rig.next(9600)[-2400:], rig.since(mark)
    assert (peak(heard) <= np.maximum(peak(before), peak(after)) + 0.2).all()
    assert step(heard) <= LARGEST_STEP


def test_a_deep_cut_is_never_lifted(rig):
    rig.call("slot.add", plugin="ZamComp", name="comp")
    rig.call("slot.add", plugin="builtin:gain", name="gain")
    rig.host.set("gain", "gain", plain=-60)
    rig.host.get("gain", "gain")
    with unharmed(rig):
        for method, params in [
            ("slot.move", {"slot": "comp", "index": 1}),
            ("slot.reload", {"slot": "gain"}),
            ("slot.add", {"plugin": "ZaMaximX2", "name": "late", "index": 0}),
            ("slot.move", {"slot": "gain", "index": 0}),
            ("slot.replace", {"slot": "gain", "plugin": "builtin:gain"}),
            ("slot.set_side_chain", {"slot": "comp", "inputs": [0]}),
            ("track.configure", {"track": "main", "channels": 1}),
            ("engine.configure", {"block": 128}),
            *[("history.undo", {})] * 6,
        ]:
            rig.call(method, **params)
    assert peak(rig.next())[0] == pytest.approx(-66, abs=0.1)


def test_the_transport_and_the_history_do_not_click(rig):
    rig.call("slot.add", plugin="builtin:gain", name="gain")
    host, lane = rig.host, [(0, 0.83), (0.3, 0.83), (0.5, 0.2), (0.8, 0.83)]
    host.set_lane("gain", "gain", lane)
    mark = rig.mark()
    for position in (0.5012, 0.1037, 0.4561, 0.9025):
        host.locate(position)
        rig.call("history.undo")
        host.stop()
        host.play()
        rig.call("history.redo")
    rig.call("engine.configure", block=200)
    rig.next(9600)
    assert step(rig.since(mark)) <= LARGEST_STEP < peak(rig.since(mark))[0] - 20


@pytest.mark.parametrize(("plugin", "key"), [("builtin:gain", "gain"), ("ZamComp", "threshold")])
def test_a_preset_does_not_click(rig, plugin, key):
    rig.call("slot.add", plugin=plugin, name="fx")
    presets = [rig.call("slot.get_preset", slot="fx")["data"]]
    if plugin == "ZamComp":
        rig.host.set("fx", "makeup", plain=6)
    rig.host.set("fx", key, 0.5)
    presets.append(rig.call("slot.get_preset", slot="fx")["data"])
    rig.next()
    mark = rig.mark()
    for data in presets * 2:
        rig.call("slot.set_preset", slot="fx", data=data)
        rig.next()
    assert step(rig.since(mark)) <= LARGEST_STEP


@pytest.mark.parametrize(
    ("plugin", "programs"),
    [("ZamComp", ["PoppySnare", "VocalLeveller", "Zero"]), ("Probe", ["Quiet", "Loud", "Init"])],
)
def test_a_program_does_not_click(rig, plugin, programs):
    if plugin == "Probe":
        rig.add(plugin, "fx")
    else:
        rig.call("slot.add", plugin=plugin, name="fx")
    rig.next()
    mark = rig.mark()
    for program in programs:
        rig.call("slot.set_program", slot="fx", program=program)
        assert rig.slot("fx").programs[rig.slot("fx").program] == program
        rig.next()
    assert step(rig.since(mark)) <= LARGEST_STEP
