"""Ports and properties as parameters: their scales, their text and their curves."""

import numpy as np
import pytest
from plugwire._core import lib

from plugwire.hosting import ParameterFlags
from support.engine import ideal
from support.lv2 import plugin_of, shown, type_in, value_of


@pytest.mark.parametrize(
    ("title", "low", "default", "high", "steps", "units"),
    [
        ("Signal", "Through", "Through", "Cutoff", 12, ""),
        ("Bypass", "Off", "Off", "On", 1, ""),
        ("Delay", "0", "0", "1000", 1000, "ms"),
        ("Trigger", "Off", "Off", "On", 1, ""),
        ("CV", "-1.000", "0.000", "1.000", 0, ""),
        ("Cutoff", "48.00", "6000", "24000", 0, "Hz"),
        ("Gain", "Silent", "1.000", "100.0", 0, "G"),
        ("Bare", "0.000", "440.0", "880.0", 0, ""),
        ("Amount", "0.000", "2.00", "10.00", 0, ""),
    ],
)
async def test_each_kind_of_range(add_probe, title, low, default, high, steps, units):
    found = (await add_probe()).find(title)
    assert (found.minimum_text, found.reading.text, found.maximum_text) == (low, default, high)
    assert (found.info.step_count, found.info.units) == (steps, units)


async def test_typed_text_is_understood_or_refused(add_probe):
    slot = await add_probe()

    def plain(title, text):
        value = value_of(slot, title, text)
        return None if value is None else plugin_of(slot).to_plain(slot.find(title).info.id, value)

    assert [plain("Delay", t) for t in ("250", "250 ms", "0.25s", "9 s")] == [250, 250, 250, 1000]
    assert [plain("Cutoff", text) for text in ("1.5 kHz", "1.5k", "1500hz")] == [1500] * 3
    assert [plain("Gain", text) for text in ("silent", "-20 dB", "-inf dB")] == [0, 0.1, 0]
    assert [plain("Signal", text) for text in ("trigger", "110")] == [111, 111]
    assert [plain("Bypass", text) for text in ("On", "1", "0")] == [1, 1, 0]
    assert [plain("Delay", text) for text in ("3 dB", "nan", "", "1" * 200)] == [None] * 4
    # Each decade takes the same room, though the range starts at zero.
    decades = np.diff([value_of(slot, "Gain", gain) for gain in (0.1, 1, 10, 100)])
    assert decades == pytest.approx(decades[0], rel=0.01)


async def test_groups_and_meters(engine, add_probe):
    slot = await add_probe(values={"Level": 0.25})
    groups = {group.id: group.name for group in plugin_of(slot).groups()}
    assert [groups[slot.find(title).info.group_id] for title in ("Gain", "Bare")] == [
        "Tone",
        "Root",
    ]
    assert slot.find("Meter").info.flags == ParameterFlags.IS_READ_ONLY
    engine.render(128)
    await engine.service.mirror()
    assert shown(slot, "Meter") == "2.50"


LANE = [(0, 0.25), (200, 0.25), (200, 0.75), (300, 0.75), (940, 0.125)]


async def test_a_split_lands_jumps_on_their_sample_and_follows_ramps(engine, add_probe):
    await add_probe("Level", lanes={"Level": LANE}, split=16)
    engine.send(lib.PW_PLAY)
    heard, wanted = engine.render(1024)[:, 0], ideal(LANE, np.arange(1024))
    assert np.array_equal(heard[:300], wanted[:300])
    assert np.abs(heard - wanted).max() <= 16 / 1024


async def test_with_no_split_a_change_waits_for_the_next_block(engine, add_probe):
    await add_probe("Level", lanes={"Level": LANE})
    engine.send(lib.PW_PLAY)
    assert np.array_equal(engine.render(384)[:, 0], [0.25] * 256 + [0.75] * 128)


@pytest.mark.parametrize(
    ("signal", "title", "text", "heard"),
    [
        ("Enabled", "Bypass", "On", 0),
        ("Enabled", "Bypass", "Off", 1),
        ("CV", "CV", "-0.5", -0.5),
        ("Amount", "Amount", "7.5", 7.5),
    ],
)
async def test_a_value_reaches_the_plugin(engine, add_probe, signal, title, text, heard):
    slot = await add_probe(signal)
    type_in(slot, **{title: text})
    assert engine.render(256)[-1, 0] == heard


async def test_a_trigger_fires_for_one_run_each_time(engine, add_probe):
    slot = await add_probe("Trigger")
    for _ in range(2):
        slot.set("Trigger", 1.0)
        assert engine.render(384)[::128, 0].tolist() == [1, 0, 0]
    await slot.set_lane("Trigger", [(0, 0.0), (140, 1.0), (400, 0.0), (650, 1.0), (660, 0.0)])
    slot.send(lib.PW_MODE, "Trigger", length=lib.PW_READ)
    engine.send(lib.PW_PLAY)
    assert engine.render(1024)[::128, 0].tolist() == [0, 1, 0, 0, 0, 1, 0, 0]


async def test_a_frequency_stays_the_same_at_another_rate_within_its_bounds(engine, add_probe):
    slot = await add_probe("Cutoff")
    type_in(slot, Cutoff=20000)
    engine.render(128)
    for rate, heard in ((96000, 20000), (32000, 16000), (48000, 20000)):
        await engine.open(rate=rate, block=128)
        assert engine.render(128)[-1, 0] == pytest.approx(heard, rel=1e-6)
