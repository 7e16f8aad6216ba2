import os
from types import SimpleNamespace

import pytest
from plugwire._core import lib

from plugwire.engine.ipc import shared
from plugwire.errors import PlugwireError
from plugwire.rig.link.outbox import Outbox
from plugwire.rig.playing.schedule import FURTHEST_SECONDS, Schedule

MARGIN = 24


@pytest.fixture
def bench():
    descriptor = shared.new_shared_file()
    bench = SimpleNamespace(now=100.0, memory=shared.map_shared(descriptor))
    os.close(descriptor)
    bench.memory.origin = 100.0
    bench.outbox = Outbox(lambda: bench.now)
    bench.outbox.attach(bench.memory)
    bench.taken = lambda: list(shared.read(bench.memory.commands))
    bench.set = lambda index, value, at=None: bench.outbox.put(
        lib.PW_SET, at or bench.outbox.now(), 1, index, 1, value
    )
    return bench


def test_edits_keep_their_spacing_to_the_sample(bench):
    for frame in (0, 37, 50, 1000):
        bench.now = 100 + frame / 48000
        bench.set(0, 0.5)
    assert [message.time - MARGIN for message in bench.taken()] == [0, 37, 50, 1000]


def test_a_moment_is_one_sample_and_arrives_whole(bench):
    with bench.outbox.moment():
        bench.set(0, 0.1)
        bench.now += 0.01
        bench.set(1, 0.2)
        assert bench.taken() == []
    assert [message.time for message in bench.taken()] == [MARGIN, MARGIN]


def test_live_edits_keep_their_order_when_the_card_runs_slow(bench):
    bench.set(0, 0.1)
    bench.memory.origin += 0.01
    bench.now += 0.001
    bench.set(0, 0.2)
    first, second = bench.taken()
    assert first.time <= second.time


def test_stamps_wait_for_a_stalled_engine(bench):
    bench.now += 10
    bench.set(0, 0.1)
    assert bench.taken()[0].time == 0.2 * 48000


def test_edits_that_outrun_the_ring_merge_and_the_last_arrives(bench):
    count = 3 * lib.PW_RING_SIZE
    for number in range(count):
        bench.set(number % 3, number)
    assert len(bench.taken()) == lib.PW_RING_SIZE
    bench.outbox.flush()
    assert [message.value for message in bench.taken()] == [count - 3, count - 2, count - 1]


def test_edits_wait_while_no_audio_runs(bench):
    bench.outbox.detach()
    bench.set(0, 0.1)
    bench.set(0, 0.2)
    bench.outbox.attach(bench.memory)
    assert [message.value for message in bench.taken()] == [0.2]


def test_the_schedule_releases_in_order_of_time_and_ends_come_last(bench):
    schedule, seen = Schedule(bench.outbox), []
    schedule.run(105, "knob", lambda at: seen.append(("late", at)))
    schedule.run(102, "knob", lambda at: seen.append(("early", at)))
    schedule.run_last("knob", lambda at: seen.append(("end", at)))
    schedule.run(3, "other", lambda at: seen.append(("past", at)))
    bench.now = 101.9
    schedule.tick()
    assert seen == [("past", 100), ("early", 102)]
    bench.now = 104.9
    schedule.tick()
    assert seen[2:] == [("late", 105), ("end", 105)]
    with pytest.raises(PlugwireError, match=r"clock\.get"):
        schedule.run(bench.now + FURTHEST_SECONDS + 1, "knob", print)
