"""A rig that an earlier release wrote opens whole."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import soundfile
from pytest import approx

from plugwire import library
from plugwire.engine.ipc.messages import span_of
from plugwire.rig import store
from plugwire.rig.store.schema import MIGRATIONS
from support.server import Server
from support.sounds import LOOPER, steady


def restore(folder, version=1):
    path = folder / "old.plugwire"
    with closing(sqlite3.connect(path)) as db:
        db.executescript(Path(__file__).with_name(f"format-{version}.sql").read_text())
    return path


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    return restore(tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def host(served):
    with Server(served) as server:
        yield server.client()


def test_tracks_and_slots_are_as_they_were(host):
    main, bass = host.rig().tracks
    assert [(s.name, s.status) for s in main.slots] == [("synth", "running"), ("gain", "running")]
    assert (bass.name, bass.channels, bass.inputs, bass.outputs) == ("bass", 1, [0], [1])
    (duck,) = bass.slots
    assert (duck.plugin, duck.status, duck.bypassed, duck.split) == ("ZamComp", "running", True, 32)
    assert duck.side_chain.track == "main"
    assert not any(slot.orphans for slot in [*main.slots, duck])


def test_settings_are_as_they_were(host):
    rig = host.rig()
    transport = rig.transport
    assert (transport.tempo, transport.numerator, transport.denominator) == (96, 7, 8)
    assert (transport.loop.start, transport.loop.end) == (0, 8)
    assert (transport.punch.start, transport.punch.end) == (1, 6)
    assert (rig.audio.glide, rig.audio.thinning) == (0.01, 0.002)


def test_states_values_and_bindings_are_as_they_were(host):
    assert host.get("synth", "program").text == "Pad"
    assert host.get("duck", "ratio").plain == approx(8)
    cutoff = host.get("synth", "cutoff")
    assert cutoff.plain == approx(800)
    assert [tuple(binding.model_dump().values()) for binding in cutoff.bindings] == [
        ("midi", "cc74", 2, True),
        ("osc", "/1/fader3", None, False),
    ]


def test_lanes_and_the_unfinished_take_are_there(host):
    threshold, gain = host.lane("duck", "threshold"), host.lane("gain", "gain")
    assert (threshold.mode, threshold.points) == ("read", [(0, 1), (2.5, 0.5), (2.5, 0.25)])
    assert (gain.mode, gain.points) == ("latch", [(0, 0.5), (1, 0.75)])
    assert (1, 0.25) in host.lane("gain", "pan").points


def facts(path):
    model = store.read(path)
    places = [(t.name, p.slot.name, p.split, p.side_track) for t in model.tracks for p in t.places]
    slots = [(s.plugin.kind, s.plugin.class_id, s.bypassed) for s in model.slots.values()]
    params = {
        str(p): (p.chosen_mode, p.bindings, p.lane.points() if p.lane else round(p.value, 6))
        for p in model.params()
        if p.lane or p.bindings
    }
    return model.settings, places, slots, params, [bool(s.state) for s in model.slots.values()]


def test_serving_migrates_the_file_whole(host, served, tmp_path):
    with closing(sqlite3.connect(f"{served.as_uri()}?mode=ro", uri=True)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (len(MIGRATIONS),)
        assert db.execute("SELECT * FROM files").fetchall() == []
    assert facts(served) == facts(restore(tmp_path))


def test_it_plays_and_is_only_read(plugwire, tmp_path):
    before = (rig := restore(tmp_path)).read_bytes()
    done = plugwire("render", rig, "--seconds", 0.5, "--output", tmp_path / "a.wav")
    assert done.returncode == 0, done.stderr
    assert soundfile.read(tmp_path / "a.wav")[0].max() > 0.001
    assert rig.read_bytes() == before


def test_format_2_plays_its_file_and_keeps_a_missing_plugins(plugwire, tmp_path):
    rig, out = restore(tmp_path, 2), tmp_path / "a.wav"
    looper, gain, cabinet = store.read(rig).tracks[0].places
    assert store.read(rig).played_block == 64
    assert store.read(rig).settings.tempo_changes == ((8, 90, False),)
    assert store.read(rig).settings.idle_loop == (2, 6)
    assert store.read(rig).settings.keep_input
    assert span_of(store.read(rig).kept_input) == (2, 2.5)
    assert (looper.whole_blocks, gain.whole_blocks) == (None, True)
    assert (cabinet.slot.plugin.kind, cabinet.slot.dual_mono) == ("lv2", True)
    assert cabinet.slot.file("impulse").file == "Café 4x12.wav"
    library.folder().mkdir(parents=True)
    (library.folder() / "half.wav").write_bytes(steady(0.5))
    done = plugwire("render", rig, "--plugin", LOOPER, "--seconds", 0.1, "--output", out)
    assert done.returncode == 0, done.stderr
    assert soundfile.read(out)[0] == approx(0.05, abs=1e-6)
