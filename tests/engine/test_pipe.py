"""The pipe between the two processes."""

import socket

import numpy as np
import pytest

from plugwire.automation.lane import Lane
from plugwire.engine.ipc.pipe import Pipe


@pytest.fixture
async def pipes():
    ends = [await Pipe.over(end) for end in socket.socketpair()]
    yield ends
    for end in ends:
        end.close()


def long_lane(points):
    return Lane(np.arange(points, dtype=float), np.random.default_rng(points).random(points))


async def test_messages_keep_their_order_around_long_lanes(pipes):
    near, far = pipes
    messages = [1, long_lane(100_001), 2, [long_lane(65_536), long_lane(3)], 3]
    for _ in range(2):
        for message in messages:
            near.send(message)
        assert near.congested
        assert [await anext(far) for _ in messages] == messages


async def test_an_array_that_can_change_is_sent_as_it_was(pipes):
    near, far = pipes
    values = np.zeros(200_000)
    near.send(values)
    values[:] = 1
    assert not (await anext(far)).any()


async def test_half_a_lane_is_no_message(pipes):
    near, far = pipes
    near.send("whole")
    near.send(long_lane(1_000_000))
    assert await anext(far) == "whole"
    near.close()
    assert [message async for message in far] == []
