"""No change to the rack is louder than both the sound before it and the sound after it."""

import functools
import itertools
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from plugwire.builtin import BUILTINS
from plugwire.formats.vst3.discovery import describe
from plugwire.hosting import HOST_BYPASS
from support import probe
from support.engine import probe_info, track
from support.live import LiveEngine, decibels, peak, step
from support.probe import LATENCY, LEVEL, SIGNAL

GAIN = BUILTINS["builtin:gain"]
CUT = {"Gain": 0}
"""-60 dB."""
SQUEEZE = {"Threshold": 0.5, "Ratio": 0.5}
"""ZamComp then takes 30 dB off the tone."""
SLACK_DB = 0.2
"""A compressor only ever nears its gain."""


@functools.cache
def zam(name):
    return describe(Path(f"/usr/lib/vst3/{name}.vst3"))[0]


@pytest.fixture
async def live(log, tmp_path):
    async with LiveEngine.playing(tmp_path) as engine:
        yield engine


async def assert_never_louder(live, request):
    before = live.play(0.05)
    during = np.concatenate([before, await live.do(request), live.play(0.4)])
    loudest = np.maximum(peak(before), peak(live.play(0.05)))
    assert (peak(during) <= loudest + SLACK_DB).all()
    # The tone's own steps are 38 dB below its peak, and -35 dBFS is 29 dB below.
    assert step(during) <= max(loudest.max() - 29, -120)


class Changes:
    """Makes random changes of every kind. Each track has an output of its own."""

    def __init__(self, live, seed):
        self.live, self.chance = live, random.Random(seed)
        self.tracks, self.recipes, self.slots = {}, {}, {}
        self._track_ids = itertools.count(1)

    def _recipe(self):
        chance = self.chance
        through = {SIGNAL: probe.signal("through"), LEVEL: chance.choice([0.001, 0.1, 1])}
        late = {LATENCY: probe.latency(chance.choice([64, 480, 5000]))}
        return chance.choice(
            [
                (GAIN, {"Gain": chance.choice([0, 0.5, 1])}),
                (probe_info(), through),
                (probe_info("Probe Widener"), through),
                (probe_info("Probe No Bypass"), through | late),
            ]
        )

    async def _load(self, recipe):
        slot = await self.live.load(*recipe)
        self.recipes[slot.id], self.slots[slot.id] = recipe, slot
        return slot.placed()

    def _splice(self, track_id, index, removed, *places):
        slots = (track := self.tracks[track_id]).slots
        self.tracks[track_id] = replace(
            track, slots=(*slots[:index], *places, *slots[index + removed :])
        )

    def _insert(self, place):
        target = self.chance.choice(list(self.tracks.values()))
        self._splice(target.id, self.chance.randint(0, len(target.slots)), 0, place)

    async def next(self):
        chance, live = self.chance, self.live
        free = {0, 1} - {each.outputs[0] for each in self.tracks.values()}
        if free and (not self.tracks or chance.random() < 0.3):
            id, slots = next(self._track_ids), [await self._load(self._recipe())]
            self.tracks[id] = track(*slots, id=id, channels=1, outputs=(free.pop(),))
            return self._arrange()
        home = chance.choice(list(self.tracks.values()))
        kinds = ["move", "move", "move", "reload", "replace", "remove", "restart", "bypass"]
        kinds += ["split", "preset", "route", "add", "add", "add", "drop track"]
        kind = chance.choice(kinds) if home.slots else "add"
        index = chance.randrange(len(home.slots) or 1)
        place = home.slots[index] if home.slots else None
        match kind:
            case "add":
                self._insert(await self._load(self._recipe()))
            case "move":
                self._splice(home.id, index, 1)
                self._insert(place)
            case "reload":
                self._splice(home.id, index, 1, await self._load(self.recipes[place.id]))
            case "replace":
                self._splice(home.id, index, 1, await self._load(self._recipe()))
            case "remove":
                self._splice(home.id, index, 1)
            case "split":
                self._splice(home.id, index, 1, replace(place, split=16 - place.split))
            case "route":
                outputs = (free.pop(),) if free else home.outputs
                inputs = chance.choice([(), (0,), (1,), (0, 1)])
                width = chance.choice([1, 2])
                self.tracks[home.id] = replace(home, channels=width, inputs=inputs, outputs=outputs)
            case "drop track":
                del self.tracks[home.id]
            case "restart":
                return self._restart(place.id)
            case "bypass":
                return self._bypass(place.id)
            case "preset":
                return live.service.set_state(place.id, await live.service.get_state(place.id))
        return self._arrange()

    def _arrange(self):
        return self.live.arrange(*self.tracks.values())

    async def _bypass(self, slot_id):
        """The Probe's own bypass is a hard switch, which is no fault of the host's."""
        bypassed, slot = self.chance.random() < 0.7, self.slots[slot_id]
        if self.recipes[slot_id][0] is GAIN:
            slot.set("Bypass", bypassed)
        elif slot.parameters[-1].info == HOST_BYPASS:
            slot.set("Host Bypass", bypassed)

    async def _restart(self, slot_id):
        async with (manager := self.live.service._manager).lock:
            await manager.arrange(manager.topology, {slot_id})


