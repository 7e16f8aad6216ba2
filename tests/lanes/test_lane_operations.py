"""Clearing, moving, scaling and shifting lanes over the socket, and taking it all back."""

import asyncio

import numpy as np
import pytest

from plugwire.remote.rpc.request import HANDLERS
from plugwire_client import AsyncClient, ClientError
from plugwire_schemas import METHODS

HILL = [(0, 0.25), (1, 0.25), (2, 0.75), (3, 0.25), (8, 0.25)]


def edit(host, verb, param="level", **params):
    host.call(f"automation.{verb}", slot="p", param=param, **params)
    return host.lane("p", param).points


def curve(points, times):
    return np.interp(times, *np.transpose(points))


def decibels(values):
    return 80 * np.sqrt(values) - 60


def test_every_method_has_a_handler():
    assert set(HANDLERS) == set(METHODS)


@pytest.mark.parametrize(
    ("verb", "params", "values"),
    [
        ("clear", {}, [0.25, 0.25, 0.25]),
        ("move", {"by": 3}, [0.25, 0.25, 0.75]),
        ("scale", {"factor": 2}, [0.5, 0.75, 0.25]),
        ("shift", {"by": 0.125}, [0.875, 0.25, 0.25]),
    ],
)
def test_an_edit_of_a_span_is_one_step(host, verb, params, values):
    host.set_lane("p", "level", HILL)
    edited = edit(host, verb, start=1, end=3, **params)
    assert curve(edited, [0.5, 2, 3.000001, 5, 7]) == pytest.approx([0.25, *values, 0.25], abs=1e-5)
    assert host.rig().history.undo == f"{verb.title()} p/level"
    host.call("history.undo")
    assert host.lane("p", "level").points == HILL
    host.call("history.redo")
    assert host.lane("p", "level").points == edited


@pytest.mark.parametrize("by", [-6, 12, -200])
def test_a_shift_holds_in_decibels_between_the_points_too(host, by):
    ramp = [(0, 0.1), (4, 1), (8, 0.2)]
    host.set_lane("p", "gain", ramp)
    times = np.linspace(0.001, 7.999, 2000)
    old, new = curve(ramp, times), curve(edit(host, "shift", "gain", start=1, end=7, by=by), times)
    inside = (times > 1) & (times < 7)
    wanted = ((np.clip(decibels(old) + by, -60, 20) + 60) / 80) ** 2
    assert np.abs(new - wanted)[inside].max() < 0.001
    assert np.abs(new - old)[~inside].max() < 1e-12


def test_a_stepped_lane_shifts_by_whole_choices(host):
    host.set_lane("p", "steps", [(0, 0), (1, 2 / 3), (2, 1)])
    points = edit(host, "shift", "steps", by=1)
    assert np.array(points) == pytest.approx(np.array([(0, 1 / 3), (1, 1), (2, 1)]))


def test_an_edit_that_does_nothing_or_fails_is_no_step(host):
    with pytest.raises(ClientError, match="has no lane"):
        edit(host, "shift", by=1)
    assert edit(host, "clear") == []
    host.set_lane("p", "level", HILL)
    with pytest.raises(ClientError, match="before 0"):
        edit(host, "move", by=-1)
    assert edit(host, "shift", by=0) == edit(host, "scale", factor=1) == HILL
    host.call("history.undo")
    assert host.rig().history.undo is None


async def test_a_shift_loses_no_edit_that_overtakes_it(host, server):
    host.set_lane("p", "level", np.linspace((0, 0), (1, 0.5), 5000))
    async with AsyncClient(server.url) as first, AsyncClient(server.url) as second:
        await asyncio.gather(
            first.call("automation.shift", slot="p", param="level", end=2, by=0.25),
            second.set_lane("p", "level", [(5, 1)], start=5),
        )
    assert curve(host.lane("p", "level").points, [0, 1, 6]) == pytest.approx([0.25, 0.75, 1])


def test_undo_and_redo_cross_lane_edits_and_rig_changes(host):
    def everything():
        slots = [slot for track in host.rig().tracks for slot in track.slots]
        return [
            (slot.name, {p.key: host.lane(slot.name, p.key) for p in slot.parameters if p.has_lane})
            for slot in slots
        ]

    fx = {"slot": "fx", "param": "gain"}
    states = [everything()]
    for method, params in [
        ("slot.add", {"plugin": "builtin:gain", "name": "fx"}),
        ("automation.set", {**fx, "points": HILL}),
        ("slot.move", {"slot": "fx", "index": 0}),
        ("automation.shift", {**fx, "by": 6}),
        ("slot.replace", {"slot": "fx", "plugin": "builtin:gain"}),
        ("automation.move", {**fx, "by": 1}),
        ("slot.remove", {"slot": "fx"}),
        ("slot.add", {"plugin": "builtin:gain", "name": "fx"}),
        ("automation.set", {**fx, "points": [(0, 1)]}),
        ("automation.clear", fx),
    ]:
        host.call(method, **params)
        states.append(everything())
    for method, expected in [("history.undo", states[-2::-1]), ("history.redo", states[1:])]:
        for state in expected:
            host.call(method)
            assert everything() == state
