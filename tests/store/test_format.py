"""The file's tables, with no server."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import fields, replace

import numpy as np
import pytest

from plugwire.automation.lane import Lane
from plugwire.automation.recorder import Span, Stroke
from plugwire.errors import PlugwireError
from plugwire.hosting import ParameterFlags, ParameterGroup, ParameterInfo, PluginInfo, State
from plugwire.rig import store
from plugwire.rig.model import (
    AUTOMATION,
    Binding,
    Model,
    Param,
    Place,
    Settings,
    Slot,
    Track,
    events,
)
from plugwire.rig.store import schema
from plugwire.rig.store.changes import Changes


def example():
    plugin = PluginInfo("vst3", "AB" * 16, "Écho'; --", "/a.vst3", "V", "2", ("Fx",), ("CD" * 16,))
    slot = Slot("echo", plugin, state=State(b"\0\1", b"\xff"))
    slot.status, slot.message, slot.groups = (
        "crashed",
        "it fell",
        [ParameterGroup(1, 0, "U", ("P",))],
    )
    info = ParameterInfo(7, "Mix", "%", 0, 0.25, ParameterFlags.CAN_AUTOMATE, 1)
    mix = Param(slot, "mix", info, value=0.5, text="50", plain=50, maximum=100, labels=("a",))
    mix.chosen_mode, mix.lane = "latch", Lane.of([(0, 0.1), (1 / 3, 0.2), (1 / 3, 1)])
    old = Param(slot, "old", replace(info, title="Old"), orphan=True, listed=False)
    old.bindings = Binding("osc", "/1/fader"), Binding("midi", "7", 3, soft=True)
    slot.params = {"mix": mix, "old": old}
    tracks = (
        Track("z", 1, (1,), (2, 3), (Place(slot, 16, "a"),)),
        Track("a", places=(Place(Slot("bare", plugin), side_inputs=(0, 1)),)),
    )
    return Model(tracks, Settings(99.5, 7, 8, (1.0, 2.0), (0.0, 0.5), 0.01, 0.0))


def described(model):
    def flat(thing, *left_out):
        return [getattr(thing, f.name) for f in fields(thing) if f.name not in left_out]

    return (
        model.settings,
        [(flat(t, "places", "number"), [flat(p, "slot") for p in t.places]) for t in model.tracks],
        [flat(slot, "params", "by_id", "by_index") for slot in model.slots.values()],
        [flat(param, "slot") for param in model.params()],
    )


class Saved:
    def __init__(self, file):
        self.file, self.path, self.model = file, file.path, example()
        self.mix = self.model.slots["echo"].params["mix"]
        self.changes = Changes(self.model)
        self.save()

    def save(self, *happened):
        for event in happened:
            self.changes.note(event)
        self.file.write(self.changes.batch())
        self.changes.stored()

    def read_mix(self):
        return store.read(self.path).slots["echo"].params["mix"]


@pytest.fixture
def saved(tmp_path):
    with store.RigFile(tmp_path / "a ?#%.plugwire", create=True) as file:
        yield Saved(file)


def sql(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def test_everything_comes_back(saved):
    assert described(store.read(saved.path)) == described(saved.model)


def test_bindings_follow_their_event(saved):
    for saved.mix.bindings in (Binding("midi", "1", 0),), ():
        saved.save(events.BindingsChanged(saved.mix))
        assert described(store.read(saved.path)) == described(saved.model)


def test_a_slot_inherits_nothing_from_its_namesake(saved):
    slot = Slot("echo", saved.mix.slot.plugin)
    slot.params = {"mix": Param(slot, "mix", saved.mix.info)}
    saved.model.set_tracks((Track("new", places=(Place(slot),)),))
    saved.save(events.RigChanged())
    assert described(store.read(saved.path)) == described(saved.model)


def test_what_a_lane_moves_is_not_written(saved):
    before = saved.path.read_bytes()
    saved.mix.origin, saved.mix.value = AUTOMATION, 0.9
    saved.save(events.ValuesChanged([saved.mix]), events.SlotChanged(saved.mix.slot))
    assert saved.path.read_bytes() == before


def test_random_edits_of_a_long_lane_come_back(saved):
    random = np.random.default_rng(1)
    times = np.sort(random.integers(0, 8000, 30_000)).astype(float)
    for _ in range(20):
        start, end = np.sort(random.integers(-2000, 10_000, 2).clip(0))
        added = random.integers(start, end + 1, random.choice([1, 9, 20_000]))
        times = np.sort(np.concatenate([times[(times < start) | (times > end)], added]))
        saved.mix.lane = Lane(times, np.arange(len(times)) % 7 / 7)
        saved.save(events.LaneChanged(saved.mix))
        assert saved.read_mix().lane == saved.mix.lane


def test_a_new_point_among_a_million_changes_little_of_the_file(saved):
    times = np.arange(1e6)
    saved.mix.lane = Lane(times, times / 1e6)
    saved.save(events.LaneChanged(saved.mix))
    before = np.fromfile(saved.path, np.uint8)
    saved.mix.lane = Lane(np.insert(times, 9, 8.5), np.insert(times / 1e6, 9, 1))
    saved.save(events.LaneChanged(saved.mix))
    after = np.fromfile(saved.path, np.uint8)
    assert np.count_nonzero(before != after[: len(before)]) + len(after) - len(before) < 150_000
    assert saved.read_mix().lane == saved.mix.lane


def test_a_journal_replays_to_the_lane_that_a_stop_gives(saved):
    strokes = [Stroke(100 * n, 40, n % 3 / 2, (n - 1) % 3 / 2) for n in range(1, 9)]
    span = Span(strokes[0], 44100, False, 0.001)
    saved.save(events.SpanGrew(saved.mix, 5, span, strokes[:1]))
    for stroke in strokes[1:]:
        span.add(stroke)
        saved.changes.note(events.SpanGrew(saved.mix, 5, span, [stroke]))
        saved.changes.batch()
        saved.changes.not_stored()
    span.end = 2000
    saved.save(events.SpanGrew(saved.mix, 5, span, []))
    saved.mix.lane = span.finish(saved.mix.lane)
    assert saved.read_mix().lane == saved.mix.lane
    saved.save(events.LaneChanged(saved.mix), events.SpanClosed(saved.mix, 5))
    assert saved.read_mix().lane == saved.mix.lane
    with closing(sqlite3.connect(saved.path)) as db:
        assert db.execute("SELECT count(*) FROM strokes").fetchone() == (0,)


def test_a_commit_cut_short_is_read_without_a_write_and_undone_by_the_next(saved):
    saved.file.close()
    dying = """import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1])
