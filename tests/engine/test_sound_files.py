"""Files as other programs leave them are read whole, and files are written without wrapping."""

import os
import shutil
import struct

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from plugwire.engine.audio import files
from plugwire.engine.audio.files import InputFile
from plugwire.errors import PlugwireError
from support.ffmpeg import ffmpeg

RATE, SECONDS = 44100, 7
FRAMES = RATE * SECONDS
PITCHES = (440, 660)
LAYOUTS = {3: "3.0", 4: "quad", 5: "5.0", 6: "5.1", 7: "6.1", 8: "7.1"}
# The fourth is low enough for an LFE channel.
SURROUND = np.array([300, 500, 700, 60, 900, 1100, 1300, 1500])
ID3V1 = b"TAG" + b"title".ljust(125, b"\0")
COVER = np.random.default_rng(1).bytes(20000)
APE = COVER + b"APETAGEX" + struct.pack("<4I8x", 2000, len(COVER) + 32, 1, 0)


def tones(pitches, frames, rate=RATE):
    return 0.5 * np.sin(2 * np.pi * np.outer(np.arange(frames) / rate, pitches))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """One run of ffmpeg makes them all, as each start is slow. p.* are written as to a pipe."""
    folder = tmp_path_factory.mktemp("made")
    soundfile.write(folder / "t.wav", tones(PITCHES, FRAMES), RATE, "PCM_16")
    piped = ["p.wav", "p.aiff", "p.au", "p.w64", "p.caf", "p.flac", "-q:a 2 p.mp3"]
    piped += ["-rf64 always p.rf64.wav", "-c:a pcm_s24be p.24.aiff"]
    outputs = [f"-seekable 0 {output}" for output in piped]
    outputs += ["-q:a 5 t.mp3", "-q:a 5 -id3v2_version 0 bare.mp3", "-c:a libmp3lame mp3.wav"]
    outputs += ["t.flac", "t.ogg", "t.opus", "t.m4a", "t.aiff", "-c:a flac flac.oga"]
    outputs += ["-c:a alac alac.m4a", "-ac 1 -ar 22050 mono.ogg"]
    video = "-map 1 -map 0 -c:v mpeg4 video.mp4 -map 1 -c:v mpeg4 mute.mp4"
    picture = f"-f lavfi -i color=size=16x16:rate=1:duration={SECONDS}"
    each = " ".join(f"-map 0 {output}" for output in outputs)
    ffmpeg(f"-i t.wav {picture} {each} {video}", folder)
    return folder


@pytest.fixture
def no_ffmpeg(made, monkeypatch):
    monkeypatch.setenv("PATH", "")


@pytest.fixture
def edited(made, tmp_path):
    def edit(name, change):
        (path := tmp_path / name).write_bytes(change((made / name).read_bytes()))
        return path

    return edit


def read(path):
    """Also checks that a render's way of reading agrees with a server's."""
    file = InputFile(path)
    audio = file.whole(file.rate)
    if len(audio):
        assert_array_equal(np.concatenate(list(file.chunks(file.rate))), audio)
    return file, audio


def assert_whole(path, copies=1, damaged=False):
    """All of the tones are there with no hole, give or take a codec's padding."""
    file, audio = read(path)
    assert 0 <= len(audio) - copies * SECONDS * file.rate < 3600
    for copy in np.array_split(audio, copies):
        for channel, pitch in zip(copy[3000:-3000].T, PITCHES, strict=True):
            turns = np.exp(2j * np.pi * pitch * np.arange(len(channel)) / file.rate)
            tone = (2 * np.mean(channel / turns) * turns).real
            assert tone.max() == pytest.approx(0.5, abs=0.03)
            assert np.abs(channel - tone).max() < 0.2
    assert bool(file.notices) == damaged


@pytest.mark.parametrize(
    "name",
    [
        *("t.mp3", "p.mp3", "mp3.wav", "t.ogg", "t.opus", "t.flac", "p.flac"),
        *("p.wav", "p.rf64.wav", "p.aiff", "p.24.aiff", "p.au", "p.w64"),
    ],
)
def test_a_common_file_is_read_whole_without_ffmpeg(made, no_ffmpeg, name):
    assert_whole(made / name)


@pytest.mark.parametrize("name", ["t.m4a", "alac.m4a", "flac.oga", "p.caf", "video.mp4"])
def test_another_goes_through_ffmpeg_or_asks_for_it(made, monkeypatch, name):
    assert_whole(made / name)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(PlugwireError, match="apt install ffmpeg"):
        InputFile(made / name)


def test_a_file_too_long_to_keep_is_decoded_again(made, monkeypatch):
    monkeypatch.setattr("plugwire.engine.audio.reading.stream._KEPT_BYTES", 1 << 21)
    assert_whole(made / "p.mp3")


