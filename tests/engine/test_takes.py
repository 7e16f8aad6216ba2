"""What the core reports of a take, which must be what was heard."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from plugwire._core import lib

from plugwire.engine.ipc import shared
from support import probe
from support.engine import ideal, probe_info
from support.probe import LATENCY, LEVEL, SIGNAL, STEPS

LANE = [(0, 0.0), (4000, 1.0), (4000, 0.25), (8000, 0.75)]
MODES = {"touch": lib.PW_TOUCH, "latch": lib.PW_LATCH, "write": lib.PW_WRITE}


def written(reports, length):
    """The value at each position by the reports alone, and NaN where nothing was written."""
    curve = np.full(length, np.nan)
    for report in reports:
        ahead = np.arange(length - report.time) + 1
        glide = np.interp(ahead, [0, report.length], [report.extra, report.value])
        curve[report.time :] = glide if report.kind == lib.PW_WROTE else np.nan
    return curve


def spans(curve):
    edges = np.flatnonzero(np.diff(np.isfinite(curve), prepend=False, append=False))
    return edges.reshape(-1, 2).tolist()


def assert_heard(heard, take, lane):
    assert_allclose(heard, np.where(np.isnan(take), lane, take), atol=1e-6)


def play_gestures(chance, slot, param, start, end):
    """Whole gestures and lone edits, with every way of going back to the lane."""
    at, touched = start, False
    while (at := at + chance.choice([0, 1, 30, 200, 900])) < end:
        back, value = chance.choice([0, 1, 100, 2000]), chance.randrange(4) / 3
        if chance.random() < 0.6:
            slot.set(param, value, at=at, glide=chance.choice([1, 240]), back=back)
        elif touched := not touched:
            slot.begin(param, at=at)
        else:
            slot.end(param, at=at, back=back)


async def record_one_gesture(engine, mode, back=100):
    slot = await engine.add(probe_info(), lanes={LEVEL: LANE}, modes={LEVEL: mode})
    engine.send(lib.PW_RECORD)
    slot.begin(LEVEL, at=1000)
    slot.set(LEVEL, 0.9, at=1100, glide=50)
    slot.end(LEVEL, at=2000, back=back)
    engine.send(lib.PW_STOP, at=6000)
    heard = engine.render(6100)[:6000, 0]
    take = written(engine.reports(), 7000)
    return heard, take


@pytest.mark.parametrize(
    ("mode", "back", "span"),
    [
        ("touch", 100, [1000, 2100]),
        ("touch", 0, [1000, 4000]),
        ("latch", 100, [1000, 6000]),
        ("write", 100, [0, 6000]),
    ],
)
async def test_each_mode_writes_its_own_span(engine, mode, back, span):
    heard, take = await record_one_gesture(engine, MODES[mode], back)
    assert spans(take) == [span]
    assert_allclose(take[1149:2000], 0.9)
    assert_heard(heard, take[:6000], ideal(LANE, np.arange(6000)))


async def test_read_mode_writes_nothing_and_glides_back_to_the_lane(engine):
    heard, take = await record_one_gesture(engine, lib.PW_READ)
    assert spans(take) == []
    hand = [(999, 999 / 4000), (1099, 999 / 4000), (1149, 0.9), (1999, 0.9), (2099, 2099 / 4000)]
    assert_allclose(heard, ideal([LANE[0], *hand, *LANE[1:]], np.arange(6000)), atol=1e-6)


async def test_nothing_is_written_unless_the_transport_records(engine):
    slot = await engine.add(probe_info(), lanes={LEVEL: LANE}, modes={LEVEL: lib.PW_WRITE})
    slot.set(LEVEL, 0.9, at=10)
    engine.send(lib.PW_PLAY, at=500)
    slot.set(LEVEL, 0.8, at=600, back=10)
    heard = engine.render(1000)[:, 0]
    assert engine.reports() == []
    assert_allclose(heard[[9, 499, 599, 600, 999]], [0, 0.9, 99 / 4000, 0.8, 499 / 4000], atol=1e-6)


async def test_a_value_that_is_held_reports_how_far_it_has_got(engine):
    await engine.add(probe_info(), modes={LEVEL: lib.PW_WRITE})
    engine.send(lib.PW_RECORD)
    engine.render(4800)
    first, *rest = shared.read(engine.shared.reports)
    assert (first.kind, first.time, first.value) == (lib.PW_WROTE, 0, 0.5)
    assert {report.kind for report in rest} == {lib.PW_PROGRESS}
    assert 4800 - 1024 <= rest[-1].time <= 4800


async def test_a_span_ends_even_when_nobody_reads_the_reports(engine):
    slot = await engine.add(probe_info(), modes={LEVEL: lib.PW_LATCH})
    engine.send(lib.PW_RECORD)
    for _ in range(4):
        for frame in range(10000):
            slot.set(LEVEL, frame % 2, at=engine.shared.frame + frame)
        engine.render(10000)
    engine.send(lib.PW_STOP)
    engine.render(1)
    assert engine.reports()[-1][:2] == (40000, lib.PW_CUT)


async def test_only_the_punch_range_is_written(engine):
    slot = await engine.add(probe_info(), modes={LEVEL: lib.PW_TOUCH})
    engine.send(lib.PW_PUNCH, value=1000, extra=2000)
    engine.send(lib.PW_RECORD)
    slot.begin(LEVEL, at=500)
    slot.set(LEVEL, 1.0, at=900, glide=200)
    heard = engine.render(3000)[:, 0]
    take = written(engine.reports(), 3000)
    assert spans(take) == [[1000, 2000]]
    assert_allclose(take[1000:2000], heard[1000:2000], atol=1e-6)


async def test_a_slot_behind_a_latency_reports_the_position_that_it_hears(engine):
    await engine.add(probe_info(), {LATENCY: probe.latency(480)})
    await engine.open()
    slot = await engine.add(probe_info(), lanes={LEVEL: LANE}, modes={LEVEL: lib.PW_LATCH})
    engine.send(lib.PW_RECORD)
    slot.set(LEVEL, 0.9, at=1000, glide=50)
    engine.send(lib.PW_STOP, at=3000)
    heard = engine.render(4000)[480:3480, 0]
    take = written(engine.reports(), 4000)
    assert spans(take) == [[520, 3000]]
    assert_heard(heard, take[:3000], ideal(LANE, np.arange(3000)))


@pytest.mark.parametrize(("param", "steps"), [(LEVEL, 0), (STEPS, 3)])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(4))
async def test_each_pass_of_a_loop_reports_what_was_heard(engine, seed, mode, param, steps):
    chance, length = random.Random(seed), 7001
    values = {SIGNAL: probe.signal("steps" if steps else "curves")}
    slot = await engine.add(probe_info(), values, lanes={param: LANE}, modes={param: MODES[mode]})
    engine.send(lib.PW_LOOP, value=0, extra=length)
    engine.send(lib.PW_RECORD)
    play_gestures(chance, slot, param, 0, 6 * length)
    was_writing = False
    for _ in range(6):
        heard = engine.render(length, [chance.randint(1, 128)])[:, 0]
        reports = engine.reports()
        if was_writing:
            assert reports.pop(0)[:2] == (length, lib.PW_CUT)
        assert_heard(heard, written(reports, length), ideal(LANE, np.arange(length), steps))
        was_writing = bool(reports) and reports[-1].kind == lib.PW_WROTE
