"""Live, only a jump that is written in a lane may step a tone."""

import random

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import lib

from plugwire.builtin import BUILTINS
from support import probe
from support.engine import RATE, ideal, probe_info, track
from support.live import BLOCK, LARGEST_STEP, TONE, LiveEngine, step
from support.probe import LEVEL, SIGNAL

FADE = 480
THROUGH = {SIGNAL: probe.signal("through")}


@pytest.fixture
async def live(log, tmp_path):
    async with LiveEngine.playing(tmp_path) as engine:
        yield engine


def after_locate(live, position, frames):
    """A locate waits until the device is as far into a block as the position is."""
    live.send(lib.PW_LOCATE, value=position)
    return live.render(position % BLOCK + frames)[-frames:, 0]


def smooth_lane(chance):
    times = np.cumsum([chance.randint(2000, 9000) for _ in range(8)])
    return [(time, chance.uniform(0, 0.5)) for time in times]


@pytest.mark.parametrize("seed", range(8))
async def test_no_use_of_the_transport_lanes_or_modes_steps_a_tone(live, seed):
    chance = random.Random(seed)
    slot = await live.add(probe_info(), THROUGH, lanes={LEVEL: smooth_lane(chance)})
    for _ in range(150):
        match chance.randrange(9):
            case 0 | 1:
                live.send(chance.choice([lib.PW_PLAY, lib.PW_RECORD, lib.PW_STOP]))
            case 2 | 3:
                live.send(lib.PW_LOCATE, value=chance.choice([0, chance.randrange(RATE)]))
            case 4:
                start, kind = (
                    chance.randrange(RATE // 2),
                    chance.choice([lib.PW_LOOP, lib.PW_PUNCH]),
                )
                live.send(kind, value=start, extra=start + chance.randint(50, 9000))
            case 5:
                await slot.set_lane(LEVEL, smooth_lane(chance) if chance.random() < 0.8 else None)
            case 6:
                slot.send(lib.PW_MODE, LEVEL, length=chance.randint(lib.PW_OFF, lib.PW_WRITE))
            case 7:
                slot.set(LEVEL, chance.uniform(0, 0.5), glide=240, back=chance.choice([0, 2400]))
            case 8:
                slot.send(lib.PW_NUDGE, LEVEL, value=chance.uniform(0, 0.5), length=240)
        live.heard.append(live.render(chance.choice([1, 37, 300, 3000])))
    heard = np.concatenate(live.heard)
    assert heard.max() > 0.2
    assert step(heard) <= LARGEST_STEP


async def test_a_file_is_exact_from_its_start_round_its_loop_and_after_each_fade(live):
    await live.arrange(track())
    assert_allclose(live.render(2 * RATE)[:, 0], np.tile(TONE, 2), atol=1e-7)
    assert_allclose(after_locate(live, 1234, 1000)[FADE:], TONE[1234 + FADE : 2234], atol=1e-7)
    live.send(lib.PW_STOP)
    assert_array_equal(live.render(1000)[FADE:], 0)


@pytest.mark.parametrize("distance", [0, 1, 200, 2000])
async def test_a_written_jump_stays_exact_however_soon_after_a_locate(live, distance):
    lane = [(0, 1.0), (5000, 0.25), (9000, 0.25), (9000, 0.75), (20000, 0.0)]
    await live.add(probe_info(), lanes={LEVEL: lane})
    live.render(100)
    heard = after_locate(live, 9000 - distance, 3000)
    exact = min(FADE, max(distance - 1, 0))
    assert_allclose(
        heard[exact:], ideal(lane, np.arange(3000) + 9000 - distance)[exact:], atol=1e-6
    )


async def test_a_locate_gets_out_of_a_loop_of_one_frame(live):
    await live.arrange(track())
    live.send(lib.PW_LOOP, value=0, extra=1)
    live.render(BLOCK)
    live.send(lib.PW_LOCATE, value=BLOCK - 1)
    live.render(4 * BLOCK)
    assert live.shared.position > BLOCK


async def test_a_take_writes_the_way_back_from_a_typed_value(live):
    lane = [(0, 0.0), (2000, 0.0), (4000, 0.5)]
    slot = await live.add(probe_info(), lanes={LEVEL: lane}, modes={LEVEL: lib.PW_TOUCH})
    live.send(lib.PW_RECORD)
    slot.set(LEVEL, 1.0, at=100, glide=240)
    heard = live.render(3000)[:, 0]
    *_, back, cut = live.reports()
    assert (back.time, back.length, cut.time) == (2000, FADE, 2000 + FADE)
    assert_allclose(heard[1999:2480], np.linspace(1, back.value, FADE + 1), atol=1e-6)
    assert_allclose(heard[2479:], ideal(lane, np.arange(2479, 3000)), atol=1e-6)


async def test_a_program_lands_at_once_while_its_slot_is_silent(live):
    slot = await live.add(probe_info(), {LEVEL: 0})
    slot.set(probe.PROGRAM, 1.0, at=1024)
    assert_array_equal(live.render(2000)[:, 0], np.where(np.arange(2000) < 1024, 0, 0.875))


async def test_a_new_echo_does_not_start_with_a_click(live):
    await live.arrange(track())
    live.play(0.1)
    delay = await live.load(BUILTINS["builtin:delay"], {"Mix": 1})
    await live.do(live.arrange(track(delay)))
    live.play(1.5)
    assert step(np.concatenate(live.heard)) <= LARGEST_STEP


async def test_a_render_does_not_fade_in(engine, tmp_path):
    soundfile.write(path := tmp_path / "steady.wav", np.full((1000, 2), 0.5), RATE, "FLOAT")
    await engine.open(input_file=path)
    await engine.add(probe_info(), THROUGH, lanes={LEVEL: [(0, 0.25)]})
    assert_array_equal(await engine.render_file(tmp_path / "out.wav", seconds=1000 / RATE), 0.25)