def with_wav_length(content, size, total):
    assert content[36:40] == b"data"
    return b"RIFF%b%b%b%b" % (
        struct.pack("<I", total),
        content[8:40],
        struct.pack("<I", size),
        content[44:],
    )


@pytest.mark.parametrize(
    ("size", "total", "damaged"),
    [
        (0, 0, False),
        (0, 36, False),
        (0, 4 * FRAMES + 36, False),
        (0x7FFFF000, 0x7FFFF024, False),
        (0xFFFFFFFF, 0xFFFFFFFF, False),
        (40000, 40036, True),
        (8 * FRAMES, 8 * FRAMES + 36, True),
    ],
)
def test_a_wav_header_is_not_trusted(edited, no_ffmpeg, size, total, damaged):
    assert_whole(edited("t.wav", lambda wav: with_wav_length(wav, size, total)), damaged=damaged)


@pytest.mark.parametrize("size", [0xFFFFFFFF, 4 * FRAMES])
def test_a_wav_file_may_outgrow_its_header_at_4_gb(edited, size):
    path = edited("t.wav", lambda wav: with_wav_length(wav, size, min(size + 36, 0xFFFFFFFF)))
    os.truncate(path, path.stat().st_size + (1 << 32))
    assert InputFile(path).frames_at(RATE) == FRAMES + (1 << 30)
    path.unlink()


@pytest.mark.parametrize("frames", [10000, 2 * FRAMES])
def test_a_flac_header_is_not_trusted(edited, no_ffmpeg, frames):
    path = edited("t.flac", lambda flac: flac[:22] + struct.pack(">I", frames) + flac[26:])
    assert_whole(path, damaged=frames > FRAMES)


def test_an_mp3_header_is_not_trusted(edited, no_ffmpeg):
    def shorten(mp3):
        at = mp3.index(b"Xing") + 8
        return mp3[:at] + struct.pack(">I", 20) + mp3[at + 4 :]

    assert_whole(edited("t.mp3", shorten))


@pytest.mark.parametrize("name", ["t.wav", "t.flac", "t.mp3", "p.mp3", "t.ogg"])
@pytest.mark.parametrize("tag", [ID3V1, APE + ID3V1, bytes(500)], ids=["id3", "ape", "padding"])
def test_what_follows_the_sound_is_not_sound(edited, no_ffmpeg, name, tag):
    assert_whole(edited(name, lambda content: content + tag))


def test_a_chunk_after_a_wav_files_stated_end_is_not_sound(edited, no_ffmpeg):
    assert_whole(edited("t.wav", lambda wav: wav + b"id3 " + struct.pack("<I", len(COVER)) + COVER))


@pytest.mark.parametrize("name", ["t.mp3", "t.flac"])
def test_junk_after_a_stated_length_is_not_sound(edited, no_ffmpeg, name):
    assert_whole(edited(name, lambda content: content + COVER))


def test_an_mp3_may_start_with_padding(edited, no_ffmpeg):
    assert_whole(edited("bare.mp3", lambda mp3: bytes(700) + mp3))


@pytest.mark.parametrize("name", ["t.ogg", "t.opus", "t.mp3", "bare.mp3", "t.flac", "t.wav"])
def test_chained_and_joined_files_are_read_to_the_end(edited, no_ffmpeg, name):
    assert_whole(edited(name, lambda content: content * 2), copies=2)


def test_a_chain_may_change_its_rate_and_width(made, edited, no_ffmpeg):
    file, audio = read(edited("t.ogg", lambda ogg: ogg + (made / "mono.ogg").read_bytes()))
    assert (file.rate, audio.shape) == (RATE, (2 * FRAMES, 2))
    mix = tones(PITCHES, FRAMES).mean(axis=1)[3000:-3000]
    for channel in audio[FRAMES + 3000 : -3000].T:
        assert np.corrcoef(channel, mix)[0, 1] > 0.99


