import os

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import lib

from plugwire.builtin import BUILTINS
from plugwire.engine.audio.files import CHUNK
from plugwire.engine.ipc.messages import Progress
from plugwire.errors import PlugwireError
from support import probe
from support.engine import RATE, ideal, probe_info, python_info, track
from support.probe import LATENCY, LEVEL, SIGNAL, TAIL

THROUGH = {SIGNAL: probe.signal("through")}
NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, (70001, 2)).astype(np.float32)


@pytest.fixture
def song(tmp_path):
    def write(audio=NOISE, rate=RATE):
        soundfile.write(path := tmp_path / "song.wav", audio, rate, "FLOAT")
        return path

    return write


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "out.wav"


@pytest.mark.parametrize("latency", [0, 64, 5000])
@pytest.mark.parametrize("block", [37, 4096])
async def test_a_render_lines_up_with_its_input(engine, song, output, block, latency):
    await engine.open(input_file=song(), block=block)
    await engine.add(probe_info(), THROUGH | {LATENCY: probe.latency(latency)})
    assert_array_equal(await engine.render_file(output), NOISE)
    assert engine.emitted(Progress)[-1] == Progress(len(NOISE) / RATE, len(NOISE) / RATE)


async def test_a_lane_behind_a_latency_stays_with_the_audio(engine, song, output):
    lane = [(0, 0.0), (40000, 1.0), (40000, 0.25)]
    await engine.open(input_file=song())
    await engine.add(probe_info(), THROUGH | {LATENCY: probe.latency(480)})
    await engine.add(probe_info(), THROUGH, lanes={LEVEL: lane})
    expected = NOISE * 2 * ideal(lane, np.arange(len(NOISE)))[:, None]
    assert_allclose(await engine.render_file(output), expected, atol=1e-6)


LAGGING = """
class P(Processor):
    lag = latency = {before}

    def prepare(self, setup):
        self.latency = self.lag
        self.line = np.zeros((2, self.lag), np.float32)

    def process(self, block):
        if block.transport.position >= {at} and self.lag != {after}:
            self.lag = {after}
            self.restart(Restart.LATENCY_CHANGED)
        line = np.hstack([self.line, block.input])
        block.output[:], self.line = line[:, : block.frames], line[:, block.frames :]
"""


async def test_a_latency_that_is_told_late_is_removed(engine, song, output, tmp_path):
    await engine.open(input_file=song())
    await engine.add(python_info(tmp_path, LAGGING.format(before=0, after=300, at=0)))
    await engine.add(probe_info(), THROUGH, lanes={LEVEL: (lane := [(0, 0.0), (40000, 1.0)])})
    expected = NOISE * 2 * ideal(lane, np.arange(len(NOISE)))[:, None]
    assert_allclose(await engine.render_file(output), expected, atol=1e-6)


@pytest.mark.parametrize("after", [0, 900])
async def test_a_render_lines_up_again_after_a_new_latency(engine, song, output, tmp_path, after):
    await engine.open(input_file=song())
    await engine.add(python_info(tmp_path, LAGGING.format(before=300, after=after, at=40000)))
    expected = NOISE.copy()
    expected[2 * CHUNK - 300 : 2 * CHUNK] = 0  # What the plug-in held when it was restarted.
    assert_array_equal(await engine.render_file(output), expected)


async def test_a_plugins_own_edits_sound_in_a_render(engine, song, output, tmp_path):
    source = """
    class P(Processor):
        macro = Parameter(0, 1, 1)
        level = Parameter(0, 1, 1)

        def on_value(self, parameter, plain):
            if parameter is self.macro:
                self.edit({self.level: plain})

        def process(self, block):
            block.output[:] = block.input * block.curve(self.level)
    """
    await engine.open(input_file=song())
    await engine.add(python_info(tmp_path, source), lanes={"Macro": [(0, 0.5)]})
    assert_array_equal((await engine.render_file(output))[CHUNK:], NOISE[CHUNK:] / 2)


