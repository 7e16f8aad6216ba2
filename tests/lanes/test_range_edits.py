"""Edits of a range of time over several lanes and notes."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from plugwire import midi
from plugwire.automation import ranges
from plugwire.automation.sequence import Sequence
from plugwire.rig import store
from plugwire.rig.recording.range_edits import MOST_CLIPS
from plugwire_client import ClientError

HILL = [(0, 0.25), (1, 0.25), (2, 0.75), (3, 0.25), (20, 0.25)]
RAMP = [(0, 0), (20, 1)]
STEPS = [(0, 0), (2, 1), (20, 0)]
NOTES = [(0.5, 1, 60), (1, 0.5, 62), (2.5, 1, 64), (3, 1, 65), (11, 1, 67)]
LEVEL, GAIN = ({"slot": "p", "param": key} for key in ("level", "gain"))
GLIDE = 0.005


@pytest.fixture
def piece(host):
    for key, points in [("level", HILL), ("gain", RAMP), ("steps", STEPS)]:
        host.set_lane("p", key, points)
    played = [dict(zip(("start", "duration", "pitch"), note, strict=True)) for note in NOTES]
    host.call("slot.add", plugin="builtin:synth", name="synth")
    host.call("notes.set", slot="synth", notes=played)
    return host


def at(host, key, *times):
    return np.interp(times, *np.transpose(host.lane("p", key).points)).tolist()


def notes(host):
    found = host.call("notes.get", slot="synth")["notes"]
    return [(note["start"], note["duration"], note["pitch"]) for note in found]


def everything(host):
    return [host.lane("p", key).points for key in ("level", "gain", "steps")], notes(host)


@pytest.mark.parametrize(
    ("verb", "params", "levels", "played"),
    [
        ("clear", {}, [0.25, 0.25, 0.25], [NOTES[0], *NOTES[3:]]),
        (
            "move",
            {"to": 10},
            [0.25, 0.25, 0.75],
            [NOTES[0], NOTES[3], (10, 0.5, 62), (11.5, 1, 64)],
        ),
        (
            "move",
            {"to": 10, "keep": True},
            [0.75, 0.25, 0.75],
            [*NOTES[:4], (10, 0.5, 62), (11.5, 1, 64)],
        ),
        ("move", {"factor": 2}, [0.5, 0.75, 0.25], [NOTES[0], (1, 1, 62), (4, 2, 64), NOTES[4]]),
        ("shift", {"by": 0.5}, [1, 0.75, 0.25], NOTES),
    ],
)
def test_an_edit_of_all_lanes_and_notes_is_one_step_with_no_jump(
    piece, verb, params, levels, played
):
    before = everything(piece)
    piece.call(f"range.{verb}", start=1, end=3, **params)
    assert at(piece, "level", 2, 3, 11) == approx(levels)
    assert at(piece, "gain", 0.5, 7, 15) == approx([0.025, 0.35, 0.75])
    assert notes(piece) == played
    after = everything(piece)
    for points in after[0][:2]:
        assert np.diff(np.transpose(points)[0]).min() > GLIDE * 0.99
    piece.call("history.undo")
    assert everything(piece) == before
    piece.call("history.redo")
    assert everything(piece) == after


def test_only_the_named_lanes_change(piece):
    lanes, _ = everything(piece)
    piece.call("range.clear", start=1, end=3, lanes=[LEVEL])
    assert piece.rig().history.undo == "Delete p/level"
    piece.call("range.clear", start=0, end=1, lanes=[{"slot": "synth"}])
    assert everything(piece) == ([[(0, 0.25), (20, 0.25)], *lanes[1:]], NOTES[1:])


def test_a_copy_outlives_its_source_and_tiles_without_a_notch(piece):
    piece.set_lane("p", "level", [(0, 1), (4, 1), (5, 0), (20, 0)])
    name = piece.call("range.copy", start=1, end=3, lanes=[LEVEL])["name"]
    piece.call("range.clear", start=0, end=20, lanes=[LEVEL])
    assert piece.lane("p", "level").points == []
    for to in (10, 12, 8):
        piece.call("range.paste", name=name, to=to, into=GAIN)
    assert at(piece, "gain", *np.arange(8 + GLIDE, 14, 0.001)) == approx([1] * 5995)
    assert at(piece, "gain", 7, 15) == approx([0.35, 0.75])
    piece.call("range.paste", name=name, to=2)
    assert piece.lane("p", "level").points == [(2, 1), (4, 1)]


def test_a_raised_range_leaves_nothing_behind_when_it_moves_on(piece):
    piece.set_lane("p", "level", [(0, 0.25), (20, 0.25)])
    piece.call("range.shift", start=1, end=3, lanes=[LEVEL], by=0.5)
    for start, to in [(1, 5.1), (5.1, 9)]:
        piece.call("range.move", start=start, end=start + 2, lanes=[LEVEL], to=to)
    assert at(piece, "level", *np.arange(0, 9, 0.001)) == approx([0.25] * 9000)
    assert at(piece, "level", 9 + GLIDE, 11, 11 + GLIDE) == approx([0.75, 0.75, 0.25])


def test_a_lanes_last_fade_moves_with_nothing_in_its_place(piece):
    piece.set_lane("p", "level", [(0, 1), (5, 1), (8, 0)])
    piece.call("range.move", start=4, end=9, lanes=[LEVEL], to=14)
    assert at(piece, "level", 8, 13, 15, 18, 30) == [1, 1, 1, 0, 0]


def test_beyond_a_lanes_last_point_only_the_range_changes(piece):
    piece.set_lane("p", "level", [(0, 0.25)])
    piece.call("range.shift", start=4, end=6, lanes=[LEVEL], by=0.5)
    name = piece.call("range.copy", start=4, end=6, lanes=[LEVEL])["name"]
    piece.call("range.paste", name=name, to=10)
    assert at(piece, "level", 3, 5, 7, 11, 13) == [0.25, 0.75, 0.25, 0.75, 0.25]


def test_a_whole_piece_moves_with_its_last_step(piece):
    piece.call("range.move", start=0, end=20, to=5)
    assert piece.lane("p", "steps").points[-2:] == [(7, 1), (25, 0)]


def test_a_range_is_lowered_in_real_units(piece):
    piece.set_lane("p", "gain", [(0, 0.25), (20, 0.25)])
    piece.call("range.shift", start=1, end=3, lanes=[GAIN], by=-20, plain=True)
    assert at(piece, "gain", 1, 1 + GLIDE, 3, 3 + GLIDE) == approx([0.25, 1 / 16, 1 / 16, 0.25])


def test_a_stepped_lane_keeps_to_its_steps(piece):
    piece.call("range.shift", start=0, end=20, by=0.4)
    assert piece.lane("p", "steps").points == STEPS
    assert at(piece, "gain", 6, 12, 16) == approx([0.7, 1, 1])
    name = piece.call("range.copy", start=0, end=20, lanes=[LEVEL])["name"]
    piece.call("range.paste", name=name, to=0, into={"slot": "p", "param": "steps"})
    assert {value for _, value in piece.lane("p", "steps").points[:-1]} == {2 / 3, 1}


def test_a_refusal_changes_nothing(piece):
    before, step = everything(piece), piece.rig().history.undo
    first, *_, last = (piece.call("range.copy", start=1, end=3) for _ in range(MOST_CLIPS + 1))
    notes_only = piece.call("range.copy", start=1, end=3, lanes=[{"slot": "synth"}])
    for method, params, words in [
        ("move", {"start": 1, "end": 3, "to": 999_999}, "keep it within"),
        ("clear", {"start": 3, "end": 3}, "end must be after start"),
        ("clear", {"start": 1, "end": 3, "lanes": [LEVEL, {"slot": "q"}]}, "slot"),
        ("copy", {"start": 1, "end": 3, "lanes": [{"slot": "gain"}]}, "no lane or note"),
        ("paste", {**first, "to": 5}, "copy the range again"),
        ("paste", {**last, "to": 5, "into": LEVEL}, "only one lane"),
        ("paste", {**notes_only, "to": 5, "into": {"slot": "gain"}}, "takes no notes"),
    ]:
        with pytest.raises(ClientError, match=words):
            piece.call(f"range.{method}", **params)
    piece.call("range.clear", start=30, end=40)
    assert (everything(piece), piece.rig().history.undo) == (before, step)


def test_one_lanes_span_is_copied_and_simplified(host):
    times = np.linspace(0, 4, 401)
    host.set_lane("p", "level", np.column_stack([times, np.interp(times, *np.transpose(HILL))]))
    host.copy_lane("p", "level", start=1, end=3, to=10)
    assert at(host, "level", 2, 9, 11, 13) == approx([0.75, 0.25, 0.75, 0.25])
    assert host.call("range.simplify", start=10, end=12) == {"before": 201, "after": 3}
    host.simplify_lane("p", "level", end=4)
    assert host.lane("p", "level").points[:5] == [*HILL[:4], (4, 0.25)]
    assert host.rig().history.undo == "Simplify p/level"


def test_a_pedal_that_is_held_across_the_edges_goes_with_the_notes():
    pedal = [(time, value, midi.CONTROLLER, 0, 64) for time, value in [(0, 1), (9, 0)]]
    note = [(2, 0.5, midi.NOTE_ON, 0, 60), (4, 0, midi.NOTE_OFF, 0, 60)]
    played = Sequence(np.array([pedal[0], *note, pedal[1]], midi.EVENT))
    piece = ranges.notes_piece(played, ranges.Span(1, 3))
    assert piece.controls()[["time", "value"]].tolist() == [(1, 1), (3, 0)]
    assert piece.notes() == played.notes()


def test_a_loop_and_a_punch_that_are_off_keep_their_ranges_in_the_file(host, server):
    for name, end in [("loop", 4), ("punch", 3)]:
        for params in ({"start": 1, "end": end}, {}, {}):
            host.call(f"transport.set_{name}", **params)
    console = server.client()
    console.call("remote.identify", name="console", undo_edits=True)
    for name in ("loop", "punch"):
        console.call(f"transport.set_{name}", start=8, end=9)
        console.call("history.undo")
    found, stored = host.rig().transport, store.read(Path(server.printed("Rig"))).settings
    assert (found.loop, found.punch, stored.loop, stored.punch) == (None,) * 4
    assert (found.loop_range.start, found.loop_range.end, found.punch_range.end) == (1, 4, 3)
    assert (stored.idle_loop, stored.idle_punch) == ((1, 4), (1, 3))