@pytest.mark.parametrize("name", ["t.wav", "t.aiff", "p.flac", "t.mp3", "t.ogg", "t.opus"])
def test_a_file_that_is_cut_short_gives_what_it_has_and_says_so(made, edited, no_ffmpeg, name):
    file, audio = read(edited(name, lambda content: content[: len(content) * 3 // 5]))
    assert 0.4 * SECONDS < len(audio) / file.rate < 0.61 * SECONDS
    assert_array_equal(audio, InputFile(made / name).whole(file.rate)[: len(audio)])
    assert "cut short" in file.notices[0]


@pytest.mark.parametrize("missing", [1, 7, 50])
def test_an_mp3_cut_within_its_last_frame_loses_only_that(made, edited, no_ffmpeg, missing):
    file, audio = read(edited("p.mp3", lambda content: content[:-missing]))
    assert len(InputFile(made / "p.mp3").whole(file.rate)) - len(audio) <= 2 * 1152


@pytest.mark.parametrize("name", ["t.mp3", "p.mp3", "p.flac", "t.ogg"])
def test_reading_goes_on_past_damage_and_says_so(edited, name):
    file = InputFile(edited(name, lambda data: data[:10000] + bytes(1500) + data[11500:]))
    assert file.frames_at(RATE) > 0.6 * FRAMES
    assert "damaged" in file.notices[0]


def test_a_video_with_no_sound_says_so(made):
    with pytest.raises(PlugwireError, match="it has no sound"):
        InputFile(made / "mute.mp4")


@pytest.mark.parametrize("name", ["-y.m4a", "concat:other.m4a", "pipe:0", "a%d b.m4a", "caf\udce9"])
def test_a_name_is_only_a_name(made, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(made / "alac.m4a", name)
    assert InputFile((tmp_path / name).relative_to(tmp_path)).frames_at(RATE) == FRAMES


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.m4a", "ffconcat version 1.0\nfile other.mp3\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:7\n#EXTINF:7,\nother.mp3\n#EXT-X-ENDLIST\n"),
    ],
)
def test_a_playlist_opens_no_other_file(made, tmp_path, name, text):
    shutil.copy(made / "t.mp3", tmp_path / "other.mp3")
    (tmp_path / name).write_text(text)
    assert ffmpeg(f"-i {name} -t 0.1 -f s16le -", tmp_path), "ffmpeg by itself follows it"
    with pytest.raises(PlugwireError, match="playlist"):
        InputFile(tmp_path / name)


def pitches_of(audio, rate):
    spectrum = np.abs(np.fft.rfft(audio[rate // 10 :][: rate // 5], axis=0))
    return (spectrum.argmax(axis=0) * 5).tolist()


@pytest.mark.parametrize("channels", LAYOUTS)
def test_surround_comes_in_the_order_of_wav(tmp_path, channels):
    pitches = SURROUND[:channels]
    (tones(pitches, 24000, 48000) / 2).tofile(tmp_path / "s.raw")
    names = ["s.ogg", "s.flac", "s.caf", "s.aiff"]
    names += ["s.m4a", "s.ac3", "s.oga"] if channels == 6 else []
    opus = "-mapping_family 1 s.opus -mapping_family 255 free.opus"
    source = f"-f f64le -ar 48000 -ch_layout {LAYOUTS[channels]} -i s.raw"
    ffmpeg(f"{source} {' '.join(names)} {opus}", tmp_path)
    names += ["s.opus", "free.opus"]
    heard = {name: pitches_of(InputFile(tmp_path / name).whole(48000), 48000) for name in names}
    assert heard == dict.fromkeys(heard, pitches.tolist())


@pytest.mark.parametrize(
    ("name", "before", "chunk"),
    [("s.caf", b"data", b"chan" + struct.pack(">Q", 12)), ("s.aiff", b"SSND", b"CHAN\0\0\0\x0c")],
    ids=["caf", "aiff"],
)
def test_an_apple_file_that_names_its_speakers_is_reordered(tmp_path, name, before, chunk):
    centre_first = SURROUND[[2, 0, 1, 4, 5, 3]]
    soundfile.write(path := tmp_path / name, tones(centre_first, 24000, 48000), 48000)
    mpeg_5_1_d = struct.pack(">HH8x", 124, 6)
    path.write_bytes(path.read_bytes().replace(before, chunk + mpeg_5_1_d + before, 1))
    assert pitches_of(InputFile(path).whole(48000), 48000) == SURROUND[:6].tolist()


def write(path, audio, subtype=None, rate=48000):
    with files.open_output(path, rate, audio.shape[1], files.output_format(path, subtype)) as file:
        file.write(audio.astype(np.float32))


def test_surround_goes_into_an_ogg_file_in_its_order(tmp_path):
    write(tmp_path / "s.ogg", tones(SURROUND[:6], 24000, 48000))
    decoded = np.frombuffer(ffmpeg("-i s.ogg -f f32le -", tmp_path), "<f4").reshape(-1, 6)
    assert pitches_of(decoded, 48000) == SURROUND[:6].tolist()


@pytest.mark.parametrize("subtype", [None, "PCM_16", "PCM_24"])
def test_no_format_wraps_an_overload(tmp_path, subtype):
    loud = np.tile([[1], [-1], [1.1], [-1.1], [1e12], [-np.inf], [np.nan], [0.5]], (500, 1))
    tried = set()
    for kind in soundfile.available_formats().keys() - {"SD2", "RAW", "OGG", "MP3"}:
        path = tmp_path / f"out.{kind.lower()}"
        if subtype and subtype not in soundfile.available_subtypes(kind):
            continue
        if files.output_format(path, subtype)[1] != "FLOAT":
            write(path, loud, subtype, rate=8000)
            expected = np.nan_to_num(loud).clip(-1, 1)[:3000, 0]
            assert_allclose(soundfile.read(path)[0][:3000], expected, atol=0.02, err_msg=kind)
            tried.add(kind)
    assert {"FLAC", "PAF"} <= tried
