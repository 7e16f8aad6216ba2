from pathlib import Path

import numpy as np

from support.processors import Bench, note_off, note_on

ROOT = Path(__file__).parents[2]


def test_the_manual_shows_the_example_as_it_is():
    assert (ROOT / "examples/volume.py").read_text() in (ROOT / "docs/processors.md").read_text()


def test_volume_follows_a_ramp():
    bench = Bench(f"{ROOT}/examples/volume.py:Volume")
    output = bench.run(level=[(127, 0.0)])
    np.testing.assert_allclose(output[1], 10 ** (-3 * np.arange(1, 129) / 128), rtol=1e-6)


def test_beeper_plays_a_note_between_its_offsets():
    bench = Bench(f"{ROOT}/examples/beeper.py:Beeper")
    output = bench.run(events=[note_on(10, 69), note_off(100, 69)])
    expected = 0.2 * np.sin(2 * np.pi * 440 * np.arange(1, 129) / 48000)
    expected[:10] = expected[100:] = 0
    np.testing.assert_allclose(output[0], expected, atol=1e-6)
