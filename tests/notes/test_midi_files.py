"""Standard MIDI files and DAWproject clips, and the sequences that they are made from."""

import base64
import io
import struct
import zipfile

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from plugwire.automation import midi_file, sequence
from plugwire.automation.sequence import Note
from plugwire.automation.tempo_map import TempoMap
from plugwire.errors import PlugwireError
from plugwire_client import ClientError
from support.server import Server, run

quick = settings(max_examples=60, derandomize=True, deadline=None)
TEMPO_MAP = TempoMap.of([(0, 120), (1, 60)])
quarters = st.integers(0, 12).map(lambda count: count / 4)
velocities = st.integers(1, 127).map(lambda level: level / 127)
notes = st.lists(st.builds(Note, quarters, quarters, st.integers(0, 1), velocities, st.just(9)))


def smf(*tracks, kind=1, division=100):
    """Each track is in hexadecimal."""
    chunks = [b"MTrk" + struct.pack(">I", len(t)) + t for t in map(bytes.fromhex, tracks)]
    return b"MThd" + struct.pack(">IHHh", 6, kind, len(tracks), division) + b"".join(chunks)


def named(name, track):
    return f"00ff03{len(name.encode()):02x}{name.encode().hex()}{track}"


ONE_NOTE = "00903c7f 64803c00"
EVERYTHING = "00903c7f 0ab0407f 0ae07f7f 00d040 00a03c20 50803c40 00e00000 0ab04000 00e00040 00d000"


def read(data):
    return [note[:3] for part in midi_file.read(data, "a.mid") for note in part.notes.notes()]


@quick
@given(notes, notes, quarters, quarters)
def test_any_edit_leaves_a_sound_sequence(old, new, start, length):
    before = sequence.with_notes(None, old)
    after = sequence.with_notes(before, new, start, start + length)
    assert after is None or sequence.is_sound(after.events)
    outside = [
        n for n in (before.notes() if before else ()) if not start <= n.start < start + length
    ]
    found = {(note.start, note.pitch) for note in (after.notes() if after else ())}
    assert found == {(note.start, note.pitch) for note in outside + new}


@quick
@given(notes.filter(bool))
def test_notes_come_back_through_a_tempo_change(played):
    part = midi_file.Part("flügel", sequence.with_notes(None, played))
    assert midi_file.read(midi_file.write([part], TEMPO_MAP, (7, 8)), "a.mid") == [part]


def test_every_kind_of_message_is_written_as_it_was_read():
    def messages(data):
        return [m for m in mido.MidiFile(file=io.BytesIO(data)) if not m.is_meta]

    written = midi_file.write(midi_file.read(smf(EVERYTHING), "a.mid"), TEMPO_MAP, (4, 4))
    for new, old in zip(messages(written), messages(smf(EVERYTHING)), strict=True):
        assert (new.bytes(), new.time) == (old.bytes(), pytest.approx(old.time))


def test_a_pause_of_days_fits():
    part = midi_file.Part("a", sequence.with_notes(None, [Note(900_000, 1, 60, 1, 0)]))
    assert midi_file.read(midi_file.write([part], TEMPO_MAP, (4, 4)), "a.mid") == [part]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (smf("00903c7f 643c00", kind=0), [(0, 0.5, 60)]),
        (smf("32ff51030f4240", ONE_NOTE), [(0, 0.75, 60)]),
        (smf(ONE_NOTE, division=-25 * 256 + 40), [(0, 0.1, 60)]),
        (b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + smf(ONE_NOTE) + b"LIST", [(0, 0.5, 60)]),
        (smf(ONE_NOTE).replace(b"MTrk", b"XFIH\0\0\0\1-MTrk"), [(0, 0.5, 60)]),
        (smf("00ff59020c05 00ff54057f7f7f7f7f 00f003017ff7 00c005" + ONE_NOTE), [(0, 0.5, 60)]),
        (smf("00803c00 00903c7f 64ff2f00"), [(0, 0.5, 60)]),
        (smf("00903c7f 64b07b00 64ff2f00"), [(0, 0.5, 60)]),
        (smf("00903c7f 64903c7f 00803c00 64803c00"), [(0, 0.5, 60), (0.5, 0.5, 60)]),
    ],
    ids=[
        "running status",
        "tempo in another track",
        "time code",
        "RIFF",
        "foreign chunk",
        "what is not used",
        "no note off",
        "all notes off",
        "on before off",
    ],
)
def test_files_as_programs_write_them(data, expected):
    assert read(data) == expected