async def test_a_declared_tail_is_added(engine, song, output):
    await engine.open(input_file=song())
    await engine.add(probe_info(), THROUGH | {TAIL: probe.tail("4800")})
    assert_array_equal(await engine.render_file(output), np.pad(NOISE, [(0, 4800), (0, 0)]))


async def test_an_endless_tail_ends_with_the_sound(engine, song, output, tmp_path):
    source = """
    class P(Processor):
        tail = math.inf

        def process(self, block):
            block.output[:] = block.transport.position + np.arange(block.frames) < 150000
    """
    await engine.open(input_file=song())
    await engine.add(python_info(tmp_path, source))
    rendered = await engine.render_file(output)
    assert rendered[:, 0].sum() == 150000
    assert len(rendered) < 150000 + RATE


async def test_an_instruments_pattern_ends_with_the_lanes_and_rings_out(engine, output):
    await engine.add(BUILTINS["builtin:synth"], {"Pattern": 0.5})
    rendered = await engine.render_file(output, least_seconds=1)
    assert len(rendered) < 3 * RATE
    assert np.abs(rendered[RATE : RATE + 1000]).max() > 0.001
    assert not rendered[-100:].any()


@pytest.mark.parametrize("frames", [4800, 96000])
async def test_a_given_length_is_exact(engine, song, output, frames):
    await engine.open(input_file=song())
    await engine.add(probe_info(), THROUGH | {TAIL: probe.tail("infinite")})
    expected = np.pad(NOISE, [(0, RATE), (0, 0)])[:frames]
    assert_array_equal(await engine.render_file(output, seconds=frames / RATE), expected)


async def test_a_render_with_no_input_lasts_as_long_as_its_lanes(engine, output):
    await engine.add(probe_info(), lanes={LEVEL: (lane := [(0, 0.0), (RATE, 1.0)])})
    rendered = await engine.render_file(output, least_seconds=1)
    assert_allclose(rendered[:, 0], ideal(lane, np.arange(RATE)), atol=1e-6)


async def test_an_empty_input_gives_an_empty_file(engine, song, output):
    await engine.open(input_file=song(NOISE[:0]))
    await engine.add(probe_info())
    assert (await engine.render_file(output)).shape == (0, 2)


@pytest.mark.parametrize("channels", [1, 2])
async def test_a_mono_input_feeds_every_channel(engine, song, output, channels):
    await engine.open(input_file=song(NOISE[:, 0]))
    await engine.add(probe_info(), THROUGH, channels=channels)
    assert_array_equal(await engine.render_file(output), NOISE[:, [0] * channels])


async def test_an_input_is_resampled_in_time(engine, song, output):
    def tone(rate):
        return np.sin(2 * np.pi * 1000 * np.arange(rate) / rate)

    assert (await engine.open(input_file=song(tone(44100), 44100), rate=None)).rate == 44100
    await engine.open(input_file=song(tone(44100), 44100))
    await engine.arrange(track(channels=1))
    rendered = await engine.render_file(output)
    assert len(rendered) == soundfile.info(output).samplerate == RATE
    assert_allclose(rendered[500:-500, 0], tone(RATE)[500:-500], atol=1e-5)


async def test_a_live_input_file_follows_the_transport(engine, song):
    report = await engine.open(input_file=song(NOISE[:1000]), offline=False, device="virtual")
    assert (report.inputs, report.input_seconds) == (2, 1000 / RATE)
    await engine.arrange(track())
    engine.send(lib.PW_PLAY, at=10)
    engine.send(lib.PW_LOCATE, at=310, value=400)
    # Each waits until the device is as far into a block of 128 as the position is.
    expected = np.pad(NOISE[np.r_[:272, 400:1000]], [(128, 100), (0, 0)])
    outside_the_fade = np.r_[:400, 880:1100]
    assert_array_equal(engine.render(1100)[outside_the_fade], expected[outside_the_fade])


