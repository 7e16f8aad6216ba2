"""Other programs at the rig's file: both versions survive, and users are told."""

import asyncio
import os
import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from plugwire.automation.lane import Lane
from plugwire.automation.recorder import Span, Stroke
from plugwire.errors import PlugwireError
from plugwire.hosting import ParameterFlags, ParameterInfo, PluginInfo
from plugwire.rig import store
from plugwire.rig.model import PLUGIN, Model, Param, Place, Slot, Track, events
from plugwire.rig.store import claim, rescue, writing
from plugwire.rig.store import file as rig_file
from plugwire.rig.store.saver import Saver
from plugwire.rig.store.usage import Usage


def one_knob():
    slot = Slot("fx", PluginInfo("vst3", "AB" * 16, "Fx", "/a.vst3", "V", "1", (), ()))
    info = ParameterInfo(7, "Mix", "%", 0, 0.25, ParameterFlags.CAN_AUTOMATE, 0)
    slot.params = {"mix": Param(slot, "mix", info, index=0)}
    slot.reindex()
    return Model((Track("main", places=(Place(slot),)),))


@pytest.fixture(params=["small", "large"])
async def show(request, tmp_path, monkeypatch):
    """A rig that is being saved, at tempo 100, and an `older` copy of it, at 120."""
    monkeypatch.setattr(rig_file, "_BUSY_MILLISECONDS", 10)
    if request.param == "large":
        monkeypatch.setattr(claim, "_SUMMED_AT_ONCE_BYTES", 0)
    path, model, told = tmp_path / "show.plugwire", one_knob(), events.Events()
    with store.RigFile(path, create=True) as file:
        saver = Saver(file, model, asyncio.Lock(), told)

        async def set_tempo(tempo):
            model.settings.tempo = tempo
            told.emit(events.TransportChanged())
            await saver.saved()

        await saver.saved()
        older = shutil.copy2(path, tmp_path / "older")
        await set_tempo(100)
        await saver.saved(look=True)
        yield SimpleNamespace(
            path=path, older=older, model=model, events=told, saver=saver, set_tempo=set_tempo
        )


def by_sqlite(show):
    with closing(sqlite3.connect(show.path)) as db:
        db.executescript("UPDATE settings SET glide = 0.5")


def with_the_same_header_and_times(show):
    status = show.path.stat()
    content = show.path.read_bytes().replace(b"/a.vst3", b"/b.vst3")
    # The clock behind a file's times is coarse.
    while show.path.stat().st_ctime_ns == status.st_ctime_ns:
        show.path.write_bytes(content)
        os.utime(show.path, ns=(status.st_atime_ns, status.st_mtime_ns))


MEDDLERS = {
    "renamed over": lambda show: show.older.replace(show.path),
    "rewritten": lambda show: shutil.copy2(show.older, show.path),
    "disguised": with_the_same_header_and_times,
    "truncated": lambda show: os.truncate(show.path, 0),
    "deleted": lambda show: show.path.unlink(),
    "moved": lambda show: show.path.rename(show.path.with_name("elsewhere")),
    "edited": by_sqlite,
}


def folder(show):
    return {path.name: path.read_bytes() for path in show.path.parent.iterdir()}


@pytest.mark.parametrize("idle", [False, True])
@pytest.mark.parametrize("meddle", MEDDLERS.values(), ids=MEDDLERS)
async def test_both_versions_are_kept(show, meddle, idle):
    meddle(show)
    theirs = folder(show)
    await (show.saver.saved(look=True) if idle else show.set_tempo(90))
    (copy,) = rescue.left_behind(show.path)
    assert store.read(copy).settings.tempo == (100 if idle else 90)
    assert str(copy) in show.events.problems["saving"].message
    await show.set_tempo(80)
    assert store.read(copy).settings.tempo == 80
    with pytest.raises(PlugwireError, match=copy.name):
        await show.saver.close()
    assert folder(show) == theirs


def exact_copy(show):
    shutil.copy(show.path, show.older)
    show.older.replace(show.path)


@pytest.mark.parametrize("harmless", [lambda show: show.path.touch(), exact_copy])
async def test_the_same_bytes_are_the_same_file(show, harmless):
    harmless(show)
    await show.set_tempo(90)
    assert (show.events.problems, store.read(show.path).settings.tempo) == ({}, 90)
    with pytest.raises(PlugwireError, match="in use"):
        store.RigFile(show.path)


