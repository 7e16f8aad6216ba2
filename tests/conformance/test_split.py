"""ZamComp reads one point of each queue, so only a split puts its jumps on their sample."""

from pathlib import Path

import numpy as np
import pytest
from plugwire._core import lib

from plugwire.formats.vst3.discovery import describe
from support.engine import RATE, Engine
from support.server import wait_until
from support.studio import studio

QUIET = np.full((3072, 2), 0.01)


async def makeup(split, lane, audio=QUIET):
    [info] = describe(Path("/usr/lib/vst3/ZamComp.vst3"))
    async with Engine.opened(block=512) as engine:
        await engine.add(info, lanes={"Makeup": lane}, split=split, channels=1)
        engine.send(lib.PW_PLAY)
        return engine.render(audio)[:, 0]


def changes(heard):
    return (np.flatnonzero(np.abs(np.diff(heard)) > 1e-5) + 1).tolist()


@pytest.mark.parametrize(("split", "lands"), [(0, 1536), (32, 1111)])
async def test_a_jump_lands_on_its_sample_only_with_a_split(split, lands):
    assert changes(await makeup(split, [(0, 0), (1111, 0), (1111, 0.5)])) == [lands]


@pytest.mark.parametrize(("split", "stair"), [(0, 512), (32, 32)])
async def test_a_ramp_is_followed_in_steps_of_the_split(split, stair):
    steps = changes(await makeup(split, [(0, 0), (3072, 0.5)]))
    assert np.diff(steps).max() == stair


async def test_a_split_keeps_a_short_pulse_whole_wherever_it_falls_in_a_block():
    starts = [513 * n for n in range(1, 513)]
    lane = [point for at in starts for point in [(at, 0), (at, 0.5), (at + 37, 0.5), (at + 37, 0)]]
    heard = await makeup(32, lane, np.full((starts[-1] + 512, 2), 0.01))
    assert changes(heard) == [edge for at in starts for edge in (at, at + 37)]


def test_the_flag_splits_every_slot_of_a_server(tmp_path):
    args = ["--plugin", "comp=/usr/lib/vst3/ZamComp.vst3", "--split", 32]
    with studio(tmp_path, *args, audio=np.full(RATE, 0.01)) as rig:
        # A new lane or a locate that came in the midst of the pulse would cut it short.
        rig.host.stop()
        rig.host.locate(0)
        lane = [(0, 0), (0.1, 0), (0.1, 0.5), (0.1 + 37 / RATE, 0.5), (0.1 + 37 / RATE, 0)]
        rig.host.set_lane("comp", "makeup", lane)
        rig.hears(0)
        mark = rig.mark()
        rig.host.play()

        def edges():
            """Of the pulse alone, which is far louder than the input and any fade of it."""
            return changes(rig.since(mark)[:, 0].clip(min=0.02))

        wait_until(lambda: len(edges()) >= 2)
        up, down = edges()[:2]
        assert down - up == 37


async def test_a_plugin_built_with_fast_math_leaves_the_callers_denormals_alone():
    await makeup(0, [(0, 0)])
    assert np.finfo(np.float32).tiny / np.float32(2) > 0
