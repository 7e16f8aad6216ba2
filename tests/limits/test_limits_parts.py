import asyncio
import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from plugwire._core import lib

from plugwire.automation import midi_file
from plugwire.automation.lane import Lane
from plugwire.cli.log import MOST_WAITING
from plugwire.engine.active_plugin import MAX_NOTES
from plugwire.engine.audio import kept_input
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.library import file_names, incoming
from plugwire.remote import connection_limits
from plugwire.remote.access.devices import MOST_DEVICES
from plugwire.remote.osc import tcp
from plugwire.remote.osc.feedback import outgoing, surfaces
from plugwire.remote.osc.input import backlog, patterns
from plugwire.remote.osc.wire import decoder, framing, timing
from plugwire.remote.oscquery import server as oscquery
from plugwire.remote.rpc import bulk, connection, files, session, turn
from plugwire.remote.rpc.feed import Feed
from plugwire.remote.rpc.replies import MOST_HELD
from plugwire.rig.link import Link, Outbox, link
from plugwire.rig.loading import uploads
from plugwire.rig.model import Document, Model, Param, Slot, history
from plugwire.rig.model.events import Events
from plugwire.rig.playing import schedule
from plugwire.rig.recording import lanes, range_edits
from plugwire_schemas.calls import OfRange
from plugwire_schemas.limits import MAX_EVENTS, MAX_MESSAGE, MAX_POINTS, MAX_RENDER_SECONDS

