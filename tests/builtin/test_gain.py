import numpy as np
import pytest

from plugwire.builtin import BUILTINS
from plugwire.formats.python.loader import describe
from support.processors import Bench

GAIN = BUILTINS["builtin:gain"].location


def noise(channels):
    return np.random.default_rng(1).uniform(-1, 1, (channels, 128)).astype(np.float32)


@pytest.mark.parametrize("info", BUILTINS.values(), ids=BUILTINS)
def test_the_table_agrees_with_the_class(info):
    assert describe(info.location)[0] == info


@pytest.mark.parametrize("channels", [1, 2, 6])
def test_the_defaults_change_no_bit(channels):
    assert Bench(GAIN, channels).run(noise(channels)).tobytes() == noise(channels).tobytes()


def test_gain_ramps_in_decibels_and_then_holds():
    bench = Bench(GAIN)
    ramp = bench.run(gain=[(127, bench.normalized("gain", -12))])
    np.testing.assert_allclose(ramp[0], 10 ** (-12 * np.arange(1, 129) / 128 / 20), rtol=1e-6)
    np.testing.assert_allclose(bench.run(), 10 ** (-12 / 20), rtol=1e-6)


@pytest.mark.parametrize(
    ("pan", "levels"), [(-1, [1, 0, 1]), (0.25, [0.75, 1, 1]), (0.5, [1])], ids=str
)
def test_pan_turns_down_the_far_side(pan, levels):
    bench = Bench(GAIN, len(levels))
    assert bench.run(pan=[(0, bench.normalized("pan", pan))])[:, 0].tolist() == levels
    assert bench.run()[:, 0].tolist() == levels


@pytest.mark.parametrize("frames", [37, 128])
def test_bypass_fades_from_its_own_sample_to_an_exact_copy(frames):
    bench = Bench(GAIN)
    bench.run(0, gain=[(0, 0.0)])
    blocks = [bench.run(frames, bypass=[(9, 0.0), (10, 1.0)])]
    output = np.hstack(blocks + [bench.run(frames) for _ in range(15)])[0]
    dry = np.clip((np.arange(len(output)) - 9) / 480, 0, 1)
    np.testing.assert_allclose(output, dry + 0.001 * (1 - dry), atol=1e-6)
    assert bench.run(noise(2)).tobytes() == noise(2).tobytes()
    assert bench.run(bypass=[(0, 0.0)])[0, 0] == pytest.approx(1 - 0.999 / 480)


def test_the_meter_shows_the_peak_and_falls():
    bench = Bench(GAIN)
    bench.run(np.full((2, 128), -0.1))
    assert bench.reported("meter") == pytest.approx(-20)
    bench.run(np.zeros((2, 128)))
    assert bench.reported("meter") == pytest.approx(-20 - 40 * 128 / 48000)
    bench.data.inputs[0].silence = 3
    bench.run(np.zeros((2, 128)))
    assert (bench.reported("meter"), bench.data.outputs[0].silence) == (-60, 3)
