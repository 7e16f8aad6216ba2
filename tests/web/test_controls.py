"""Plays the controls with a mouse, fingers and keys, and watches what the server gets."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from support import probe
from support.console import opened
from support.probe_host import probe_server
from support.server import wait_until

TRAVEL = 200
# Holds each edit back for up to 80 ms and keeps their order, as a poor Wi-Fi link does.
JITTER = """() => {
  const send = WebSocket.prototype.send;
  let count = 0, queue = Promise.resolve();
  WebSocket.prototype.send = function (data) {
    const due = performance.now() + (count++ % 5 ? 0 : 80);
    queue = queue
      .then(() => new Promise((resolve) => setTimeout(resolve, due - performance.now())))
      .then(() => send.call(this, data));
  };
}"""


class Desk:
    """A page on the shared server, with the edits that it has sent."""

    def __init__(self, server):
        self.host, self.edits, self.page, self.slot = server.host, [], None, None

    def attach(self, page):
        self.page = page
        page.on("websocket", lambda socket: socket.on("framesent", self._note))

    def _note(self, frame):
        if isinstance(frame, str) and '"edit.' in frame:
            call = json.loads(frame)
            self.edits.append({"verb": call["method"].removeprefix("edit."), **call["params"]})

    def load(self, plugin, name):
        self.slot = self.host.call("slot.add", plugin=plugin, name=name)["name"]
        expect(self.page.get_by_role("slider").first).to_be_visible()
        self.edits.clear()

    def unload(self):
        self.host.stop()
        self.host.locate(0)
        for slot in self.host.call("rig.get")["tracks"][0]["slots"]:
            self.host.call("slot.remove", slot=slot["name"])
        expect(self.page.locator("pw-panel .control")).to_have_count(0)

    def call(self, method, param, **params):
        return self.host.call(method, slot=self.slot, param=param, **params)

    def until(self, condition):
        # Playwright hands over events only during its own calls.
        return wait_until(lambda: self.page.evaluate("1") and condition())

    def state(self, key):
        (slot,) = self.host.call("rig.get")["tracks"][0]["slots"]
        return next(each for each in slot["parameters"] if each["key"] == key)

    def reaches(self, key, value, field="value"):
        return self.until(lambda: self.state(key)[field] == pytest.approx(value, abs=1e-4))

    def sent(self, *verbs):
        return self.until(lambda: [edit["verb"] for edit in self.edits] == list(verbs))

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def cell(self, name):
        return self.page.locator(".control", has=self.page.get_by_label(name, exact=True))

    def shows(self, name, value):
        expect(self.slider(name)).to_have_attribute("aria-valuenow", str(value))

    def grab(self, name):
        """Presses on a slider, and returns what moves it to so many pixels above there."""
        x, y = middle(self.slider(name))
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return lambda up, steps=1: self.page.mouse.move(x, y - up, steps=steps)

    def touch(self, kind, *points, **options):
        fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points)]
        event = {"type": f"touch{kind}", "touchPoints": fingers, **options}
        self.devtools.send("Input.dispatchTouchEvent", event)


def middle(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with probe_server(tmp_path_factory.mktemp("controls")) as running:
        yield running


@pytest.fixture(scope="module")
def shared_desk(browser, server):
    desk = Desk(server)
    with opened(browser, server, 1280, 900, before=desk.attach, has_touch=True) as page:
        desk.devtools = page.context.new_cdp_session(page)
        yield desk


@pytest.fixture
def bare_desk(shared_desk):
    yield shared_desk
    shared_desk.page.mouse.up()
    shared_desk.unload()


@pytest.fixture
def desk(bare_desk):
    bare_desk.load("Probe", "p")
    return bare_desk


def test_a_drag_is_one_timed_gesture_and_shift_makes_it_fine(desk):
    move = desk.grab("Level")
    move(40, steps=2)
    desk.page.keyboard.down("Shift")
    move(60)
    desk.page.keyboard.up("Shift")
    desk.page.mouse.up()
    assert desk.sent("begin", "perform", "perform", "perform", "end")
    assert desk.reaches("level", 0.5 + 42 / TRAVEL)
    times = [edit["at"] for edit in desk.edits]
    assert times == sorted(set(times))
    expect(desk.cell("Level")).to_have_attribute("data-selected", "true")
    desk.slider("Level").dblclick()
    assert desk.reaches("level", 0.5)


def test_an_endless_knob_goes_round_and_another_stops_at_its_end(desk):
    for name in ("Angle", "Other"):
        move = desk.grab(name)
        move(-50)
        move(-30)
        desk.page.mouse.up()
    assert desk.reaches("angle", 0.85)
    assert desk.reaches("other", 0.1)


def test_two_fingers_move_two_knobs_and_a_cancel_ends_both(desk):
    (x1, y1), (x2, y2) = middle(desk.slider("Level")), middle(desk.slider("Other"))
    desk.touch("Start", (x1, y1), (x2, y2))
    desk.touch("Move", (x1, y1 + 40), (x2, y2 - 60))
    assert desk.reaches("level", 0.3)
    assert desk.reaches("other", 0.3)
    desk.touch("Move", (x1, y1 + 40), (x2 + 200, y2 - 80))
    assert desk.reaches("other", 0.31)
    desk.touch("Cancel")
    assert desk.reaches("level", None, "holder")
    assert desk.reaches("other", None, "holder")
    now = desk.page.evaluate("Date.now() / 1000")
    for tap in (now, now + 0.1):
        desk.touch("Start", (x1, y1), timestamp=tap)
        desk.touch("End", timestamp=tap + 0.05)
    assert desk.reaches("level", 0.5)


def test_keys_make_one_gesture_that_a_timer_ends(desk):
    desk.slider("Level").evaluate("""(knob) => {
      for (const key of ["End", "PageDown", "ArrowDown", "ArrowLeft", "ArrowUp"])
        knob.dispatchEvent(new KeyboardEvent("keydown", { key }));
    }""")
    assert desk.sent("begin", *["perform"] * 5, "end")
    assert desk.reaches("level", 0.89)
    desk.slider("Level").press("Delete")
    assert desk.reaches("level", 0.5)


def test_the_wheel_turns_only_the_knob_with_the_focus(desk):
    desk.slider("Other").hover()
    desk.page.mouse.wheel(0, -100)
    desk.slider("Level").focus()
    desk.slider("Level").hover()
    # It goes on scrolling until the wheel has rested.
    desk.until(
        lambda: desk.page.wait_for_timeout(450) or desk.page.mouse.wheel(0, -100) or desk.edits
    )
    desk.until(lambda: desk.edits[-1]["verb"] == "end")
    assert {edit["param"] for edit in desk.edits} == {probe.LEVEL}
    assert desk.edits[1]["value"] == pytest.approx(0.51)


def test_typed_text_and_menus_are_whole_gestures(desk):
    desk.slider("Gain").press("Enter")
    desk.page.keyboard.type("-6 dB\n")
    expect(desk.slider("Gain")).to_have_attribute("aria-valuetext", "-6.0 dB")
    expect(desk.slider("Gain")).to_be_focused()
    desk.cell("Gain").get_by_text("-6.0 dB").click()
    desk.page.keyboard.type("3")
    desk.page.keyboard.press("Escape")
    desk.page.get_by_role("combobox", name="Steps").select_option("Three")
    assert desk.reaches("steps", 2 / 3)
    assert desk.sent("set", "set")
    desk.slider("Gain").press("Enter")
    desk.page.keyboard.type("loud\n")
    expect(desk.page.get_by_text("cannot read 'loud'").first).to_be_visible()


def test_a_refused_edit_shows_the_true_value_again(desk):
    desk.call("edit.begin", "steps")
    expect(desk.cell("Steps")).to_contain_text("tester")
    menu = desk.page.get_by_role("combobox", name="Steps")
    menu.select_option("Four")
    assert desk.sent("set")
    expect(menu).to_have_value("One")


@pytest.mark.parametrize(
    "interruption",
    [
        "knob.releasePointerCapture(1)",
        """Object.defineProperty(document, "hidden", { value: true, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
        delete document.hidden""",
        "const cell = knob.parentElement; cell.parentElement.append(cell)",
    ],
    ids=["lost capture", "hidden tab", "removal"],
)
def test_an_interruption_ends_the_gesture(desk, interruption):
    move = desk.grab("Level")
    move(20)
    assert desk.reaches("level", 0.6)
    desk.slider("Level").evaluate(f"(knob) => {{ {interruption} }}")
    move(40)
    assert desk.reaches("level", None, "holder")
    assert desk.sent("begin", "perform", "end")


def test_a_drag_does_not_outlive_its_connection(desk):
    move = desk.grab("Level")
    move(20)
    assert desk.reaches("level", 0.6)
    desk.page.evaluate("""() => {
      const send = WebSocket.prototype.send;
      WebSocket.prototype.send = function () { WebSocket.prototype.send = send; this.close(); };
    }""")
    move(30)
    assert desk.reaches("level", None, "holder")
    desk.call("edit.set", "level", value=0.25)
    desk.shows("Level", 0.25)
    expect(desk.slider("Level")).to_be_enabled()
    move(60)
    desk.page.mouse.up()
    desk.slider("Other").press("Delete")
    assert desk.sent("begin", "perform", "set")


def test_a_second_page_follows_and_then_takes_over(desk, server, browser):
    move = desk.grab("Level")
    move(20)
    second = Desk(server)
    with opened(browser, server, before=second.attach):
        second.shows("Level", 0.6)
        first_name = desk.state("level")["holder"]
        expect(second.cell("Level")).to_contain_text(first_name)
        second.grab("Level")(-60)
        desk.shows("Level", 0.3)
        assert desk.state("level")["holder"] != first_name
        expect(desk.cell("Level")).to_contain_text(desk.state("level")["holder"])
        move(80)
        assert desk.sent("begin", "perform", "end")
    expect(desk.cell("Level")).not_to_have_attribute("data-other", "true")


def test_a_new_title_does_not_break_a_drag(desk):
    move = desk.grab("Level")
    move(20)
    desk.call("edit.set", "action", value=probe.action("titles"))
    desk.shows("Loudness", 0.6)
    move(40)
    desk.page.mouse.up()
    assert desk.sent("begin", "perform", "perform", "end")
    assert desk.reaches("level", 0.7)


def test_a_slow_link_neither_pulls_the_knob_back_nor_bends_the_take(desk, server, browser):
    slow = Desk(server)
    with opened(browser, server, before=slow.attach) as page:
        page.evaluate(JITTER)
        # A wide margin, as a clock that had measured such a link on a busy machine would keep.
        page.evaluate("""import("./core/server.js").then(({ server }) =>
          Object.defineProperty(server.clock, "delay", { get: () => 1, set() {} }))""")
        slow.slider("Other").evaluate("""(knob) => {
          window.shown = [];
          new MutationObserver(() => shown.push(Number(knob.ariaValueNow)))
            .observe(knob, { attributeFilter: ["aria-valuenow"] });
        }""")
        desk.host.call("transport.record")
        slow.grab("Other")(100, steps=10)
        page.mouse.up()
        expect(slow.cell("Other")).to_have_attribute("data-writing", "true")
        assert slow.sent("begin", *["perform"] * 10, "end")
        assert desk.reaches("other", 0.5)
        clock = desk.host.call("transport.get")
        desk.host.stop()
        expect(slow.cell("Other")).to_have_attribute("data-lane", "on")
        shown = page.evaluate("shown")
    assert shown == sorted(shown)
    times, values = np.transpose(desk.call("automation.get", "other")["points"])
    played = np.array([(edit["at"], edit["value"]) for edit in slow.edits[1:-1]])
    reached = np.interp(played[:, 1] - 0.025, values + times * 1e-9, times)
    assert reached == pytest.approx(played[:, 0] - clock["time"] + clock["position"], abs=0.01)


def test_like_parameters_are_faders_with_tidy_text(bare_desk):
    desk = bare_desk
    desk.load("ZamGEQ31", "eq")
    expect(desk.page.locator("pw-fader")).to_have_count(29)
    desk.slider("100Hz").press("Enter")
    desk.page.keyboard.type("-6 dB\n")
    expect(desk.slider("100Hz")).to_have_attribute("aria-valuetext", "-6 dB")
    cap = desk.cell("100Hz").locator(".fader-cap")
    x, y = middle(cap)
    desk.touch("Start", (x, y))
    desk.touch("Move", (x, y - 50))
    desk.touch("End")
    assert desk.until(lambda: middle(cap) == (x, y - 50))


def test_like_parameters_whose_titles_would_not_fit_stay_knobs(bare_desk):
    kinds = """async (titles) => {
      const { sectionsOf } = await import("./controls/sections.js");
      const like = { flags: [], labels: [], step_count: 0, units: "", unit: 0 };
      const parameters = titles.map((title) => ({ ...like, title, key: title }));
      return sectionsOf({ units: [], parameters }, "")[0].cells.map((cell) => cell.kind);
    }"""
    short = ["Drive", "Tone", "Mix", "Bass", "Middle", "Treble", "Level"]
    assert bare_desk.page.evaluate(kinds, [*short, "Gate"]) == ["fader"] * 8
    assert bare_desk.page.evaluate(kinds, [*short, "Envelope Release"]) == ["knob"] * 8


def test_a_bare_number_switch_reads_off_and_on(bare_desk):
    bare_desk.load("ZamComp", "comp")
    expect(bare_desk.cell("Sidechain")).to_contain_text("Off")
    bare_desk.page.get_by_role("switch", name="Sidechain").click()
    assert bare_desk.reaches("sidechain", 1)
    assert bare_desk.sent("set")
    expect(bare_desk.cell("Sidechain")).to_contain_text("On")
    expect(bare_desk.page.get_by_role("meter", name="Gain Reduction")).to_be_visible()
