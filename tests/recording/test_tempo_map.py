"""Beats are one function of the position, whatever was done to the tempo."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from plugwire._core import lib
from pytest import approx

from plugwire.automation.tempo_map import TempoMap
from plugwire.rig import store
from plugwire.rig.playing.tempo import TempoReader, load_commands
from plugwire_client import ClientError
from plugwire_schemas.limits import MAX_TEMPO_POINTS
from support import probe
from support.engine import RATE, Engine, probe_info
from support.server import wait_until

STEADY = TempoMap.of([(0, 120)])


@pytest.fixture
async def engine(probe_log):
    """Its output is the position and the beat."""
    async with Engine.opened() as engine:
        await engine.add(probe_info(), {probe.SIGNAL: probe.signal("Position")})
        yield engine


def map_of(engine):
    return TempoReader().read(engine.shared, STEADY, RATE)


def changes(engine):
    return [(round(time * RATE), tempo) for time, tempo, _ in map_of(engine).points]


def run(engine, *steps):
    """Each is a number of frames to render, a command, or a command and its value."""
    heard = []
    for step in steps:
        if isinstance(step, tuple):
            engine.send(step[0], value=step[1], extra=step[-1])
        elif step < lib.PW_BEGIN:
            engine.send(step)
        else:
            heard.append(engine.render(step))
    return np.concatenate(heard)


def beats(tempo_map, heard):
    return tempo_map.beats(heard[:, 0].astype(float) / RATE)


async def test_a_change_makes_no_jump_then_or_after_a_stop(engine):
    run(engine, (lib.PW_LOCATE, 59 * RATE), lib.PW_PLAY, RATE, (lib.PW_TEMPO, 100), 4800)
    heard = run(engine, lib.PW_STOP, 100, lib.PW_PLAY, 100)
    assert heard[100, 1] == approx(120 + 1 / 6)
    assert changes(engine) == [(0, 120), (60 * RATE, 100)]


async def test_a_change_outside_a_take_holds_through_a_loop_and_a_locate(engine):
    run(engine, (lib.PW_LOOP, 1000, 5000), lib.PW_PLAY, 2000, (lib.PW_TEMPO, 90), 1000)
    run(engine, (lib.PW_TEMPO, 100), 2100)
    assert changes(engine) == [(0, 120), (1000, 100)]
    run(engine, (lib.PW_LOCATE, 0), 100)
    assert changes(engine) == [(0, 100)]


async def test_a_recorded_change_keeps_its_place_and_writes_over_what_it_reaches(engine):
    run(engine, lib.PW_PLAY, 500, (lib.PW_TEMPO, 110), 500, lib.PW_RECORD, 1000)
    for tempo in (90, 80, 70):
        run(engine, (lib.PW_TEMPO, tempo), 1000)
    run(engine, (lib.PW_LOCATE, 0), 2500, (lib.PW_TEMPO, 60), 1000, lib.PW_PLAY, 1000)
    assert changes(engine) == [(0, 120), (500, 110), (2000, 90), (2500, 60), (4000, 70)]
    run(engine, lib.PW_STOP, (lib.PW_LOCATE, 2200), (lib.PW_TEMPO, 50), 100)
    assert changes(engine) == [(0, 120), (500, 110), (2000, 50), (2500, 60), (4000, 70)]


async def test_a_full_map_merges_its_closest_changes_and_keeps_the_beat(engine):
    engine.send(lib.PW_RECORD)
    tempos = 60 + np.arange(lib.PW_TEMPO_POINTS + 50) % 7 * 20
    heard = np.concatenate([run(engine, (lib.PW_TEMPO, tempo), 20) for tempo in tempos])
    assert len(changes(engine)) == lib.PW_TEMPO_POINTS == MAX_TEMPO_POINTS
    assert_allclose(heard[1:, 1], np.cumsum(tempos.repeat(20))[:-1] / 60 / RATE, rtol=1e-6)
    assert map_of(engine).beats(len(heard) / RATE) == approx(tempos.sum() * 20 / 60 / RATE)


@pytest.mark.parametrize("seed", range(10))
async def test_what_is_heard_is_on_the_map_and_a_copy_plays_the_same(engine, seed):
    chance = random.Random(seed)
    for _ in range(60):
        start = chance.randrange(9000)
        step = chance.choice(
            [
                *[(lib.PW_TEMPO, chance.uniform(10, 999))] * 3,
                *(lib.PW_PLAY, lib.PW_RECORD, lib.PW_STOP, (lib.PW_LOCATE, start)),
                (chance.choice([lib.PW_LOOP, lib.PW_PUNCH]), start, start + chance.randrange(5000)),
            ]
        )
        heard = run(engine, step, chance.randint(20, 2000))
        last_pass = heard[np.flatnonzero(np.diff(heard[:, 0], prepend=np.inf) < 0)[-1] :]
        assert_allclose(last_pass[:, 1], beats(map_of(engine), last_pass), rtol=1e-6)
    again = (lib.PW_LOOP, 0, 0), (lib.PW_LOCATE, 0), lib.PW_PLAY, 20_000
    first, tempo_map = run(engine, *again), map_of(engine)
    await engine.service.command([*load_commands(STEADY, RATE), *load_commands(tempo_map, RATE)])
    assert_array_equal(run(engine, *again), first)


def test_seconds_undo_beats():
    tempo_map = TempoMap.of([(4, 60), (1, 120), (6, 240)])
    assert tempo_map.beats(np.array([0, 4, 5, 7.0])).tolist() == [0, 8, 9, 14]
    assert tempo_map.seconds(np.array([0, 8, 9, 14.0])).tolist() == [0, 4, 5, 7]


def points(host):
    return [(point.time, point.tempo) for point in host.rig().transport.tempo_map]


def test_a_take_of_the_tempo_survives_a_kill_and_undoes(serve, tmp_path):
    rig = tmp_path / "a.plugwire"
    host = serve(rig, "--plugin", "builtin:gain").client()
    host.locate(1)
    host.record()
    wait_until(lambda: host.rig().transport.position > 1.01)
    host.call("transport.set_tempo", tempo=90)
    host.set("gain", "gain", 0.3)
    _, (time, _) = taken = points(host)
    assert store.read(rig).settings.tempo_changes == ((time, 90, False),)
    host.stop()
    host.locate(0)
    assert (points(host), host.rig().transport.tempo) == (taken, 120)
    host.call("history.undo")
    assert (points(host), host.lane("gain", "gain").points) == ([(0, 120)], [])
    host.call("history.redo")
    assert points(host) == taken


def test_a_played_tempo_holds_when_the_rig_is_opened_again(serve, tmp_path):
    server = serve(rig := tmp_path / "a.plugwire", "--plugin", "builtin:gain")
    host = server.client()
    host.locate(5)
    host.play()
    wait_until(lambda: host.rig().transport.position > 5.01)
    host.call("transport.set_tempo", tempo=90)
    server.stop()
    assert len(store.read(rig).settings.tempo_changes) == 1
    host = serve(rig).client()
    assert host.rig().transport.tempo == 90
    wait_until(lambda: points(host) == [(0, 90)])


def test_lanes_notes_and_the_loop_can_stay_on_their_beats(serve):
    host = serve("--plugin", "builtin:synth", "--plugin", "builtin:gain").client()
    two_parts = [{"time": 0, "tempo": 120}, {"time": 4, "tempo": 100}]
    host.call("transport.set_tempo_map", points=two_parts)
    host.set_lane("gain", "gain", [(2, 0), (6, 1)])
    note = {"start": 1, "duration": 4, "pitch": 60, "velocity": 1, "channel": 0}
    host.call("notes.set", slot="synth", notes=[note])
    host.call("transport.set_loop", start=2, end=7)
    host.locate(3)

    def state():
        now, (note,) = host.rig().transport, host.call("notes.get", slot="synth")["notes"]
        times = now.position, now.loop.start, now.loop.end, note["start"], note["duration"]
        return points(host), host.lane("gain", "gain").points, times

    before = state()
    host.call("transport.set_tempo", tempo=60, keep_beats=True)
    assert state() == ([(0, 60), (8, 100)], [(4, 0), (8, 0.5), (10, 1)], (6, 4, 11, 2, 7))
    host.call("history.undo")
    assert state() == before
    host.play()
    with pytest.raises(ClientError, match="stop first"):
        host.call("transport.set_tempo", tempo=70, keep_beats=True)
