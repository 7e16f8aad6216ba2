"""The transport and the timeline, in one server that every test resets."""

import json
import zipfile

import pytest
from playwright.sync_api import expect

from plugwire.remote.rpc.files import LARGEST_FILE
from plugwire_schemas.limits import MAX_MESSAGE
from support.console import opened
from support.server import Server, wait_until
from support.timeline import GAIN, INK, Desk

POINTS = [[2, 0.25], [6, 0.75], [10, 0.25], [16, 0.5]]


@pytest.fixture(scope="module")
def shared(browser, tmp_path_factory):
    rig = tmp_path_factory.mktemp("timeline") / "rig.plugwire"
    with (
        Server(rig, "--plugin", "builtin:gain", "--plugin", "builtin:filter") as server,
        opened(browser, server, has_touch=True) as page,
    ):
        yield page, server.client().call


@pytest.fixture
def desk(shared):
    desk = Desk(*shared)
    for method in ("stop", "set_loop", "set_punch"):
        desk.call(f"transport.{method}")
    desk.call("transport.locate", position=0)
    desk.call("transport.set_tempo", tempo=120, numerator=4, denominator=4)
    desk.call("automation.set_mode", **GAIN, mode="touch")
    desk.call("automation.clear", **GAIN)
    desk.page.evaluate("import('./core/rig.js').then(({rig}) => rig.select(null))")
    expect(desk.plot).to_have_count(0)
    desk.call("automation.set", **GAIN, points=POINTS)
    desk.drawn()
    desk.view("(view.show(0, 16), document.activeElement.blur())")
    return desk


def test_keys_work_the_transport_unless_a_button_or_field_wants_them(desk):
    keys = desk.page.keyboard
    desk.button("Loop").click()
    keys.press("Space")
    desk.transport(state="playing", loop={"start": 0, "end": 8})
    desk.button("Record").focus()
    expect(desk.button("Stop")).to_be_visible()
    keys.press("Space")
    expect(desk.button("Record")).to_have_attribute("aria-pressed", "true")
    keys.press("r")
    desk.transport(state="playing")
    desk.button("Stop").click()
    keys.press("Home")
    desk.transport(state="stopped", position=0)
    desk.page.get_by_label("Time signature").fill("")
    keys.type("7 / 8\n")
    desk.page.get_by_label("Tempo", exact=True).fill("90.5")
    keys.press("Enter")
    desk.transport(state="stopped", tempo=90.5, numerator=7, denominator=8)


def test_a_take_shows_as_it_is_written_and_replays_after_stop(desk):
    desk.call("automation.clear", **GAIN)
    desk.call("edit.set", **GAIN, plain=0)
    desk.call("transport.locate", position=1)
    knob = desk.page.locator("pw-rack").get_by_role("slider", name="Gain", exact=True)
    desk.button("Record").click()
    expect(desk.button("Stop")).to_be_visible()
    box = knob.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    desk.page.mouse.move(x, y)
    desk.page.mouse.down()
    desk.page.mouse.move(x, y + 60, steps=6)
    desk.drawn("--record")
    desk.page.mouse.up()
    desk.button("Stop").click()
    wait_until(lambda: desk.call("transport.get")["position"] == pytest.approx(1, abs=0.05))
    desk.drawn()
    (_, first), *_, (_, last) = desk.points()
    assert last < first - 0.1
    value = desk.page.locator("pw-timeline .value").first
    expect(value).to_have_text("0.00 dB")
    desk.button("Play").click()
    expect(value).to_contain_text("-")


def test_each_mouse_edit_is_one_undo_step_with_no_stray_points(desk):
    desk.drag(desk.at(6, 0.75), desk.at(8, 1))
    moved = [POINTS[0], [8, 1], *POINTS[2:]]
    desk.has(moved)
    desk.page.mouse.dblclick(*desk.at(1, 0.9))
    desk.has([[1, 0.9], *moved])
    desk.page.mouse.dblclick(*desk.at(16, 0.5))
    desk.has([[1, 0.9], *moved[:-1]])
    for _ in range(3):
        desk.call("history.undo")
    assert desk.points() == POINTS
    desk.transport(position=0)


def test_keys_edit_a_stepped_lane_in_steps(desk):
    mode = {"slot": "filter", "param": "mode"}
    desk.call("automation.set", **mode, points=[[1, 0], [4, 1], [4, 0], [9, 1]])
    plot = desk.page.get_by_role("application", name="Points of filter Mode")
    wait_until(lambda: plot.locator("canvas").evaluate(INK, "--lane"))
    for key in ("Enter", "ArrowRight", "Shift+ArrowRight"):
        plot.press(key)
    desk.has([[0, 0], [1.25, 0], [4, 1], [4, 0], [9, 1]], **mode)
    plot.press("Delete")
    desk.has([[0, 0], [4, 1], [4, 0], [9, 1]], **mode)
    desk.button("Clear the lane of filter Mode").click()
    expect(plot).to_have_count(0)


