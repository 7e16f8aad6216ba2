"""`notes.get`, `notes.set` and `notes.set_mode` on a real server."""

import pytest

from plugwire_client import ClientError
from support.server import Server

TUNE = [
    {"start": 0.0, "duration": 0.5, "pitch": 60, "velocity": 0.25, "channel": 0},
    {"start": 0.5, "duration": 0.25, "pitch": 64, "velocity": 1.0, "channel": 3},
    {"start": 70.0, "duration": 2.0, "pitch": 60, "velocity": 0.5, "channel": 0},
]


def notes(host, slot="synth"):
    return host.call("notes.get", slot=slot)["notes"]


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "builtin:synth", "--plugin", "builtin:gain") as running:
        yield running


@pytest.fixture
def host(server):
    host = server.client()
    host.call("notes.set", slot="synth", notes=TUNE[::-1])
    return host


def test_an_edit_is_one_step(host):
    assert notes(host) == TUNE
    assert [slot.has_notes for slot in host.rig().tracks[0].slots] == [True, False]
    host.call("notes.set", slot="synth", notes=[])
    assert not host.rig().tracks[0].slots[0].has_notes
    host.call("history.undo")
    assert notes(host) == TUNE


def test_a_span_leaves_the_other_notes(host):
    host.call("notes.set", slot="synth", notes=[], start=0.25, end=70)
    assert notes(host) == [TUNE[0], TUNE[2]]


@pytest.mark.parametrize(
    ("slot", "change", "words"),
    [
        ("gain", {}, "gain takes no notes"),
        ("synth", {"pitch": 128}, "notes.0.pitch"),
        ("synth", {"velocity": 0}, "notes.0.velocity"),
        ("synth", {"duration": -1}, "notes.0.duration"),
    ],
)
def test_bad_notes_are_refused(host, slot, change, words):
    with pytest.raises(ClientError, match=words):
        host.call("notes.set", slot=slot, notes=[TUNE[0] | change])
    assert notes(host) == TUNE
