"""Ranges, drawing, typing, notes and tempo changes in the timeline, by mouse and by finger."""

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from support.console import opened, submit
from support.server import Server, wait_until
from support.timeline import GAIN, Desk

POINTS = [[0, 0.25], [2, 0.25], [3, 0.5], [4, 0.25], [16, 0.25]]
NOTES = [(2, 60), (2, 64), (6, 72)]
SETTLED = """import("./automation/selection.js").then(({ selection }) =>
  selection.rows.every((row) => row.mirror.current && !row.change))"""


class Editor(Desk):
    def __init__(self, page, call):
        super().__init__(page, call)
        self.roll = page.get_by_role("application", name="Notes of synth")

    def levels(self, *times):
        return np.interp(times, *np.transpose(self.points())).tolist()

    def sounds(self, levels):
        """Waits until the server's lane has these values, and the page shows that lane."""
        wait_until(lambda: self.levels(*levels) == approx([*levels.values()], abs=0.02))
        count = (
            "import('./automation/selection.js').then(({selection: s}) => s.rows[1].lane.length)"
        )
        wait_until(lambda: self.page.evaluate(count) == len(self.points()))
        wait_until(lambda: self.page.evaluate(SETTLED))

    def notes(self):
        return [(n["start"], n["pitch"]) for n in self.call("notes.get", slot="synth")["notes"]]

    def pick(self, item):
        self.button("Edit").click()
        self.page.get_by_role("menuitem", name=item).click()

    def fill(self, **fields):
        for label, text in fields.items():
            self.page.locator("dialog").get_by_label(label.replace("_", " "), exact=True).fill(text)
        submit(self.page)


@pytest.fixture(scope="module")
def shared(browser):
    with (
        Server("--plugin", "builtin:synth", "--plugin", "builtin:gain") as server,
        opened(browser, server, has_touch=True) as page,
    ):
        yield page, server.client().call


@pytest.fixture
def desk(shared):
    desk = Editor(*shared)
    desk.call("transport.set_tempo_map", points=[{"time": 0, "tempo": 120}])
    desk.call("transport.locate", position=0)
    desk.call("automation.set", **GAIN, points=POINTS)
    notes = [{"start": start, "duration": 1, "pitch": pitch} for start, pitch in NOTES]
    desk.call("notes.set", slot="synth", notes=notes)
    expect(desk.timeline.locator(".row")).to_have_count(2)
    desk.sounds({3: 0.5})
    desk.page.evaluate("""import("./automation/selection.js").then(({ selection }) =>
      (selection.set(null), selection.use("points")))""")
    desk.view("(view.automatic = false, view.show(0, 16))")
    return desk


@pytest.fixture(params=["mouse", "finger"])
def hand(request, desk):
    """The functions that drag and that tap."""
    if request.param == "mouse":
        return desk.drag, lambda spot: desk.page.mouse.click(*spot)
    return desk.swipe, lambda spot: desk.page.touchscreen.tap(*spot)


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_rows_fill_the_dock_with_an_axis_in_real_units(desk):
    dock, last = desk.timeline.bounding_box(), desk.plot.bounding_box()
    assert last["y"] + last["height"] == approx(dock["y"] + dock["height"], abs=2)
    axis = desk.button("Zoom the values of gain Gain")
    lowest = desk.timeline.get_by_role("group", name="gain Gain").locator(".axis span").first
    expect(lowest).to_have_text("-60.00 dB")
    desk.button("Fill the dock with gain Gain").click()
    assert desk.plot.bounding_box()["height"] > 1.9 * last["height"]
    desk.button("Fill the dock with gain Gain").click()
    axis.click()
    expect(lowest).not_to_have_text("-60.00 dB")
    axis.click()


def test_the_edit_menu_is_in_reach_at_the_narrowest_width_of_each_layout(desk):
    for width in (360, 600, 680, 940, 1300, 1440):
        desk.page.set_viewport_size({"width": width, "height": 900})
        assert desk.timeline.locator(".editbar").evaluate(
            "bar => bar.scrollWidth <= bar.clientWidth"
        )
    wait_until(lambda: desk.view("view.width") == desk.plot.bounding_box()["width"])


def test_a_range_is_dragged_stretched_raised_cut_and_pasted(desk, hand):
    drag, tap = hand
    tap(middle(desk.button("Select")))
    drag(desk.at(2, on=desk.roll), desk.at(4))
    drag(desk.at(3), desk.at(9))
    desk.sounds({3: 0.25, 9: 0.5})
    grip = middle(desk.plot.locator("[data-edge=end]"))
    drag(grip, (grip[0] + desk.view("2 * view.scale"), grip[1]))
    desk.sounds({9: 0.375, 10: 0.5})
    drag(desk.at(10, 0.5), desk.at(10, 0.75))
    tap(middle(desk.button("Cut")))
    desk.sounds({10: 0.25})
    wait_until(lambda: desk.notes() == [(6, 72)])
    tap(desk.at(0.02, 0.9))
    tap(middle(desk.button("Paste")))
    desk.sounds({2: 0.75, 5: 0.25})
    assert desk.notes() == [(0, 60), (0, 64), (6, 72)]
    desk.transport(position=4)
    for _ in range(5):
        desk.call("history.undo")
    assert (desk.points(), desk.notes()) == (POINTS, NOTES)


