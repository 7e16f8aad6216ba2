"""The console's piano."""

import json

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from support.server import Server, wait_until
from support.tone import fit_sine


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "one=builtin:synth", "--plugin", "two=builtin:synth") as server:
        yield server


class Keys:
    """A page that shows the piano, and the note calls that it has sent."""

    def __init__(self, console, server):
        self.calls = []
        self.page = console(server, has_touch=True, before=self._overhear)
        self.page.get_by_role("tab", name="Keys").click()
        self._input = self.page.context.new_cdp_session(self.page)

    def _overhear(self, page):
        page.on(
            "websocket", lambda s: s.on("framesent", lambda m: self.calls.append(json.loads(m)))
        )

    def params(self, method):
        self.page.evaluate("0")  # Lets Playwright deliver its events.
        return [call["params"] for call in self.calls if call["method"] == method]

    def sounds(self, *pitches):
        def held():
            on, off = (
                [(p["slot"], p["pitch"]) for p in self.params(f"note.{m}")] for m in ("on", "off")
            )
            return sorted({key[1] for key in on if on.count(key) > off.count(key)})

        return wait_until(lambda: held() == list(pitches))

    def at(self, name, depth=0.8, role="button"):
        box = (
            self.page.locator("pw-keyboard").get_by_role(role, name=name, exact=True).bounding_box()
        )
        return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] * depth}

    def touch(self, kind, *points):
        fingers = [point | {"id": index} for index, point in enumerate(points)]
        self._input.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})


@pytest.fixture
def keys(console, server):
    return Keys(console, server)


def test_fingers_play_chords_and_slides_and_a_cancel_ends_them(keys):
    low = keys.at("C4", 0.1)
    keys.touch("touchStart", low, keys.at("E4", 0.95))
    assert keys.sounds(60, 64)
    velocities = {note["pitch"]: note["velocity"] for note in keys.params("note.on")}
    assert velocities == pytest.approx({60: 0.25, 64: 1}, abs=0.02)
    keys.touch("touchMove", low, keys.at("F sharp 4"))
    assert keys.sounds(60, 66)
    keys.touch("touchCancel")
    assert keys.sounds()

    keys.touch("touchStart", keys.at("Pitch bend", 0.5, "slider"))
    keys.touch("touchMove", keys.at("Pitch bend", 0.1, "slider"))
    wait_until(lambda: keys.params("note.control"))
    keys.touch("touchEnd")
    wait_until(lambda: keys.params("note.control")[-1]["value"] == 0.5)
    assert keys.params("note.control")[0]["value"] == pytest.approx(0.9, abs=0.02)


def test_no_note_hangs_on_a_change_of_octave_slot_or_focus(keys):
    page = keys.page
    page.keyboard.down("a")
    page.keyboard.press("x")
    page.keyboard.down("s")
    assert keys.sounds(60, 74)
    page.keyboard.up("a")
    assert keys.sounds(74)
    page.get_by_role("combobox", name="Instrument").select_option("two")
    assert keys.sounds()

    page.get_by_role("button", name="Sustain", exact=True).click()
    page.get_by_role("button", name="C5", exact=True).press("ArrowRight")
    page.keyboard.down("Enter")
    assert keys.sounds(73)
    page.evaluate("dispatchEvent(new Event('blur'))")
    assert keys.sounds()
    wait_until(lambda: len(keys.params("note.control")) == 2)
    assert [(c["slot"], c["value"]) for c in keys.params("note.control")] == [
        ("two", 1),
        ("two", 0),
    ]


def test_a_key_is_heard_in_the_capture_and_then_the_empty_rack_explains(console, serve, tmp_path):
    server = serve("--plugin", "s=builtin:synth", "--capture", tmp_path / "out.wav")
    client, keys = server.client(), Keys(console, server)
    for param, text in {"wave": "Sine", "detune": "0", "sustain": "100"}.items():
        client.call("edit.set", slot="s", param=param, text=text)
    keys.page.keyboard.down("h")
    expect(keys.page.locator("pw-meters .peak")).to_contain_text(".")
    blocks = client.call("engine.stats")["blocks"]
    wait_until(lambda: client.call("engine.stats")["blocks"] > blocks + 150)
    client.call("slot.remove", slot="s")
    expect(keys.page.get_by_text("Nothing here takes notes")).to_be_visible()
    server.stop()
    samples, rate = soundfile.read(tmp_path / "out.wav")
    start = np.argmax(np.abs(samples[:, 0]) > 0.001)
    assert fit_sine(samples[start : start + 12000, 0], rate)[0] == pytest.approx(440, abs=1)
