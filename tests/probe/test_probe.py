"""The Probe itself, checked without Plugwire's host."""

import ctypes

import numpy as np

from support import peer, probe


def test_an_independent_host_hears_the_curves(ask_peer):
    ones = np.ones((300, 2), np.float32)
    output = ask_peer(peer.render, probe.build(), "Probe", {"Other": 0.25}, ones, 128)
    assert (output == [0.5, 0.25]).all()


def test_the_named_choices_match_the_plug_in(ask_peer):
    for key, labels, value in [
        ("signal", probe.SIGNALS, probe.signal),
        ("action", probe.ACTIONS, probe.action),
        ("tail", probe.TAILS, probe.tail),
    ]:
        assert ask_peer(peer.texts, probe.build(), "Probe", key, [*map(value, labels)]) == labels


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
