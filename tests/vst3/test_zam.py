import dataclasses
import shutil
from pathlib import Path

import pytest

from plugwire.errors import PlugwireError
from plugwire.formats.vst3.discovery import describe
from plugwire.formats.vst3.plugin import load
from plugwire.hosting import Setup

NAMES = sorted(bundle.stem for bundle in Path("/usr/lib/vst3").glob("Za[mM]*.vst3"))
STEREO = Setup(48000, 128, 2)


def is_loaded(bundle):
    return str(bundle) in Path("/proc/self/maps").read_text()


def test_the_whole_package_is_installed():
    assert len(NAMES) == 17


@pytest.mark.parametrize("name", NAMES)
def test_each_one_goes_through_its_life_cycle(zam, name):
    plugin = zam(name)
    activation = plugin.activate(STEREO)
    assert activation.inputs[0].main and activation.outputs[0].main
    assert activation.process_address and activation.instance_address
    assert plugin.buses() == (activation.inputs, activation.outputs)
    state = plugin.get_state()
    plugin.set_state(state)
    assert plugin.get_state() == state
    plugin.deactivate()
    plugin.deactivate()


@pytest.mark.parametrize("channels", [1, 2, 6])
@pytest.mark.parametrize(("name", "width"), [("ZamComp", 1), ("ZamCompX2", 2)])
def test_a_plugin_of_fixed_width_keeps_it(zam, name, width, channels):
    activation = zam(name).activate(Setup(48000, 128, channels, side_chain=True))
    assert [(bus.channels, bus.main) for bus in activation.inputs] == [(width, True), (1, False)]
    assert [bus.channels for bus in activation.outputs] == [width]


def test_latency_is_reported(zam):
    assert zam("ZaMaximX2").activate(STEREO).latency == 480


def test_text_and_plain_values_go_through_the_controller(zam):
    plugin = zam("ZamComp")
    ids = {each.title: each.id for each in plugin.parameters()}
    threshold = ids["Threshold"]
    assert float(plugin.to_text(threshold, 0.4)) == plugin.to_plain(threshold, 0.4) == -48
    assert plugin.from_text(threshold, "-48 dB") == pytest.approx(0.4)
    assert plugin.from_plain(threshold, -48) == pytest.approx(0.4)
    assert plugin.from_plain(threshold, 1000) == 1
    assert plugin.from_text(ids["Current Program"], "PoppySnare") == 0.5
    for word in ("", "loud", "nan", "x" * 1000, "\ud800"):
        assert plugin.from_text(threshold, word) is None
    plugin.set_value(threshold, 0.25)
    assert plugin.get_value(threshold) == 0.25


def test_a_module_stays_until_its_last_instance_closes(tmp_path, host):
    bundle = shutil.copytree("/usr/lib/vst3/ZamEQ2.vst3", tmp_path / "ZamEQ2.vst3")
    [info] = describe(bundle)
    assert not is_loaded(bundle)
    first, second = load(info, host), load(info, host)
    first.close()
    first.close()
    second.activate(STEREO)
    second.close()
    assert not is_loaded(bundle)
    with pytest.raises(PlugwireError, match="closed"):
        second.get_value(0)

    with pytest.raises(PlugwireError, match="does not hold ZamEQ2"):
        load(dataclasses.replace(info, class_id="F" * 32), host)
    assert not is_loaded(bundle)
