"""From a port's bytes to the samples of a real engine."""

import asyncio

import numpy as np
import pytest
import soundfile

from plugwire.engine.ipc.messages import AudioRequest
from plugwire.engine.process import EngineProcess
from plugwire.remote.midi.player import Player
from plugwire.rig.loading.finder import Finder
from plugwire.rig.model import Binding, Model
from plugwire.rig.rig import Rig
from support import probe

RATE = 48000


class Stage:
    """A Probe Synth, whose left is its notes and whose right is its controllers."""

    def __init__(self, rig, capture):
        self.rig, self.capture, self.heard = rig, capture, []
        self.player = self.plug_in()
        self.user = rig.join("user")
        self.level = rig.model.param("synth", "level")

    def plug_in(self, slot=None):
        return Player(self.rig, "Keys:out", slot, [self.heard.append])

    def send(self, text, player=None):
        (player or self.player).receive(bytes.fromhex(text), self.rig.outbox.now())

    async def until(self, condition):
        async with asyncio.timeout(20):
            while not condition():
                await asyncio.sleep(0.01)

    def samples(self):
        return soundfile.read(self.capture, always_2d=True)[0]

    async def hears(self, notes, *controllers):
        """Each controller is a channel, a number and a value."""
        weights = (probe.extra_weight(probe.midi_controller(c, n)) * v for c, n, v in controllers)
        levels, mark = (notes / 127, sum(weights)), len(self.samples()) + RATE // 20

        def steady():
            tail = self.samples()[mark:][-480:]
            return len(tail) == 480 and np.allclose(tail, levels, rtol=0, atol=1e-6)

        await self.until(steady)

    async def reaches(self, value):
        await self.until(lambda: self.level.value == value)


@pytest.fixture
async def stage(tmp_path, probe_log):
    rig, engine = Rig(Model(), Finder([probe.build().parent])), EngineProcess()
    try:
        await rig.open(engine, AudioRequest("virtual", RATE, 128, 2, 0, None))
        await rig.append([("gain", "builtin:gain"), ("synth", "Probe Synth")])
        rig.capture(tmp_path / "out.wav", "FLOAT")
        await rig.start()
        await rig.audio.mirrored()
        yield Stage(rig, tmp_path / "out.wav")
    finally:
        await rig.close()
        engine.popen.wait(30)
    assert probe.violations(probe_log) == []


async def test_notes_and_controllers_reach_the_first_instrument_and_none_outlasts_its_port(stage):
    stage.send("90 3c 20 40 10 f8 92 3c 08")
    await stage.hears(56)
    stage.send("90 3c 00 b1 01 7f 40 7f d2 7f e3 7f 7f")
    wheel = (1, 1, 1)
    await stage.hears(24, wheel, (1, 64, 1), (2, 128, 1), (3, 129, 1))
    stage.send("e3 00 40 b0 7b 00 b2 79 00")
    await stage.hears(8, wheel, (1, 64, 1), (3, 129, 0.5))
    stage.send("90 30 01 e3 00 00 b5 40 7f")
    stage.player.leave()
    await stage.hears(0, wheel, (3, 129, 0.5))
    assert [heard.refusal for heard in stage.heard if heard.refusal] == []


async def test_messages_keep_the_spacing_of_their_arrival(stage):
    arrival = stage.rig.outbox.now() + 0.2
    with stage.rig.outbox.moment():
        stage.player.receive(b"\x90\x3c\x7f", arrival)
        stage.player.receive(b"\x3c\x00\x3e\x01", arrival + 37 / RATE)
    await stage.hears(1)
    assert (stage.samples()[:, 0] == 1).sum() == 37


async def test_programs_change_and_each_refusal_has_its_reason(stage):
    stage.send("c0 02 63")
    await stage.reaches(0.875)
    stage.send("90 3c 40", stage.plug_in("gain"))
    await stage.rig.rack.remove("synth")
    stage.send("90 3c 40")
    assert [(heard.address, heard.arguments, heard.refusal) for heard in stage.heard] == [
        ("ch 1 program", "2", None),
        ("ch 1 program", "99", "synth has programs 0 to 2"),
        ("ch 1 note on", "60 64", "gain takes no notes; send them to an instrument"),
        ("ch 1 note on", "60 64", "the rig has no instrument; add one, or bind a knob with Learn"),
    ]


async def test_a_learned_controller_spans_the_range_on_its_channel_and_records(stage):
    stage.rig.bindings.learn(stage.user, stage.level)
    stage.send("90 3c 01 b0 7b 00 b2 4a 00")
    assert stage.level.bindings == (Binding("midi", "cc74", 2, soft=True),)
    await stage.reaches(0)
    stage.rig.transport.set_state("recording")
    await stage.rig.settled()
    stage.send("b2 4a 7f b3 4a 20")
    await stage.reaches(1)
    await stage.hears(0, (3, 74, 32 / 127))
    stage.rig.transport.set_state("stopped")
    await stage.rig.settled()
    assert stage.level.lane.values.max() == 1


async def test_a_soft_binding_waits_until_the_knob_passes_the_value(stage):
    stage.rig.bindings.set(stage.level, (Binding("midi", "cc7", None, soft=True),))
    stage.send("b9 07 00 07 20")
    assert stage.heard[-1].refusal == "turn up to 64 to take over synth/level"
    stage.send("07 50 07 7f")
    await stage.reaches(1)
    stage.rig.edits.perform(stage.user, stage.level, 0.25)
    await stage.reaches(0.25)
    stage.send("07 70")
    assert stage.heard[-1].refusal == "turn down to 32 to take over synth/level"
    stage.send("07 00")
    await stage.reaches(0)
    stage.rig.bindings.set(stage.level, (Binding("midi", "cc8"),))
    stage.send("08 7f")
    await stage.reaches(1)
