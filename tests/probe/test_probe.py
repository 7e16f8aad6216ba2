"""The Probe itself, checked without Plugwire's host."""

import ctypes

import numpy as np
import pedalboard

from support import probe


def test_an_independent_host_hears_the_curves():
    plugin = pedalboard.load_plugin(str(probe.build()), plugin_name="Probe")
    plugin.parameters["other"].raw_value = 0.25
    output = plugin(np.ones((2, 300), np.float32), 48000, buffer_size=128)
    assert (output.T == [0.5, 0.25]).all()


def test_the_named_choices_match_the_plug_in():
    plugin = pedalboard.load_plugin(str(probe.build()), plugin_name="Probe")
    for key, labels, value in [
        ("signal", probe.SIGNALS, probe.signal),
        ("action", probe.ACTIONS, probe.action),
        ("tail", probe.TAILS, probe.tail),
    ]:
        text = plugin.parameters[key].get_text_for_raw_value
        assert [text(value(label)) for label in labels] == labels


def test_broken_rules_are_reported(tmp_path, monkeypatch):
    log = tmp_path / "probe.log"
    monkeypatch.setenv("PROBE_LOG", str(log))
    # A copy, so that no other test in this process shares the abused module.
    binary = tmp_path / "Probe.so"
    binary.write_bytes(next(probe.build().rglob("*.so")).read_bytes())
    module = ctypes.CDLL(str(binary))
    module.ModuleEntry(None)
    module.GetPluginFactory()
    module.ModuleExit()
    assert probe.calls(log, "Module") == ["entry", "exit"]
    assert probe.violations(log) == [
        "Module ModuleEntry without the library handle",
        "Module factory leaked at ModuleExit",
    ]
