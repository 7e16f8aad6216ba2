"""What the binding does about the habits of real plug-ins."""

import pytest

from plugwire.hosting import RestartFlags, Setup
from support import probe

STEREO = Setup(48000, 128, 2)


async def test_a_state_comes_after_the_audio_settings(start, log):
    plugin = start()
    plugin.set_state(plugin.get_state())
    calls = [call.split()[0] for call in probe.calls(log, "Probe")]
    assert calls.index("setupProcessing") < calls.index("setState")


@pytest.mark.parametrize(
    ("name", "habits", "expected"),
    [("Probe", "", False), ("Probe", "background", True), ("Probe Split", "", True)],
)
async def test_a_state_may_load_in_the_background(start, monkeypatch, name, habits, expected):
    monkeypatch.setenv("PROBE_HABITS", habits)
    plugin = start(name)
    assert not plugin.activate(STEREO).loads_in_background
    plugin.set_state(plugin.get_state())
    assert plugin.activate(STEREO).loads_in_background == expected


async def test_a_range_that_moves_at_activation_is_read_again(start, monkeypatch, host):
    monkeypatch.setenv("PROBE_HABITS", "normalized-plain,late-range")
    plugin = start()
    assert plugin.to_plain(probe.ANGLE, 1) == 720
    plugin.activate(STEREO)
    assert host.calls == [("restart", RestartFlags.PARAM_TITLES_CHANGED)]
    plugin.parameters()
    assert plugin.to_plain(probe.ANGLE, 1) == 360
    plugin.activate(STEREO)
    assert len(host.calls) == 1


@pytest.mark.parametrize("name", ["ZamVerb", "ZamHeadX2", "ZamComp"])
async def test_convolvers_need_whole_blocks_and_no_wait(zam, name):
    plugin = zam(name)
    plugin.set_state(plugin.get_state())
    activation = plugin.activate(STEREO)
    assert activation.needs_whole_blocks == (name != "ZamComp")
    assert not activation.loads_in_background
