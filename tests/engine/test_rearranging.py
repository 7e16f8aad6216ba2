"""Changes to the rack while audio runs. The input is steady, so any click is the engine's."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from plugwire.engine.ipc.messages import Rewired
from support import probe
from support.engine import probe_info, track
from support.probe import LATENCY, LEVEL, SIGNAL

BLOCK = np.full((128, 2), 0.5)
IMPULSE = np.eye(1000, 2)[:, [0, 0]]
# A fade takes 480 samples, and is half as steep again in its middle. Two may overlap.
STEEPEST = 2 * 1.5 / 480


async def gain(engine, factor, latency=0, name="Probe"):
    values = {SIGNAL: probe.signal("through"), LEVEL: factor / 2, LATENCY: probe.latency(latency)}
    return await engine.load(probe_info(name), values)


async def rearrange(engine, *tracks):
    """Checks that the change is smooth, and returns all that was heard on the left."""
    before = engine.render(BLOCK)
    during = await engine.render_during(engine.service.arrange(tracks), BLOCK, after=20)
    heard = np.concatenate([before, during])[:, 0]
    assert np.abs(np.diff(heard)).max() <= STEEPEST * heard.max()
    return heard


@pytest.mark.parametrize("latency", [0, 480])
async def test_slots_come_and_go_with_no_gap_and_move_with_no_click(engine, log, latency):
    first, second = await gain(engine, 0.5, latency), await gain(engine, 1.5, name="Probe Split")
    await engine.arrange(track())
    for chain, factor, lowest in [
        ([first], 0.5, 0.25),
        ([first, second], 0.75, 0.25),
        ([second, first], 0.75, 0),
        ([second], 1.5, 0.375),
        ([], 1, 0.5),
    ]:
        heard = await rearrange(engine, track(*chain))
        assert heard.min() == pytest.approx(lowest, abs=1e-6)
        assert_array_equal(heard[-128:], 0.5 * factor)
    assert probe.calls(log)[-1] == "Module exit"


async def test_tracks_come_and_go_and_a_slot_moves_between_them(engine):
    slot = await gain(engine, 0.5, 64)
    await engine.arrange(track(slot))
    engine.render(BLOCK)
    assert (await rearrange(engine, track(slot), track(id=2)))[-1] == 0.75
    assert (await rearrange(engine, track(), track(slot, id=2)))[-1] == 0.75
    assert (await rearrange(engine, track(slot, id=3, channels=1)))[-1] == 0.25
    assert (await rearrange(engine))[-1] == 0


@pytest.mark.parametrize("seed", range(4))
async def test_any_layout_follows_any_other(engine, seed):
    chance, factors, slots = random.Random(seed), {}, []
    await engine.arrange(track())
    for _ in range(6):
        slots = chance.sample(slots, chance.randint(len(slots) // 2, len(slots)))
        for _ in range(2):
            factor = chance.choice([0.75, 1.25])
            slot = await gain(engine, factor, chance.choice([0, 64, 480]))
            slots.insert(chance.randint(0, len(slots)), slot)
            factors[slot.id] = factor
        cut = chance.randint(0, len(slots))
        chains = zip(chance.sample([1, 2, 3], 2), [slots[:cut], slots[cut:]], strict=True)
        tracks = [track(*chain, id=id, channels=chance.choice([1, 2])) for id, chain in chains]
        await rearrange(engine, *tracks)
        expected = sum(np.prod([0.5, *(factors[s.id] for s in each.slots)]) for each in tracks)
        assert_allclose(engine.render(np.tile(BLOCK, (40, 1)))[-1], expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["Probe", "Probe Split"])
async def test_a_plugin_changes_its_latency_with_no_click(engine, name):
    async def restart():
        await engine.service.mirror()
        await engine.service.dispatcher.start_restarts()

    await engine.arrange(track(slot := await gain(engine, 0.5, name=name)))
    for latency in (5000, 64, 0):
        slot.set(LATENCY, probe.latency(latency))
        heard = engine.render(BLOCK)
        heard = np.r_[heard, await engine.render_during(restart(), BLOCK, after=60)][:, 0]
        assert engine.emitted(Rewired)[-1].latency == latency
        assert np.abs(np.diff(heard)).max() <= STEEPEST * 0.5
        assert heard.max() <= 0.25 + 1e-6 and heard[-1] == 0.25


async def test_tracks_are_aligned_to_the_slowest(engine):
    await engine.arrange(track(await gain(engine, 1, 480)), track(await gain(engine, 1, 64), id=2))
    assert engine.emitted(Rewired)[-1].latency == 480
    assert_array_equal(engine.render(IMPULSE), 2 * np.roll(IMPULSE, 480, axis=0))


async def test_a_side_chain_hears_its_source_track(engine):
    listener = await engine.load(probe_info(), {SIGNAL: probe.signal("side chain")})
    source = track(await gain(engine, 0.5, 64), id=2, outputs=())
    await engine.arrange(track(listener.placed(side_track=2), inputs=()), source)
    assert_array_equal(engine.render(IMPULSE), 0.5 * np.roll(IMPULSE, 64, axis=0))


async def test_a_bypassed_slot_fades_and_keeps_its_latency(engine):
    await engine.arrange(track(slot := await gain(engine, 0.5, 64, "Probe No Bypass")))
    engine.render(BLOCK)
    slot.set("Host Bypass", 1)
    heard = engine.render(np.tile(BLOCK, (8, 1)))[:, 0]
    assert np.abs(np.diff(heard, prepend=0.25)).max() <= STEEPEST * 0.25
    engine.render(128)
    assert_array_equal(engine.render(IMPULSE), np.roll(IMPULSE, 64, axis=0))
