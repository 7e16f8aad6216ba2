"""A render goes on for as long as the sound does, whatever plug-ins declare."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from plugwire._core import lib

from plugwire.formats.vst3.discovery import describe
from support.engine import RATE, python_info

TONE = 0.5 * np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE)
# The processor adds SOUND, an expression of the time in seconds.
ADDING = """
class P(Processor):
    tail = {tail}
    random = np.random.default_rng(1)

    def process(self, block):
        t = (block.transport.position + np.arange(block.frames)) / 48000
        hiss = self.random.normal(size=block.frames)
        block.output[:] = block.input + {sound}
"""


@pytest.fixture
async def render(engine, tmp_path):
    soundfile.write(tmp_path / "tone.wav", np.c_[TONE, TONE], RATE, "FLOAT")
    await engine.open(input_file=tmp_path / "tone.wav", block=1024)
    return lambda **job: engine.render_file(tmp_path / "out.wav", **job)


def zam(name):
    return describe(Path(f"/usr/lib/vst3/{name}.vst3"))[0]


@pytest.mark.parametrize(
    ("name", "values", "least", "most"),
    [
        ("ZamDelay", {"Feedback": 0.5}, 2, 10),
        ("ZamDelay", {"Time": 1, "Feedback": 0}, 8.9, 9.1),
        ("ZamComp", {}, 1, 1),
        ("ZamEQ2", {}, 1, 1.01),
    ],
)
async def test_nothing_of_a_zam_plugin_is_cut(engine, render, name, values, least, most):
    await engine.add(zam(name), values)
    rendered = await render()
    assert least <= len(rendered) / RATE <= most
    engine.send(lib.PW_LOCATE)
    exact = await render(seconds=most + 1)
    assert len(exact) == round((most + 1) * RATE)
    assert np.abs(exact[len(rendered) :]).max() < 2e-5
    assert_allclose(rendered[RATE:], exact[RATE : len(rendered)], atol=1e-3)


async def test_zamverb_rings_out(engine, render):
    await engine.add(zam("ZamVerb"))
    levels = np.abs(await render()).max(axis=1)
    assert 1.7 < len(levels) / RATE < 2.5
    assert levels[RATE:].max() > 0.1
    assert levels[-RATE // 10 :].max() < 1e-4


@pytest.mark.parametrize(
    ("sound", "tail", "least", "most"),
    [
        ("0", 0, 1, 1),
        ("0", "math.inf", 1, 1),
        ("1e-4 * hiss", 0, 1, 1),
        ("1e-4 * hiss", "math.inf", 1, 1),
        ("1e-2 * hiss", 0, 1, 1),
        ("1e-2 * np.sin(2 * np.pi * 50 * t) + 0.1", 0, 1, 1),
        ("1e-4 * hiss", 2 * RATE, 3, 3),
        ("0.1 * (abs(t - 25) < 0.5)", 0, 25.49, 25.5),
        ("0.1 * (abs(t - 25) < 0.5) + 1e-4 * hiss", 0, 25.49, 25.5),
        ("0.1 * (abs(t - 5) < 0.5)", 2 * RATE, 5.49, 5.5),
        ("hiss * (1e-4 + 0.1 * 10**-t)", 0, 2.5, 4),
        ("0.1 * hiss * 10 ** (-t / 30)", 0, 31, 31),
        ("0.1 * (t % 1 > 0.9)", 0, 31, 31),
        ("1e-2 * hiss", "math.inf", 31, 31),
        ("0.3 * np.sin(2000 * t)", 0, 30.99, 31),
    ],
)
async def test_the_sound_sets_the_length(engine, render, tmp_path, sound, tail, least, most):
    await engine.add(python_info(tmp_path, ADDING.format(sound=sound, tail=tail)))
    assert least <= len(await render()) / RATE <= most


async def test_a_generator_that_never_stops_adds_no_tail(engine, tmp_path):
    await engine.open(block=1024)
    await engine.add(python_info(tmp_path, ADDING.format(sound="0.3 * np.sin(2000 * t)", tail=0)))
    assert len(await engine.render_file(tmp_path / "out.wav", least_seconds=1)) == RATE