db.execute("PRAGMA cache_size = 1")
db.execute("DELETE FROM lanes")
db.execute("UPDATE states SET component = zeroblob(1000000)")
os._exit(0)"""
    subprocess.run([sys.executable, "-c", dying, saved.path], check=True)
    files = {path: path.read_bytes() for path in saved.path.parent.iterdir()}
    assert len(files) == 2
    with store.RigFile(saved.path) as file:
        assert described(file.model) == described(saved.model)
        assert {path: path.read_bytes() for path in saved.path.parent.iterdir()} == files
        file.write(Changes(file.model).batch())
    assert list(saved.path.parent.iterdir()) == [saved.path]
    assert described(store.read(saved.path)) == described(saved.model)


def test_an_older_format_is_migrated_only_by_a_write(saved, monkeypatch):
    saved.file.close()
    steps = [*schema.MIGRATIONS, lambda db: db.execute("UPDATE settings SET tempo = tempo * 2")]
    monkeypatch.setattr(schema, "MIGRATIONS", steps)
    before = saved.path.read_bytes()
    with store.RigFile(saved.path) as file:
        assert saved.path.read_bytes() == before
        file.write(Changes(file.model).batch())
    assert saved.path.read_bytes()[63] == len(steps)
    assert store.read(saved.path).settings.tempo == 199


def foreign(path):
    path.unlink()
    sql(path, "PRAGMA journal_mode = WAL; PRAGMA user_version = 1; CREATE TABLE t (x)")


SPOILERS = [
    ("not a rig", lambda path: path.write_text("time,value\n")),
    ("not a rig", lambda path: path.write_bytes(b"")),
    ("another program", foreign),
    ("newer format", lambda path: sql(path, "PRAGMA user_version = 999")),
    ("damaged", lambda path: path.write_bytes(path.read_bytes()[:9000])),
    ("damaged", lambda path: path.write_bytes(path.read_bytes()[:-8192] + b"x" * 8192)),
    ("damaged", lambda path: sql(path, "DROP TABLE bindings")),
    ("damaged", lambda path: sql(path, "DELETE FROM tracks")),
    ("damaged", lambda path: sql(path, "UPDATE lanes SET points = x'00'")),
    ("damaged", lambda path: sql(path, "UPDATE tracks SET inputs = '{}'")),
]


@pytest.mark.parametrize(("words", "spoil"), SPOILERS)
def test_an_unfit_file_is_refused_untouched(saved, words, spoil):
    saved.file.close()
    spoil(saved.path)
    before = saved.path.read_bytes()
    for opener in store.read, lambda path: store.RigFile(path, create=True):
        with pytest.raises(PlugwireError, match=words):
            opener(saved.path)
    assert {path.read_bytes() for path in saved.path.parent.iterdir()} == {before}


def test_of_two_that_create_one_file_the_second_is_refused(tmp_path):
    path = tmp_path / "new.plugwire"
    with store.RigFile(path, create=True) as first, store.RigFile(path, create=True) as second:
        Saved(first)
        with pytest.raises(PlugwireError, match="in use"):
            Saved(second)
    assert list(tmp_path.iterdir()) == [path]
