import numpy as np
import pytest
from scipy.signal import get_window, hilbert

from plugwire.builtin import BUILTINS
from plugwire.builtin.synth_patterns import PATTERNS
from plugwire.builtin.synth_programs import PROGRAMS
from plugwire.builtin.synth_voices import POLYPHONY
from support.processors import Bench, note_off, note_on

RATE = 48000
PLAYING = 2
FULL = 0.25
PLAIN = {
    **{"wave": "Sine", "detune": 0, "phase": 0, "cutoff": 20000, "resonance": 0, "sweep": 0},
    **{"attack": 0.5, "sustain": 100, "release": 10},
}


def synth(rate=RATE, **settings):
    bench = Bench(BUILTINS["builtin:synth"].location, max_block=2 * RATE, rate=rate)
    texts = {name: bench.plugin.from_text(bench.id(name), str(v)) for name, v in settings.items()}
    bench.run(0, **{name: [(0, value)] for name, value in texts.items()})
    return bench


def plain(rate=RATE, **settings):
    return synth(rate, **PLAIN | settings)


def play(bench, start, stop, block=4096, tempo=120):
    context, blocks = bench.data.context, []
    context.state, context.tempo = PLAYING, tempo
    for position in range(start, stop, block):
        context.position, context.quarter_notes = position, position * tempo / (60 * RATE)
        blocks.append(bench.run(min(block, stop - position)))
    return np.hstack(blocks)


