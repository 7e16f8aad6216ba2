"""Which steps the history keeps."""

import asyncio

from plugwire.rig.model import History, Step
from plugwire.rig.model.events import Events
from plugwire.rig.model.history import MOST_MINOR_BYTES, MOST_MINOR_STEPS, MOST_POINTS, MOST_STEPS


async def nothing():
    pass


def add(history, label, count=1, **fields):
    for _ in range(count):
        history.add(Step(label, nothing, nothing, **fields))


def labels(steps):
    return [step.label for step in steps]


def test_no_number_of_moves_pushes_out_a_take():
    history = History(Events())
    add(history, "Take", MOST_STEPS)
    add(history, "Old", minor=True)
    add(history, "Move", MOST_MINOR_STEPS, minor=True)
    assert labels(history.done) == ["Take"] * MOST_STEPS + ["Move"] * MOST_MINOR_STEPS
    add(history, "Preset", 3, minor=True, size=MOST_MINOR_BYTES // 2)
    assert labels(history.done) == ["Take"] * MOST_STEPS + ["Preset"] * 2


def test_a_step_that_goes_takes_the_moves_before_it_along():
    history = History(Events())
    add(history, "Before", minor=True)
    add(history, "Old", points=1)
    add(history, "After", minor=True)
    add(history, "Huge", points=MOST_POINTS + 1)
    assert labels(history.done) == ["After", "Huge"]


def test_a_move_leaves_an_undone_take_to_be_redone():
    history = History(Events())
    add(history, "Take")
    add(history, "Move", minor=True)
    loop = asyncio.new_event_loop()
    for _ in range(2):
        loop.run_until_complete(history.undo())
    loop.close()
    add(history, "Slip", minor=True)
    assert labels(history.undone) == ["Take"]
    add(history, "Edit")
    assert not history.undone
