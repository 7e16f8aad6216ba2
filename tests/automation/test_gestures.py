from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugwire.automation.gestures import IDLE_SECONDS, Gestures


@dataclass(frozen=True)
class Control:
    stepped: bool


KNOB, SWITCH = Control(False), Control(True)


class Log(list):
    def begin(self, param, at):
        self.append(("begin", at))

    def move(self, param, value, at):
        self.append((value, at))

    def end(self, param, at, *, stays):
        self.append(("stay" if stays else "end", at))

    def holder_changed(self, param):
        pass


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def gestures(log):
    return Gestures(log)


def test_values_100_ms_apart_are_one_gesture_that_ends_when_idle(gestures, log):
    for step in range(3):
        gestures.expire(step / 10)
        gestures.perform(KNOB, "a", 0.5, step / 10)
    gestures.expire(0.2 + IDLE_SECONDS - 0.001)
    assert gestures.holder(KNOB) == "a"
    gestures.expire(0.6)
    assert log == [("begin", 0), (0.5, 0), (0.5, 0.1), (0.5, 0.2), ("end", 0.6)]


def test_scheduled_values_far_apart_are_two_gestures(gestures, log):
    gestures.perform(KNOB, "a", 0.1, 0)
    gestures.perform(KNOB, "a", 0.2, 1)
    assert log == [("begin", 0), (0.1, 0), ("end", IDLE_SECONDS), ("begin", 1), (0.2, 1)]


def test_a_stepped_value_needs_no_timer(gestures, log):
    gestures.perform(SWITCH, "a", 1, 0)
    assert (log, gestures.holder(SWITCH)) == ([(1, 0)], None)


def test_a_finger_held_still_stays_held(gestures):
    gestures.begin(KNOB, "a", 0)
    gestures.expire(3600)
    assert gestures.holder(KNOB) == "a"


def test_a_stray_end_and_a_double_begin_are_harmless(gestures, log):
    gestures.end(KNOB, "a", 0)
    gestures.begin(KNOB, "a", 1)
    gestures.begin(KNOB, "a", 2)
    gestures.end(KNOB, "b", 3)
    gestures.end(KNOB, "a", 4)
    gestures.end(KNOB, "a", 5)
    assert log == [("begin", 1), ("end", 4)]


def test_a_begin_takes_over_and_a_bare_value_yields_to_it(gestures, log):
    gestures.begin(KNOB, "a", 0)
    gestures.perform(KNOB, "b", 0.1, 1)
    gestures.begin(KNOB, "b", 2)
    gestures.perform(KNOB, "a", 0.2, 3)
    gestures.end(KNOB, "a", 3)
    gestures.perform(KNOB, "b", 0.3, 4)
    assert (log, gestures.holder(KNOB)) == ([("begin", 0), (0.3, 4)], "b")


def test_a_clicked_switch_stays_and_a_held_one_returns(gestures, log):
    for start, end in (0, 0.01), (1, 2):
        gestures.begin(SWITCH, "a", start)
        gestures.perform(SWITCH, "a", 1, start)
        gestures.end(SWITCH, "a", end)
    assert [kind for kind, _ in log] == ["begin", 1, "stay", "begin", 1, "end"]


def test_a_lease_runs_from_the_last_value_and_ends_on_request(gestures):
    gestures.begin(KNOB, "a", 0, lease=60)
    gestures.begin(SWITCH, "a", 0)
    gestures.perform(KNOB, "a", 0.5, 50)
    gestures.expire(100)
    assert gestures.held() == [KNOB, SWITCH]
    gestures.end_leases(100)
    assert gestures.held() == [SWITCH]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["begin", "perform", "set", "end", "expire"]),
            st.sampled_from("ab"),
            st.sampled_from([0, 0.1, 0.5]),
            st.sampled_from([0, 0, 0.2]),
        )
    )
)
def test_begins_and_ends_alternate_in_time_whatever_is_sent(steps):
    gestures, now = Gestures(log := Log()), 0
    for action, owner, pause, ahead in steps:
        now += pause
        if action == "expire":
            gestures.expire(now)
        else:
            value = [0.5] if action in ("perform", "set") else []
            getattr(gestures, action)(KNOB, owner, *value, now + ahead)
    for owner in "ab":
        gestures.end(KNOB, owner, now)
    edges = [entry for entry in log if entry[0] != 0.5]
    assert [kind for kind, _ in edges] == ["begin", "end"] * (len(edges) // 2)
    assert [at for _, at in edges] == sorted(at for _, at in edges)