async def test_opening_again_without_the_input_file_forgets_it(engine, song):
    await engine.open(input_file=song(), offline=False, device="virtual")
    await engine.arrange(track())
    report = await engine.open(offline=False, device="virtual", inputs=2)
    engine.send(lib.PW_PLAY)
    assert report.input_seconds == 0
    assert_array_equal(engine.render(np.ones((100, 2))), 1)


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no such file"), (b"", "use WAV"), (b"words" * 99, "use WAV")]
)
async def test_an_unreadable_input_is_named(engine, tmp_path, content, cause):
    path = tmp_path / "song.wav"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(PlugwireError, match=f"cannot read {path}: .*{cause}"):
        await engine.open(input_file=path)


async def test_a_name_need_not_be_utf_8(engine, song, tmp_path):
    path = song().rename(tmp_path / os.fsdecode(b"caf\xe9.wav"))
    assert (await engine.open(input_file=path)).inputs == 2


async def test_an_input_of_unknown_length_plays_whole(engine, tmp_path):
    soundfile.write(path := tmp_path / "piped.flac", NOISE[:100], RATE)
    content = path.read_bytes()
    path.write_bytes(content[:22] + bytes(4) + content[26:])
    report = await engine.open(input_file=path, offline=False, device="virtual")
    assert report.input_seconds == 100 / RATE
    await engine.arrange(track())
    engine.send(lib.PW_PLAY)
    assert_allclose(engine.render(100), NOISE[:100], atol=1e-4)


@pytest.mark.parametrize(
    ("name", "rate", "channels"),
    [("out.flac", RATE, 10), ("out.mp3", 96000, 2), ("out.ogg", 384000, 2)],
)
async def test_a_format_that_cannot_hold_the_sound_says_so(engine, output, name, rate, channels):
    await engine.open(rate=rate)
    await engine.arrange(track(channels=channels))
    with pytest.raises(PlugwireError, match=f"cannot hold {channels} channels at {rate} Hz"):
        await engine.render_file(output.parent / name, seconds=0.1)
    assert not list(output.parent.iterdir())


@pytest.mark.parametrize(
    ("name", "subtype", "cause"),
    [
        ("out.txt", None, "end it in .wav"),
        ("out.sd2", None, "end it in .wav"),
        ("out.flac", "FLOAT", "cannot hold"),
        ("missing/out.wav", None, "no such folder"),
    ],
)
async def test_an_impossible_output_is_refused(engine, output, name, subtype, cause):
    with pytest.raises(PlugwireError, match=cause):
        await engine.render_file(output.parent / name, seconds=1, subtype=subtype)
    assert not list(output.parent.iterdir())


async def test_loud_samples_clip_in_an_integer_file(engine, song, output):
    await engine.open(input_file=song(np.array([[1.5, -1.5]] * 10)))
    await engine.arrange(track())
    assert_allclose(await engine.render_file(output, subtype="PCM_16"), [[1, -1]] * 10, atol=1e-4)


async def test_an_input_that_breaks_half_way_leaves_the_old_output(engine, tmp_path, output):
    soundfile.write(path := tmp_path / "song.flac", NOISE, RATE)
    path.write_bytes(path.read_bytes()[:-50000])
    output.write_text("an earlier render")
    await engine.open(input_file=path)
    await engine.add(probe_info(), THROUGH)
    with pytest.raises(PlugwireError, match=r"cannot read .*damaged"):
        await engine.render_file(output)
    assert [file.read_text() for file in output.parent.iterdir()] == ["an earlier render"]


@pytest.mark.parametrize("method", ["prepare", "process"])
async def test_a_processor_that_fails_leaves_no_file(engine, song, output, tmp_path, method):
    source = f"""
    class P(Processor):
        def process(self, block):
            pass

        def {method}(self, argument):
            raise ValueError("out of\\ncheese")
    """
    await engine.open(input_file=song())
    await engine.add(python_info(tmp_path, source))
    with pytest.raises(PlugwireError, match="out of cheese"):
        await engine.render_file(output)
    assert not list(output.parent.iterdir())
