"""Notes, time, side-chains, latency, the worker and refusals, as the probe hears them."""

import dataclasses

import numpy as np
import pytest
from plugwire._core import lib

from plugwire.errors import PlugwireError
from support.engine import track
from support.lv2 import activation_of, note, type_in


async def test_notes_and_controllers_are_one_midi_message_each(engine, add_probe):
    slot = await add_probe("MIDI", split=16)

    def control(at, number, value):
        slot.midi(at, lib.PW_CONTROLLER, number, value, channel=2)

    note(slot, 60, 0.001, at=5, channel=2)
    note(slot, 60, 0.5, lib.PW_POLY_PRESSURE, at=30, channel=2)
    note(slot, 60, 0.0, lib.PW_NOTE_OFF, at=200, channel=2)
    for sent in [(10, 7, 0), (20, 7, 0), (40, 129, 0), (50, 129, 0.5), (60, 129, 1), (70, 128, 1)]:
        control(*sent)
    heard = engine.render(256)[:, 0]
    assert {int(at): f"{int(heard[at]):06x}" for at in np.flatnonzero(heard)} == {
        **{5: "923c01", 10: "b20700", 20: "b20700", 30: "a23c40", 40: "e20000"},
        **{50: "e20040", 60: "e27f7f", 70: "d27f00", 200: "823c00"},
    }


async def test_the_time_is_told_at_the_start_and_at_each_change(engine, add_probe):
    await add_probe("Time")
    engine.send(lib.PW_METER, target=6, length=8)
    engine.send(lib.PW_PLAY, at=200)
    engine.send(lib.PW_LOCATE, at=600, value=48000 * 2)
    heard = engine.render(1024)[:, 0]
    # Eighths a minute, frame, speed, bar, beat in the bar, and the meter.
    wanted = np.zeros(1024)
    wanted[0:7] = 240, 0, 0, 0, 0, 6, 8
    wanted[200:207] = 240, 0, 1, 0, 0, 6, 8
    wanted[600:607] = 240, 96000, 1, 1, 2, 6, 8
    assert heard == pytest.approx(wanted)


async def test_a_side_chain_is_known_by_its_name_alone(engine, probe):
    slot = await engine.load(probe.info())
    await engine.arrange(track(slot.placed(side_inputs=(1,)), channels=1))
    type_in(slot, Signal="Side")
    assert [(bus.channels, bus.main) for bus in activation_of(slot).inputs] == [(1, 1), (1, 0)]
    assert engine.render(np.tile([0.25, 0.75], (128, 1)))[-1, 0] == 0.75


async def test_a_latency_that_comes_late_or_changes_is_followed(engine, add_probe):
    slot = await add_probe()
    for latency in (300, 20, 0):
        type_in(slot, Delay=latency)
        engine.render(4096)
        await engine.service.dispatcher.start_restarts()
        assert activation_of(slot).latency == latency
        engine.render(4096)
        assert engine.service.dispatcher.start_restarts() is None


async def test_in_a_render_the_work_is_done_by_the_next_block(engine, add_probe):
    await add_probe("Work")
    assert engine.render(512)[::128, 0].tolist() == [0, 1, 2, 3]


async def test_a_new_rate_or_block_size_keeps_the_state(engine, add_probe, probe):
    slot = await add_probe("Rate")
    type_in(slot, Amount=4)
    await engine.service.set_file(slot.id, "urn:plugwire:probe#file", f"{probe.bundle}/answer.txt")
    engine.render(128)
    await engine.open(rate=44100, block=1024)
    for signal, heard in (("Rate", 44100), ("Amount", 4), ("File", 42)):
        type_in(slot, Signal=signal)
        assert engine.render(1024)[-1, 0] == heard


async def test_whole_blocks_are_asked_for_by_a_feature(add_probe):
    slots = [await add_probe(variant=variant) for variant in ("", "-stateless")]
    assert [activation_of(slot).needs_whole_blocks for slot in slots] == [False, True]


async def test_a_refusal_names_its_cause(engine, probe):
    with pytest.raises(PlugwireError, match="needs urn:plugwire:telepathy, which Plugwire lacks"):
        await engine.load(probe.info("-needy"))
    with pytest.raises(PlugwireError, match="no longer has it"):
        await engine.load(dataclasses.replace(probe.info(), class_id="urn:plugwire:gone"))
    await engine.open(rate=8000, block=128)
    with pytest.raises(PlugwireError, match="8000 Hz is too low"):
        await engine.load(probe.info())