async def test_saving_resumes_in_a_file_that_is_put_back(show):
    away = show.path.rename(show.path.with_name("away"))
    await show.set_tempo(90)
    away.rename(show.path)
    await show.saver.saved(look=True)
    assert (show.events.problems, store.read(show.path).settings.tempo) == ({}, 90)
    assert rescue.left_behind(show.path) == []


@pytest.mark.parametrize(
    ("holding", "changes"),
    [
        ("BEGIN; SELECT * FROM settings", False),
        ("BEGIN EXCLUSIVE", False),
        ("BEGIN; UPDATE settings SET glide = 0.5", True),
    ],
)
async def test_a_lock_is_outlasted(show, holding, changes):
    with closing(sqlite3.connect(show.path, isolation_level=None)) as db:
        db.executescript(holding)
        await show.set_tempo(90)
        await show.saver.saved(look=True)
        assert "has locked it" in show.events.problems["saving"].message
        assert store.read(*rescue.left_behind(show.path)).settings.tempo == 90
        db.execute("COMMIT")
    await show.saver.saved(look=True)
    assert store.read(show.path).settings.tempo == (100 if changes else 90)
    assert len(show.events.problems) == len(rescue.left_behind(show.path)) == changes


async def test_a_copy_that_lands_while_a_change_is_prepared_is_left_whole(show, monkeypatch):
    write = writing.write

    def overtaken(db, batch):
        write(db, batch)
        if not batch.first:
            shutil.copy(show.older, show.path)

    monkeypatch.setattr(writing, "write", overtaken)
    await show.set_tempo(90)
    assert show.path.read_bytes() == show.older.read_bytes()
    assert store.read(*rescue.left_behind(show.path)).settings.tempo == 90


async def test_its_own_writes_never_look_foreign(show):
    mix, random = show.model.param("fx", "mix"), np.random.default_rng(0)
    for points in random.choice([1, 500, 30_000], 12):
        mix.lane = Lane(np.arange(float(points)), random.random(points))
        show.events.emit(events.LaneChanged(mix))
        await show.saver.saved()
        assert show.events.problems == {}


async def test_a_rescue_copy_has_all_of_a_running_take_and_the_next_start_names_it(show):
    mix = show.model.param("fx", "mix")
    first, second = Stroke(100, 40, 1, 0), Stroke(200, 40, 0.5, 1)
    span = Span(first, 48000, False, 0)
    show.events.emit(events.SpanGrew(mix, 1, span, [first]))
    await show.saver.saved()
    show.older.replace(show.path)
    span.add(second)
    span.end = 1000
    show.events.emit(events.SpanGrew(mix, 1, span, [second]))
    await show.saver.saved()
    (copy,) = rescue.left_behind(show.path)
    assert store.read(copy).param("fx", "mix").lane == span.finish(None)

    later, heard = events.Events(), []
    later.listen(heard.append)
    with store.RigFile(show.path) as file:
        saver = Saver(file, file.model, asyncio.Lock(), later)
        await saver.start()
        await saver.close()
    assert [str(copy) in notice.message for notice in heard] == [True]


USES = {
    "knob": (True, lambda model, mix, usage: setattr(mix, "editor", "tablet")),
    "tempo": (True, lambda model, mix, usage: setattr(model.settings, "tempo", 90)),
    "loop": (True, lambda model, mix, usage: setattr(model.settings, "loop", (0, 1))),
    "mode": (True, lambda model, mix, usage: usage.note(events.ModeChanged(mix))),
    "preset": (True, lambda model, mix, usage: usage.note(events.PresetLoaded(mix.slot))),
    "rack": (True, lambda model, mix, usage: usage.note(events.HistoryChanged())),
    "plug-in": (False, lambda model, mix, usage: setattr(mix, "editor", PLUGIN)),
    "meter": (False, lambda model, mix, usage: setattr(mix, "value", 1)),
    "transport": (False, lambda model, mix, usage: usage.note(events.TransportChanged())),
}


@pytest.mark.parametrize(("counts", "use"), USES.values(), ids=USES)
def test_what_counts_as_changing_a_rig(counts, use):
    usage = Usage(model := one_knob())
    use(model, model.param("fx", "mix"), usage)
    assert usage.changed == counts
