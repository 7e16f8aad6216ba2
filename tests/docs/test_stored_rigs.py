"""A rig that an earlier release wrote opens whole."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import soundfile
from pytest import approx

from support.server import Server


def restore(folder):
    path = folder / "old.plugwire"
    with closing(sqlite3.connect(path)) as db:
        db.executescript(Path(__file__).with_name("format-1.sql").read_text())
    return path


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    with Server(restore(tmp_path_factory.mktemp("stored"))) as server:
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


def test_it_plays(plugwire, tmp_path):
    done = plugwire("render", restore(tmp_path), "--seconds", 0.5, "--output", tmp_path / "a.wav")
    assert done.returncode == 0, done.stderr
    assert soundfile.read(tmp_path / "a.wav")[0].max() > 0.001