def test_a_line_is_bent_straightened_and_drawn_over(desk, hand):
    drag, tap = hand
    desk.call("automation.set", **GAIN, points=(ramp := [[0, 0], [8, 1], [16, 1]]))
    desk.sounds({4: 0.5})
    tap(middle(desk.button("Bend")))
    drag(desk.at(4, 0.5), desk.at(4, 0.8))
    desk.sounds({0: 0, 4: 0.8, 8: 1})
    assert (np.diff(np.transpose(desk.points())[1]) >= 0).all()
    drag(desk.at(4, 0.8), desk.at(4, 0.5))
    desk.sounds({4: 0.5})
    assert desk.points() == ramp
    tap(middle(desk.button("Draw")))
    drag(*(desk.at(*point) for point in [(10, 0.5), (13, 0.9), (11, 0.1), (12, 0.1), (14, 0.7)]))
    desk.sounds({9.9: 1, 10.5: 0.3, 11.5: 0.1, 13: 0.4, 14.1: 1})
    assert np.diff(np.transpose(desk.points())[0]).min() > 0.004


def test_a_dense_take_is_dragged_by_its_peak_and_simplified(desk):
    times = np.linspace(0, 16, 9601)
    hill = (
        np.interp(times, [0, 1, 2, 3, 16], [0.2, 0.2, 0.6, 0.2, 0.2]) + np.sin(times * 900) / 2000
    )
    desk.call("automation.set", **GAIN, points=np.column_stack([times, hill]))
    desk.sounds({2: 0.6})
    desk.drag(desk.at(2, 0.6), desk.at(2.5, 0.9))
    desk.sounds({0.5: 0.2, 1.75: 0.55, 2.5: 0.9, 3.1: 0.2})
    assert len(desk.points()) == len(times)
    desk.button("Simplify…").click()
    desk.fill(Largest_error="2")
    expect(desk.page.locator(".toast").last).to_have_text("Simplified 9,601 points to 5.")


def test_places_are_typed_in_time_or_in_bars_of_the_tempo_map(desk):
    desk.pick("Add a tempo change")
    desk.fill(Tempo="60", From_in_bars="3")
    desk.page.get_by_role("timer").click()
    desk.page.get_by_label("Position in bars").fill("4.9")
    desk.page.keyboard.press("Enter")
    expect(desk.page.locator("dialog .fault")).to_contain_text("a beat from 1 to 4")
    desk.fill(Position_in_bars="4.2")
    desk.transport(position=9)
    expect(desk.page.get_by_role("timer")).to_have_text("0:09.00Bar 4.2")
    desk.timeline.locator(".range.loop").tap()
    desk.fill(Start_in_time="0:01.5", End_in_bars="5")
    for loop in (None, {"start": 1.5, "end": 12}, None):
        expect(desk.button("Loop")).to_have_attribute("aria-pressed", str(not loop).lower())
        desk.button("Loop").click()
        desk.transport(loop=loop)
    desk.page.mouse.click(*desk.at(3, 0.5))
    desk.plot.locator(".readout").click()
    desk.fill(Value="20 dB", At_in_bars="4")
    desk.has([*POINTS[:2], POINTS[3], [8, 1], POINTS[4]])
    desk.button("60 BPM from bar 3.1").click()
    desk.page.get_by_text("Remove this change").click()
    desk.transport(tempo_map=[{"time": 0, "tempo": 120}])


def test_keys_and_forms_edit_a_typed_range_of_one_lane(desk):
    desk.plot.focus()
    desk.pick("Type a range")
    desk.fill(Start_in_bars="2", End_in_time="4")
    desk.page.keyboard.press("Control+d")
    desk.sounds({3: 0.5, 5: 0.5})
    desk.button("Move…").click()
    desk.fill(New_start_in_bars="5")
    desk.button("Stretch…").click()
    desk.fill(Length="200")
    desk.button("Raise…").click()
    desk.fill(Amount="100")
    desk.sounds({3: 0.5, 5: 0.25, 8.1: 1, 11.9: 1, 12.1: 0.25})
    desk.page.keyboard.press("Delete")
    desk.sounds({10: 0.25})
    assert desk.notes() == NOTES


def test_notes_are_deleted_and_have_a_mode(desk):
    desk.page.touchscreen.tap(*desk.at(6.5, 1, on=desk.roll))
    expect(desk.roll).to_have_text("C5 at 0:06.000, bar 4.1")
    desk.button("Delete").tap()
    wait_until(lambda: desk.notes() == NOTES[:2])
    desk.page.mouse.dblclick(*desk.at(2.5, 0, on=desk.roll))
    wait_until(lambda: desk.notes() == [(2, 64)])
    desk.page.get_by_label("Mode of the notes of synth").select_option("read")
    wait_until(lambda: desk.call("notes.get", slot="synth")["mode"] == "read")


def test_a_new_tempo_offers_to_keep_the_piece_on_its_beats(desk):
    desk.call("transport.set_loop", start=2, end=4)
    desk.call("transport.set_loop")
    tempo = desk.page.get_by_label("Tempo", exact=True)
    for typed in ("100", "60"):
        tempo.fill(typed)
        tempo.press("Enter")
        desk.transport(tempo=int(typed))
    assert desk.points() == POINTS
    desk.button("Keep on their beats").click()
    desk.has([[2 * time, value] for time, value in POINTS])
    desk.transport(tempo=60, loop=None, loop_range={"start": 4, "end": 8})
    desk.call("history.undo")
    desk.transport(tempo=120)
    assert desk.call("rig.get")["history"]["undo"] != "Tempo"
    assert desk.points() == POINTS
    desk.pick("Add a tempo change")
    desk.fill(Tempo="240", From_in_time="2.5")
    desk.button("Keep on their beats").click()
    desk.has([*POINTS[:2], [2.5, 0.375], [2.75, 0.5], [3.25, 0.25], [9.25, 0.25]])