def test_a_pedal_is_lifted_at_the_end_of_its_track():
    (part,) = midi_file.read(smf("00b0407f" + ONE_NOTE), "a.mid")
    assert part.notes.controls()[["time", "value"]].tolist() == [(0, 1), (0.5, 0)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (smf(ONE_NOTE)[:10], "ends within its MIDI header"),
        (smf(ONE_NOTE, ONE_NOTE)[:-1], "cut short in track 2 of 2"),
        (smf(ONE_NOTE, kind=2), "type 2; save it as type 0 or 1"),
        (smf(ONE_NOTE, division=0), "gives a tick no length"),
        (smf("00ff5103000000" + ONE_NOTE), "tempo with no time"),
        (smf("003c7f"), "track 1 is damaged"),
        (smf(ONE_NOTE, "00903c"), "track 2 is damaged"),
        (smf("00ff2f00"), "no notes"),
        (smf("ffffff7f903c7f", division=1), "lasts over"),
        (smf("ff" * 200 + "7f903c7f"), "pause longer"),
        (smf(ONE_NOTE) + bytes(midi_file.LARGEST_FILE), "may have 4 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_fault(data, words):
    with pytest.raises(PlugwireError, match=f"^a.mid: .*{words}"):
        read(data)


@settings(quick, max_examples=300)
@given(st.dictionaries(st.integers(4, 60), st.integers(0, 255), max_size=3))
def test_a_damaged_file_is_refused_or_sound(damage):
    data = bytes(damage.get(at, byte) for at, byte in enumerate(smf(named("a", EVERYTHING))))
    try:
        parts = midi_file.read(data, "a.mid")
    except PlugwireError:
        return
    assert all(sequence.is_sound(part.notes.events) for part in parts)


@pytest.fixture(scope="module")
def host():
    plugins = ["bass=builtin:synth", "lead=builtin:synth", "builtin:gain"]
    with Server(*(part for plugin in plugins for part in ("--plugin", plugin))) as server:
        yield server.client()


def upload(host, data, **options):
    return host.call("automation.import", data=base64.b64encode(data).decode(), **options)


def download(host, form):
    return base64.b64decode(host.call("automation.export", format=form)["data"])


def test_tracks_find_their_instruments_by_name(host):
    song = smf(named("Lead", EVERYTHING), named("bass", "0090287f 64802800"))
    assert upload(host, song)["notes"] == 2
    before = [host.call("notes.get", slot=slot) for slot in ("bass", "lead")]
    assert [part["notes"][0]["pitch"] for part in before] == [40, 60]
    exported = download(host, "mid")
    host.call("history.undo")
    assert not any(slot.has_notes for slot in host.rig().tracks[0].slots)
    upload(host, exported)
    assert [host.call("notes.get", slot=slot) for slot in ("bass", "lead")] == before


def test_other_tracks_need_a_slot(host):
    song = smf(named("Piano", ONE_NOTE), "00913e7f 64813e00")
    with pytest.raises(ClientError, match=r"no instrument is called 'Piano'.* bass, lead"):
        upload(host, song)
    with pytest.raises(ClientError, match="gain takes no notes"):
        upload(host, song, slot="gain")
    assert upload(host, song, slot="bass")["notes"] == 2


def test_a_dawproject_has_a_clip_in_beats(host):
    upload(host, smf(EVERYTHING), slot="lead")
    host.call("notes.set_mode", slot="bass", mode="off")
    archive = zipfile.ZipFile(io.BytesIO(download(host, "dawproject")))
    (clip,) = etree.fromstring(archive.read("project.xml")).iter("Clip")
    note = clip.find("Lanes/Notes/Note")
    assert [float(note.get(key)) for key in ("time", "duration", "key", "vel")] == [0, 1, 60, 1]
    (pedal,) = clip.xpath("Lanes/Points[Target/@controller=64]")
    points = [(float(point.get("time")), float(point.get("value"))) for point in pedal[1:]]
    assert points == [(0, 0), (0.1, 1), (1.1, 0)]
    expressions = {"channelController", "channelPressure", "pitchBend", "polyPressure"}
    assert set(clip.xpath("Lanes/Points/Target/@expression")) == expressions


def test_a_file_renders_with_no_rig(tmp_path):
    (song := tmp_path / "a.mid").write_bytes(smf("64903c7f 64803c00"))
    output = tmp_path / "a.wav"
    done = run("render", "--plugin", "builtin:synth", "--automation", song, "--output", output)
    assert done.returncode == 0, done.stderr
    sound, rate = soundfile.read(output)
    assert np.flatnonzero(sound[:, 0])[0] in (rate // 2, rate // 2 + 1)
    assert len(sound) > rate and np.abs(sound[-10:]).max() < 1e-3