STATED = {
    "Replies that wait for the disk's next save": [MOST_HELD, MAX_MESSAGE >> 20],
    "`surfaces.allow` calls and pairings that wait for the disk": [MOST_DEVICES],
    "What the engine and its plug-ins print": [
        link.PRINTED_BURST / 1000,
        link.PRINTED_PER_SECOND / 1000,
    ],
    "Lines that wait for the disk": [MOST_WAITING],
    "Message": [MAX_MESSAGE >> 20, connection_limits.MOST_FRAGMENTS],
    "Values in a message, apart from points": [bulk.MOST_VALUES],
    "Nesting": [200],
    "Batch": [session.MOST_CALLS_IN_A_BATCH, session.MOST_QUESTIONS_IN_A_BATCH],
    "Wrong names in a batch": [session.WRONG_NAMES_AT_ONCE],
    "Reply": [MAX_MESSAGE >> 20],
    "Rate": [turn.TURN_SECONDS * 1000],
    "Upload or download": [files.LARGEST_FILE >> 20],
    "Slow calls under way, such as loads and parts of uploads": [session._MOST_SLOW_CALLS],
    "A file; its name": [
        *(incoming.LARGEST_FILE >> 30, incoming.SPARE_BYTES >> 20, file_names.LONGEST_NAME)
    ],
    "Unfinished uploads": [uploads.MOST_UNFINISHED],
    "Time between the parts of an upload": [uploads.IDLE_SECONDS],
    "Held for replays": [kept_input.MOST_BYTES_LIVE >> 30],
    "By remotes": [MAX_RENDER_SECONDS, incoming.SPARE_BYTES >> 20],
    "Points": [MAX_POINTS, lanes.MOST_POINTS_IN_A_SLOT],
    "Notes": [MAX_EVENTS, bulk.MOST_VALUES // 6 // 10_000 * 10_000],
    "Notes in one block": [MAX_NOTES / 2],
    "A MIDI file": [midi_file.LARGEST_FILE / 2**20],
    "Lanes that a `range` call names": [
        OfRange.model_json_schema()["properties"]["lanes"]["anyOf"][0]["maxItems"]
    ],
    "Copies kept for `range.paste`": [range_edits.MOST_CLIPS, history.MOST_POINTS],
    "Tempo map": [lib.PW_TEMPO_POINTS],
    "History": [history.MOST_STEPS, history.MOST_POINTS],
    "Moves and settings in the history": [history.MOST_MINOR_STEPS, history.MOST_MINOR_BYTES >> 20],
    "Time ahead": [schedule.FURTHEST_SECONDS],
    "Scheduled edits": [
        *(schedule.MOST_OF_ONE_REMOTE, schedule.MOST_WAITING),
        *(schedule.RESERVED, schedule.SMALL_SHARE),
    ],
    "Density of scheduled edits": [schedule.MOST_AT_ONCE, 2 * schedule.HORIZON_SECONDS],
    "Connections": [connection_limits.MOST_CONNECTIONS],
    "Handshake": [connection_limits.HANDSHAKE_SECONDS],
    "No sign of life after a ping": [connection.PONG_SECONDS],
    "Large messages under way": [connection_limits.MOST_UNREAD_BYTES >> 20],
    "Unsent data": [connection_limits.MOST_UNSENT_BYTES >> 20],
    "WebSocket message": [oscquery._LARGEST_MESSAGE >> 10],
    "Nested bundles; arguments; a string": [
        *(decoder.DEEPEST, decoder.MOST_ARGUMENTS, decoder.LONGEST_STRING)
    ],
    "TCP packet": [framing.LARGEST_PACKET >> 10],
    "TCP connections": [tcp.MOST_CONNECTIONS],
    "A pattern; its `{}` alternatives; matches": [
        *(patterns.LONGEST_PATTERN, patterns.MOST_ALTERNATIVES, patterns.MATCHES_A_SECOND)
    ],
    "A host's packets behind `/plain` or `/text`": [backlog.MOST_BYTES >> 10],
    "Unanswered questions; timed commands": [outgoing.MOST_QUESTIONS, timing.MOST_WAITING],
    "`/error` to one host": [outgoing.ERRORS_A_SECOND],
    "Subscribers; sending hosts": [surfaces.MOST_SUBSCRIBERS, surfaces.MOST_HOSTS],
}


def test_the_manual_states_the_real_limits():
    text = (Path(__file__).parents[2] / "docs" / "limits.md").read_text()
    rows = [line.split(" | ") for line in text.splitlines() if line.startswith("| ")][1:]
    numbers = {row[1]: re.findall(r"\d[\d.]*", row[2].replace(",", "")) for row in rows}
    assert {what: [*map(float, found)] for what, found in numbers.items()} == STATED


@pytest.fixture
def plan(monkeypatch):
    small = {"MOST_WAITING": 30, "MOST_OF_ONE_REMOTE": 15, "RESERVED": 10, "SMALL_SHARE": 2}
    for name, value in small.items():
        monkeypatch.setattr(schedule, name, value)
    plan = SimpleNamespace(now=0.0, done=[])
    plan.schedule = schedule.Schedule(Outbox(lambda: plan.now))

    def fill(remote):
        for count in range(100):
            try:
                plan.schedule.run(plan.now + 10 + count, (remote, count), plan.done.append)
            except PlugwireError:
                return count

    plan.fill = fill
    return plan


def test_floods_leave_room_in_the_schedule_and_their_share_comes_back(plan):
    assert [plan.fill(remote) for remote in "abcdefgh"] == [15, 5, 2, 2, 2, 2, 2, 0]
    plan.now = 1000
    plan.schedule.tick()
    assert (len(plan.done), plan.fill("a")) == (30, 15)


def test_repeated_ends_wait_once(plan):
    plan.schedule.run(5, "a", plan.done.append)
    for _ in range(1000):
        plan.schedule.run_last("a", lambda at: plan.done.append("end"))
    plan.schedule.run(6, "a", plan.done.append)
    plan.schedule.run_last("a", lambda at: plan.done.append("end"))
    plan.now = 10
    plan.schedule.tick()
    assert plan.done == [5, "end", 6, "end"]


def test_the_history_forgets_its_oldest_large_steps_but_never_the_newest():
    past = history.History(Events())
    for number in range(100):
        past.add(history.Step(str(number), None, None, MAX_POINTS))
    assert [step.label for step in past.done] == ["95", "96", "97", "98", "99"]
    past.add(history.Step("huge", None, None, 2 * history.MOST_POINTS))
    assert [step.label for step in past.done] == ["huge"]


async def test_a_slots_lanes_are_limited_together():
    slot, lane = Slot("s", None), Lane(np.zeros(MAX_POINTS), np.zeros(MAX_POINTS))
    slot.params = {str(n): Param(slot, str(n), None, lane=lane) for n in range(10)}
    slot.params["x"] = last = Param(slot, "x", None, lane=Lane.of([(0, 0)]))
    with pytest.raises(PlugwireError, match="s would have over 20000000 points"):
        await lanes.Lanes(Document(Model()), Link(), None).edit("Edit", {last: lane})


def test_a_wrong_name_among_thousands_still_finds_its_neighbour():
    error = UnknownNameError("key", "band-5000-gian", (f"band-{n}-gain" for n in range(10_000)))
    assert "nearest: band-5000-gain" in str(error)


async def test_others_get_turns_while_points_are_read():
    data = json.dumps({"points": [[n, 0.5] for n in range(100_000)]}).encode()
    reading, turns = asyncio.create_task(bulk.lift_points(data, turn.Turn())), 0
    while not reading.done():
        await asyncio.sleep(0)
        turns += 1
    rest, tables = reading.result()
    assert tables[json.loads(rest)["points"]].tolist() == json.loads(data)["points"]
    assert turns >= len(data) / bulk.SLICE_BYTES


async def test_a_feed_that_is_behind_keeps_only_the_latest():
    sent = asyncio.Queue()
    feed = Feed(SimpleNamespace(write=lambda message: False, send=sent.put))
    for number in range(10_000):
        feed.offer(number % 2, b"%d" % number)
    catching_up = asyncio.create_task(feed.catch_up())
    assert [await sent.get(), await sent.get(), sent.empty()] == [b"9998", b"9999", True]
    catching_up.cancel()