@pytest.mark.parametrize("seed", range(6))
async def test_random_changes_of_every_kind(live, seed):
    changes = Changes(live, seed)
    for _ in range(25):
        await assert_never_louder(live, await changes.next())


@pytest.mark.parametrize(
    ("name", "values"), [("ZamComp", {}), ("ZamComp", SQUEEZE), ("ZaMaximX2", {})]
)
async def test_a_real_effect_moves_past_a_deep_cut_and_both_are_reloaded(live, name, values):
    effect, gain = await live.load(zam(name), values), await live.load(GAIN, CUT)
    await live.arrange(track(effect, gain))
    live.play(1)
    await assert_never_louder(live, live.arrange(track(gain, effect)))
    await assert_never_louder(live, live.arrange(track(effect, gain)))
    gain = await live.load(GAIN, CUT)
    await assert_never_louder(live, live.arrange(track(effect, gain)))
    effect = await live.load(zam(name), values)
    await assert_never_louder(live, live.arrange(track(effect, gain)))


@pytest.mark.parametrize(
    ("name", "values"), [("ZamVerb", {"Wet / Dry": 1}), ("ZamDelay", {"Feedback": 0.3})]
)
async def test_loud_echoes_do_not_follow_their_plugin_past_a_deep_cut(live, name, values):
    """Echoes of a tone interfere as they build up, so the sound before includes its start."""
    effect, gain = await live.load(zam(name), values), await live.load(GAIN, CUT)
    await live.arrange(track(effect, gain))
    before = live.play(0.7)
    during = np.concatenate([await live.do(live.arrange(track(gain, effect))), live.play(0.7)])
    assert (peak(during) <= peak(before) + SLACK_DB).all()


async def test_a_compressor_is_not_heard_to_catch_up_after_a_silence_before_it(live):
    first, second = await live.load(GAIN), await live.load(GAIN)
    compressor = await live.load(zam("ZamComp"), SQUEEZE)
    await live.arrange(track(first, second, compressor))
    live.play(1)
    await assert_never_louder(live, live.arrange(track(second, first, compressor)))


async def test_a_ducked_track_does_not_swell_while_its_key_is_silent(live):
    first, second = await live.load(GAIN), await live.load(GAIN)
    ducker = await live.load(BUILTINS["builtin:compressor"], {"Threshold": 0.3})
    quiet = await live.load(GAIN, {"Gain": 0.4})
    ducked = track(quiet, ducker.placed(side_track=2))
    await live.arrange(ducked, track(first, second, id=2, outputs=()))
    live.play(1)
    await assert_never_louder(live, live.arrange(ducked, track(second, first, id=2, outputs=())))


async def test_a_reload_is_not_heard_at_all(live):
    await live.arrange(track(await live.load(GAIN, CUT)))
    live.play(0.1)
    await live.do(live.arrange(track(await live.load(GAIN, CUT))))
    heard = np.concatenate(live.heard)[:, 0]
    tone = 0.0005 * np.sin(2 * np.pi * 100 * np.arange(len(heard)) / 48000)
    assert peak(heard - tone) < decibels(0.0005) - 100
