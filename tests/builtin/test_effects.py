"""Each effect against its maths, and what all of them promise."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

from plugwire.builtin import BUILTINS
from plugwire.hosting import RestartFlags, Setup
from support.processors import Bench

RATE = 48000
BUSY = {
    "filter": {"resonance": 80, "drive": 6},
    "delay": {"division": 0, "feedback": 30, "ping_pong": 1},
    "compressor": {"threshold": -30, "release": 10, "makeup": 3},
    "limiter": {"gain": 12, "release": 10},
}
SWEPT = {"filter": "cutoff", "delay": "tone", "compressor": "threshold", "limiter": "gain"}
every_effect = pytest.mark.parametrize("key", BUSY)


def effect(key, channels=2, rate=RATE, side_chain=False, **plains):
    bench = Bench(BUILTINS[f"builtin:{key}"].location, channels, 512, rate, side_chain=side_chain)
    bench.data.context.tempo = 120
    bench.run(0, **{name: [(0, bench.normalized(name, v))] for name, v in plains.items()})
    return bench


def play(bench, audio, block=512, **lanes):
    """A lane has a normalized value for every frame, and is straight within each block."""
    outputs = []
    for at in range(0, audio.shape[1], block):
        piece = audio[:, at : at + block]
        last = piece.shape[1] - 1
        bench.data.inputs[0].silence = 0 if piece.any() else (1 << len(audio)) - 1
        outputs.append(bench.run(piece, **{k: [(last, v[at + last])] for k, v in lanes.items()}))
        assert bench.result == 0, bench.host.calls
    return np.hstack(outputs)


def jump(bench, audio, name, plain):
    first = bench.run(audio[:, :1], **{name: [(0, bench.normalized(name, plain))]})
    return np.hstack([first, play(bench, audio[:, 1:])])


def noise(frames, channels=2):
    return np.random.default_rng(1).uniform(-1, 1, (channels, frames)).astype(np.float32)


def sine(frames, hertz=100):
    return np.sin(2 * np.pi * hertz / RATE * np.arange(frames))[None]


def decibels(factor):
    return 20 * np.log10(factor)


@every_effect
@pytest.mark.parametrize(("channels", "rate"), [(1, 8000), (2, 44100), (5, 192000)])
def test_block_size_does_not_change_a_sweep(key, channels, rate):
    audio, lane = noise(8000, channels), np.linspace(0.2, 0.9, 8001)
    audio[:, 3000:5000] = 0
    outputs = []
    for block in (512, 37):
        bench = effect(key, channels, rate, **BUSY[key])
        bench.run(0, **{SWEPT[key]: [(0, lane[0])]})
        outputs.append(play(bench, audio, block, **{SWEPT[key]: lane[1:]}))
    assert np.abs(outputs[0] - audio).max() > 0.1
    np.testing.assert_allclose(*outputs, atol=1e-6)


@every_effect
def test_bypass_fades_to_an_exact_copy_with_the_same_latency(key):
    bench, twin, audio = effect(key, **BUSY[key]), effect(key, **BUSY[key]), noise(3000)
    wet = play(twin, audio)[:, 1000:]
    dry = np.roll(audio, bench.activation.latency, axis=1)[:, 1000:]
    play(bench, audio[:, :1000])
    output = jump(bench, audio[:, 1000:], "bypass", 1)
    share = np.minimum(np.arange(1, 2001) / 480, 1)
    np.testing.assert_allclose(output, wet * (1 - share) + dry * share, atol=1e-6)
    np.testing.assert_array_equal(output[:, 480:], dry[:, 480:])


@every_effect
def test_bad_samples_pass_and_the_tail_ends_in_flagged_silence(key):
    bench, audio = effect(key, rate=8000, **BUSY[key]), noise(512)
    audio[0, 5], audio[1, 9] = np.nan, np.inf
    output = play(bench, audio)
    assert bench.data.outputs[0].silence == 0
    tail = play(bench, np.zeros((2, 80000)))
    sizes = np.abs(np.hstack([output, tail]))
    assert np.isfinite(sizes).all()
    assert sizes[sizes > 0].min() > np.finfo(np.float32).tiny
    assert np.abs(tail[:, bench.activation.tail + bench.activation.latency :]).max() < 1e-3
    assert bench.data.outputs[0].silence == 3


@every_effect
def test_the_render_command_gives_the_same_sound(key, tmp_path):
    audio = noise(24000)
    soundfile.write(tmp_path / "in.wav", audio.T, RATE, "FLOAT")
    command = [Path(sys.executable).with_name("plugwire"), "render", "--plugin", f"builtin:{key}"]
    options = ["--input", "in.wav", "--output", "out.wav", "--bits", "32", "--seconds", "0.5"]
    subprocess.run(command + options, cwd=tmp_path, check=True)
    bench = effect(key)
    latency = bench.activation.latency
    expected = play(bench, np.pad(audio, ((0, 0), (0, latency))))[:, latency:]
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0].T, expected, atol=1e-6)


@pytest.mark.parametrize("mode", range(4))
@pytest.mark.parametrize(("cutoff", "resonance"), [(80, 0), (1000, 100), (15000, 50)])
def test_the_filter_is_the_bilinear_transform_of_its_prototype(mode, cutoff, resonance):
    damping, g = np.sqrt(2) / 16 ** (resonance / 100), np.tan(np.pi * cutoff / RATE)
    numerator = [[1], [1, 0, 0], [damping, 0], [1, 0, 1]][mode]
    digital = signal.bilinear(numerator, [1, damping, 1], fs=1 / (2 * g))
    output = play(effect("filter", mode=mode, cutoff=cutoff, resonance=resonance), noise(4000))
    np.testing.assert_allclose(output, signal.lfilter(*digital, noise(4000)), atol=1e-5)


def test_the_filter_stays_stable_when_swept_at_audio_rate():
    lane = np.random.default_rng(2).integers(0, 2, 8000).astype(float)
    assert np.abs(play(effect("filter", resonance=100), noise(8000), 2, cutoff=lane)).max() < 30


def test_a_change_of_mode_is_a_fade():
    bench = effect("filter", 1)
    play(bench, np.ones((1, 2000)))
    output = jump(bench, np.ones((1, 1000)), "mode", 1)[0]
    np.testing.assert_allclose(output, np.maximum(1 - np.arange(1, 1001) / 480, 0), atol=1e-6)


def test_drive_adds_odd_harmonics():
    output = play(effect("filter", 1, cutoff=20000, drive=12), sine(9600))[0, 4800:]
    first, second, third = np.abs(np.fft.rfft(output))[[10, 20, 30]]
    assert second < 1e-5 * first < 0.1 * first < third


@pytest.mark.parametrize(("tempo", "division", "time"), [(120, 5, 18000), (90, 0, 8000)])
def test_the_delay_is_a_comb_with_a_low_pass_in_its_loop(tempo, division, time):
    bench = effect("delay", division=division, feedback=50, tone=3000, mix=40)
    bench.data.context.tempo = tempo
    audio, pole = noise(4 * time), np.exp(-2 * np.pi * 3000 / RATE)
    expected, echo = 0.6 * audio, audio
    for repeat in range(3):
        echo = signal.lfilter([1 - pole], [1, -pole], np.pad(echo, ((0, 0), (time, 0)))[:, :-time])
        expected = expected + 0.4 * 0.5**repeat * echo
    np.testing.assert_allclose(play(bench, audio), expected, atol=1e-6)


def test_ping_pong_echoes_take_turns():
    audio = np.zeros((2, 24000))
    audio[:, 0] = 1
    output = play(effect("delay", division=0, feedback=50, ping_pong=1, mix=100), audio)
    sums = output.reshape(2, 4, 6000).sum(axis=2)
    np.testing.assert_allclose(sums, [[0, 1, 0, 0.25], [0, 0, 0.5, 0]], atol=1e-6)


def test_a_change_of_tempo_fades_to_the_new_time():
    bench, audio = effect("delay", 1, division=0, feedback=0, tone=20000, mix=100), sine(20000, 101)
    before = play(bench, audio[:, :10000])
    bench.data.context.tempo = 100
    output = np.hstack([before, play(bench, audio[:, 10000:])])[0]
    assert np.abs(np.diff(output)).max() < 1.1 * np.abs(np.diff(audio)).max()
    np.testing.assert_allclose(output[13000:], audio[0, 13000 - 7200 : -7200], atol=0.002)


@pytest.mark.parametrize(("level", "cut"), [(-30, 0), (-20, 0.75 * 25 / 20), (-4, 12)])
def test_the_compressor_follows_its_curve(level, cut):
    bench = effect("compressor", threshold=-20, ratio=4, knee=10, attack=1, makeup=2)
    output = play(bench, np.outer([1, -0.1], np.full(2000, 10 ** (level / 20))))
    expected = level - cut + 2
    assert decibels(np.abs(output[:, -1])) == pytest.approx([expected, expected - 20], abs=1e-4)
    assert bench.reported("reduction") == pytest.approx(cut, abs=1e-4)


def test_the_side_chain_ducks_with_the_attack_and_release_times():
    settings = {"threshold": -20, "ratio": 2, "knee": 0, "attack": 1, "release": 100}
    bench = effect("compressor", side_chain=True, **settings)
    np.testing.assert_array_equal(play(bench, noise(512)), noise(512))
    bench.inputs[1][:] = 1
    attack = -decibels(play(bench, np.ones((2, 2048)))[0])
    np.testing.assert_allclose(attack, 10 * (1 - np.exp(-np.arange(1, 2049) / 48)), atol=1e-4)
    bench.inputs[1][:] = 0
    release = -decibels(play(bench, np.ones((2, 4800)))[0, -1])
    assert release == pytest.approx(10 / np.e, rel=0.02)


@pytest.mark.parametrize("choice", range(5))
def test_the_limiter_reaches_but_never_exceeds_its_ceiling(choice):
    bench = effect("limiter", gain=24, ceiling=-6, release=10)
    bench.plugin.set_value(bench.id("look_ahead"), choice / 4)
    bench.activate(Setup(RATE, 512, 2))
    peak = float(np.abs(play(bench, 8 * noise(20000) ** 31)).max())
    assert 0.9999 < peak / 10 ** (-6 / 20) <= 1


def test_the_limiter_ramps_down_ahead_of_a_peak_and_releases():
    bench, audio = effect("limiter", 1, ceiling=0), np.full((1, 6000), 0.5)
    audio[0, 1000] = 2
    output = play(bench, audio[:, :1200])
    assert bench.reported("reduction") == pytest.approx(decibels(2), abs=1e-4)
    gains = np.hstack([output, play(bench, audio[:, 1200:])])[0, 96:] / audio[0, :-96]
    np.testing.assert_array_equal(gains[:904], 1)
    np.testing.assert_allclose(gains[903:1001], np.linspace(1, 0.5, 98), atol=1e-6)
    assert 1 - gains[1048 + 4800] == pytest.approx(0.5 / np.e, rel=0.01)


def test_only_a_new_look_ahead_changes_the_latency():
    bench = effect("limiter")
    bench.plugin.set_value(bench.id("look_ahead"), 0.51)
    assert (bench.activation.latency, bench.host.calls) == (96, [])
    bench.plugin.set_value(bench.id("look_ahead"), 1.0)
    assert bench.host.calls == [("restart", RestartFlags.LATENCY_CHANGED)]
    bench.activate(Setup(RATE, 512, 2))
    assert bench.activation.latency == 480
