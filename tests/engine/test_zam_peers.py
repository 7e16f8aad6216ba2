"""Real plug-ins, with pedalboard as a second opinion on what they should put out."""

import random
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

from plugwire.engine.ipc.messages import Faulted, Rewired
from plugwire.formats.vst3.discovery import describe
from plugwire.hosting import ParameterFlags
from support import peer
from support.engine import RATE

BUNDLES = {bundle.stem: bundle for bundle in sorted(Path("/usr/lib/vst3").glob("Za[mM]*.vst3"))}
# pedalboard takes over a minute to load ZamVerb, and its ZamHeadX2 differs from run to run.
NOT_COMPARED = {"ZamVerb", "ZamHeadX2"}
BLOCK = 128


def song(channels):
    noise = np.random.default_rng(1).uniform(-0.9, 0.9, (BLOCK * 100, channels))
    return (noise * np.abs(np.sin(np.arange(len(noise)) / 1500))[:, None]).astype(np.float32)


def moved_values(slot):
    """The continuous ones, by title. Each is exact in the 32 bits that pedalboard keeps."""
    chance = random.Random(1)
    infos = [each.info for each in slot.parameters if each.listed]
    return {
        info.title: chance.randint(300, 700) / 1024
        for info in infos
        if not info.step_count and ParameterFlags.IS_READ_ONLY not in info.flags
    }


@pytest.mark.parametrize("name", BUNDLES)
async def test_each_one_loads_renders_and_unloads(engine, ask_peer, tmp_path, name):
    [info] = describe(BUNDLES[name])
    channels = 2 if name.endswith("X2") or name == "ZamVerb" else 1
    soundfile.write(tmp_path / "song.wav", audio := song(channels), RATE, "FLOAT")
    await engine.open(input_file=tmp_path / "song.wav", block=BLOCK)
    values = moved_values(await engine.load(info))
    await engine.add(info, values, channels=channels)
    rendered = await engine.render_file(tmp_path / "out.wav", seconds=len(audio) / RATE)
    await engine.arrange()
    assert not engine.emitted(Faulted) and not engine.emitted(Rewired)[-1].slots
    assert rendered.any() and np.abs(rendered - audio).max() > 1e-3
    if name not in NOT_COMPARED:
        theirs = ask_peer(peer.render, BUNDLES[name], None, values, audio, BLOCK)
        assert_allclose(rendered, theirs, atol=1e-6)