def hertz(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def frequencies(signal, rate=RATE):
    turns = np.unwrap(np.angle(hilbert(signal * get_window(("tukey", 0.2), len(signal)))))
    return (np.diff(turns) * rate / (2 * np.pi))[len(signal) // 4 : -len(signal) // 4]


def spectrum(signal):
    """Amplitudes by hertz, of the last second."""
    window = get_window(("kaiser", 14), RATE)
    return np.abs(np.fft.rfft(signal[-RATE:] * window)) * 2 / window.sum()


def peak(signal):
    return np.abs(signal).max()


@pytest.mark.parametrize(
    ("rate", "pitch", "bend"), [(48000, 69, 0), (44100, 45, -2), (96000, 100, 0.5)]
)
def test_pitch_is_equal_tempered(rate, pitch, bend):
    output = plain(rate, bend=bend).run(RATE, [note_on(0, pitch)])
    assert frequencies(output[0], rate).mean() == pytest.approx(hertz(pitch + bend), rel=1e-5)


def test_the_mod_wheel_brings_half_a_semitone_of_vibrato():
    found = frequencies(plain(mod_wheel=100).run(RATE, [note_on(0, 81)])[0])
    assert [found.min(), found.max()] == pytest.approx([hertz(80.5), hertz(81.5)], rel=2e-3)


def test_detune_puts_the_flat_oscillator_left_and_the_sharp_one_right():
    left, right = map(spectrum, plain(detune=50, width=100).run(2 * RATE, [note_on(0, 81)]))
    flat, sharp = round(hertz(80.5)), round(hertz(81.5))
    assert [left[flat], left[880], right[sharp]] == pytest.approx([FULL / 2] * 3, rel=0.02)
    assert max(left[sharp], right[flat]) < 1e-5


def test_phase_wraps_around():
    def sound(phase):
        return plain(wave="Saw", phase=phase).run(2000, [note_on(0, 60)])

    np.testing.assert_array_equal(sound(0), sound(360))
    assert peak(sound(0) - sound(180)) > 0.1


@pytest.mark.parametrize("wave", ["Saw", "Square", "Triangle"])
@pytest.mark.parametrize("pitch", [57, 81, 105])
def test_aliases_are_70_db_down(wave, pitch):
    amplitudes = spectrum(plain(wave=wave).run(2 * RATE, [note_on(0, pitch)])[0])
    base = round(hertz(pitch))
    between = np.abs((np.arange(len(amplitudes)) + base / 2) % base - base / 2) > 8
    assert amplitudes[between].max() < amplitudes[base] * 10 ** (-70 / 20)
    third = 1 / 9 if wave == "Triangle" else 1 / 3
    assert amplitudes[3 * base] / amplitudes[base] == pytest.approx(third, rel=0.02)


def test_the_envelope_keeps_its_times():
    bench = plain(attack=100, decay=300, sustain=50, release=400)
    output = bench.run(RATE, [note_on(0, 93, 0.5), note_off(RATE // 2, 93)])[0]
    seconds = np.arange(RATE) / RATE
    held = np.where(seconds < 0.1, seconds / 0.1, 0.5 + 0.5 * 1000 ** (-(seconds - 0.1) / 0.3))
    level = held * 1000 ** (-np.maximum(seconds - 0.5, 0) / 0.4)
    np.testing.assert_allclose(np.abs(hilbert(output)), 0.5 * FULL * level, atol=2e-4)
    bench.run(RATE)
    assert not bench.run().any()
    assert bench.data.outputs[0].silence == 3


@pytest.mark.parametrize(("resonance", "gain"), [(0, 0.5**0.5), (100, 8)])
def test_the_filter_has_its_q_at_the_cutoff(resonance, gain):
    output = plain(cutoff=440, resonance=resonance).run(2 * RATE, [note_on(0, 69)])
    assert spectrum(output[0])[440] == pytest.approx(FULL * gain, rel=1e-3)


def test_the_sweep_and_the_punch_fall_back():
    swept = plain(cutoff=440, sweep=4, sweep_time=1000).run(2 * RATE, [note_on(0, 69)])[0]
    assert [peak(swept[500:1000]), peak(swept[-500:])] == pytest.approx(
        [FULL, FULL * 0.5**0.5], rel=0.01
    )
    punched = plain(punch=12, sweep_time=3000).run(RATE, [note_on(0, 69)])[0]
    found = frequencies(punched)
    assert found[len(found) // 2 :][:16].mean() == pytest.approx(
        hertz(69 + 12 * 1000 ** (-0.5 / 3)), rel=2e-3
    )


def test_pressure_opens_the_filter_by_two_octaves():
    press = {"offset": 9, "type": 3, "pressure": {"pitch": 69, "amount": 1}}
    by_note = plain(cutoff=110).run(2 * RATE, [note_on(0, 69), press])
    by_channel = plain(cutoff=110, pressure=100).run(2 * RATE, [note_on(0, 69)])
    for output in (by_note, by_channel):
        assert spectrum(output[0])[440] == pytest.approx(FULL * 0.5**0.5, rel=1e-3)


@pytest.mark.parametrize("offset", [1, 37, 127])
def test_a_note_starts_and_ends_on_its_sample(offset):
    first = synth().run(1000, [note_on(0, 60), note_off(500, 60)])
    late = synth().run(1000 + offset, [note_on(offset, 60), note_off(500 + offset, 60)])
    np.testing.assert_array_equal(late, np.pad(first, ((0, 0), (offset, 0))))
    assert np.flatnonzero(first[0] - synth().run(1000, [note_on(0, 60)])[0])[0] == 500


def test_the_pedal_holds_notes_until_its_sample():
    points = [(0, 1.0), (699, 1.0), (700, 0.0)]
    pedalled = synth().run(1000, [note_on(0, 60), note_off(100, 60)], pedal=points)
    np.testing.assert_array_equal(pedalled, synth().run(1000, [note_on(0, 60), note_off(700, 60)]))


def test_controllers_reach_their_parameters():
    bench = synth()
    names = {1: "mod_wheel", 64: "pedal", 128: "pressure", 129: "bend"}
    assert all(bench.plugin.midi_map()[0, n] == bench.id(name) for n, name in names.items())


def test_the_oldest_note_is_stolen_without_a_click():
    bench = plain(attack=10)
    bench.run(RATE, [note_on(0, 45)] + [note_on(9, 46 + n, 1e-6) for n in range(POLYPHONY - 1)])
    output = bench.run(2000, [note_on(100, 90, 1e-6)])[0]
    assert peak(output[:200]) > 0.1
    assert peak(np.diff(output)) < 0.02 * FULL
    assert peak(output[1000:]) < 1e-4


def test_a_flood_of_notes_leaves_none_hanging():
    bench = plain()
    assert np.isfinite(bench.run(128, [note_on(0, 64 + n) for n in range(64)])).all()
    bench.run(RATE, [note_off(0, 64 + n) for n in range(64)])
    assert not bench.run().any()


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_program_sounds_at_a_sensible_level(program):
    assert 0.08 < peak(synth(**PROGRAMS[program]).run(RATE, [note_on(0, 57)])) < 0.5


@pytest.mark.parametrize("pattern", PATTERNS[1:])
def test_the_block_size_changes_no_bit(pattern):
    first, *others = (
        play(synth(pattern=pattern), 0, 2 * RATE, block, tempo=133.3) for block in (RATE, 37, 128)
    )
    assert first.any()
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("tempo", [120, 97.3])
def test_the_pulse_falls_on_the_first_frame_of_each_beat(tempo):
    output = play(plain(pattern="Pulse", phase=90), 0, 3 * RATE, 128, tempo)[0]
    sounding = np.flatnonzero(output)
    onsets = sounding[np.diff(sounding, prepend=-1000) > 100]
    assert onsets[:5].tolist() == np.ceil(np.arange(5) * 60 * RATE / tempo).tolist()


def test_a_locate_or_a_loop_plays_the_same_notes():
    through = play(plain(pattern="Arpeggio"), 0, 20 * RATE)
    bench = plain(pattern="Arpeggio")
    play(bench, 0, 11000)
    np.testing.assert_allclose(
        play(bench, 2 * RATE, 4 * RATE)[:, 1000:], through[:, 2 * RATE + 1000 : 4 * RATE], atol=1e-6
    )
    np.testing.assert_allclose(through[:, 16 * RATE :], through[:, : 4 * RATE], atol=1e-6)


def test_only_long_notes_are_joined_late():
    assert play(plain(pattern="Chords"), 1000, 2000).any()
    assert not play(plain(pattern="Pulse"), 1000, 2000).any()


def test_stop_releases_the_pattern_but_not_the_keys():
    bench = plain(pattern="Chords")
    assert not bench.run().any()
    play(bench, 0, 1000)
    bench.run(128, [note_on(0, 57)])
    bench.data.context.state = 0
    amplitudes = spectrum(bench.run(2 * RATE)[0])
    assert amplitudes[220] == pytest.approx(FULL, rel=1e-3)
    assert amplitudes[240:].max() < 1e-5


def test_the_pattern_changes_on_its_sample():
    bench = plain(phase=90)
    assert not play(bench, 0, 128).any()
    chords = bench.normalized("pattern", PATTERNS.index("Chords"))
    assert np.flatnonzero(bench.run(pattern=[(49, 0.0), (50, chords)])[0])[0] == 50


def test_a_knob_moved_in_silence_and_a_loaded_state_are_heard():
    bench = plain()
    loud = bench.plugin.get_state()
    bench.run(RATE, [note_on(0, 69), note_off(100, 69)])
    bench.run()
    bench.run(volume=[(60, bench.normalized("volume", -20))])
    assert peak(bench.run(2000, [note_on(0, 69)])) == pytest.approx(FULL / 10, rel=0.01)
    bench.plugin.set_state(loud)
    assert peak(bench.run(2000)) == pytest.approx(FULL, rel=0.01)