def test_a_finger_drags_a_point_and_two_zoom(desk):
    session = desk.page.context.new_cdp_session(desk.page)

    def swipe(*moments):
        for kind, spots in zip(("Start", "Move", "End"), (*moments, []), strict=True):
            touches = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(spots)]
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )

    swipe([desk.at(10, 0.25)], [desk.at(12, 0.75)])
    edited = [*POINTS[:2], [12, 0.75], POINTS[3]]
    desk.has(edited)
    swipe([desk.at(6, 0.75), desk.at(8)], [desk.at(5), desk.at(9)])
    wait_until(lambda: desk.view("view.span") == pytest.approx(8, rel=0.05))
    desk.has(edited)


def test_zoom_locate_and_follow(desk):
    desk.page.mouse.click(*desk.at(4, on=desk.page.get_by_role("slider", name="Playhead")))
    expect(desk.page.get_by_role("timer")).to_have_text("0:04.00Bar 3.1")
    desk.page.mouse.wheel(0, -300)
    wait_until(lambda: desk.view("view.span") == 8)
    desk.button("Zoom in").click()
    assert desk.view("view.span") == 4
    desk.call("transport.locate", position=100)
    wait_until(lambda: desk.view("view.shows(100)"))
    desk.button("Zoom to fit").click()
    assert desk.view("[view.start, view.span]") == [0, 16]


@pytest.mark.parametrize("name", ["loop", "punch"])
def test_ranges_are_drawn_dragged_and_stepped(desk, name):
    desk.call(f"transport.set_{name}", start=0, end=1)
    edge = desk.page.get_by_role("slider", name=f"{name} end")
    expect(edge).to_have_attribute("aria-valuenow", "1.000")
    strip = desk.timeline.locator(f".range.{name}")
    for start, end, result in [(4, 8, (4, 8)), (6, 7, (5, 9)), (9, 12, (5, 12))]:
        desk.drag(desk.at(start, on=strip), desk.at(end, on=strip))
        desk.transport(**{name: {"start": result[0], "end": result[1]}})
    edge.press("ArrowLeft")
    desk.transport(**{name: {"start": 5, "end": 11.75}})


def test_modes_go_both_ways(desk):
    mode = desk.page.get_by_label("Automation mode of gain Gain")
    mode.select_option("latch")
    wait_until(lambda: desk.call("automation.get", **GAIN)["mode"] == "latch")
    desk.call("automation.set_mode", **GAIN, mode="read")
    expect(mode).to_have_value("read")


def test_exported_lanes_import_again(desk, tmp_path):
    for name in ("CSV", "JSON", "DAWproject"):
        desk.button("Import or export").click()
        with desk.page.expect_download() as download:
            desk.page.get_by_text(f"Export {name}").click()
        download.value.save_as(tmp_path / name)
    assert json.loads((tmp_path / "JSON").read_text())
    assert zipfile.is_zipfile(tmp_path / "DAWproject")
    desk.call("automation.clear", **GAIN)
    desk.button("Import or export").click()
    with desk.page.expect_file_chooser() as chooser:
        desk.page.get_by_text("Import CSV, JSON or MIDI").click()
    chooser.value.set_files(tmp_path / "CSV")
    desk.has(POINTS)


def test_notes_go_to_a_midi_file_and_back(desk, tmp_path):
    note = {"start": 1, "duration": 0.5, "pitch": 60, "velocity": 1, "channel": 0}
    desk.call("slot.add", plugin="builtin:synth")
    desk.call("notes.set", slot="synth", notes=[note])
    desk.button("Import or export").click()
    with desk.page.expect_download() as download:
        desk.page.get_by_text("Export MIDI").click()
    download.value.save_as(tmp_path / "take.mid")
    desk.call("notes.set", slot="synth", notes=[])
    desk.button("Import or export").click()
    with desk.page.expect_file_chooser() as chooser:
        desk.page.get_by_text("Import CSV, JSON or MIDI").click()
    chooser.value.set_files(tmp_path / "take.mid")
    expect(desk.page.get_by_text("Imported 1 note.")).to_be_visible()
    assert desk.call("notes.get", slot="synth")["notes"] == [note]
    desk.call("slot.remove", slot="synth")


def test_a_point_reads_in_its_parameters_own_units(desk):
    cutoff = {"slot": "filter", "param": "cutoff"}
    desk.call("edit.set", **cutoff, plain=1000)
    parameters = desk.call("rig.get")["tracks"][0]["slots"][1]["parameters"]
    value = next(each["value"] for each in parameters if each["key"] == "cutoff")
    desk.call("automation.set", **cutoff, points=[[0, value], [4, 1]])
    plot = desk.page.get_by_role("application", name="Points of filter Cutoff")
    wait_until(lambda: plot.locator("canvas").evaluate(INK, "--lane"))
    plot.press("ArrowRight")
    expect(plot).to_have_text("Point 1 of 2: 1000 Hz at 0:00.000, bar 1.1")
    plot.press("ArrowRight")
    expect(plot).to_have_text("Point 2 of 2: 20000 Hz at 0:04.000, bar 3.1")
    desk.call("automation.clear", **cutoff)


def test_a_file_that_no_message_can_hold_is_refused_in_words(desk, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_MESSAGE)
    desk.button("Import or export").click()
    with desk.page.expect_file_chooser() as chooser:
        desk.page.get_by_text("Import CSV, JSON or MIDI").click()
    chooser.value.set_files(file.name)
    expect(desk.page.locator(".toast.error")).to_contain_text(f"over {LARGEST_FILE >> 20} MB")
