import subprocess

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from support.server import wait_until

LEVEL = 0.25


def decibels(value):
    return -60 + 72 * value


def test_osc_the_client_and_a_drag_each_change_what_jack_receives(jack, serve, page, tmp_path):
    song = tmp_path / "song.wav"
    tone = LEVEL * np.sin(2 * np.pi * 500 * np.arange(5 * 48000) / 48000)
    soundfile.write(song, np.column_stack([tone, tone]), 48000, "FLOAT")
    server = serve("--plugin", "amp=builtin:gain", "--input", song, device="system")

    def hears(gain):
        def measured():
            peaks = np.abs(jack.record()[:, 0]).reshape(-1, 480).max(axis=1)
            return 20 * np.log10(max(np.median(peaks), 1e-9) / LEVEL)

        return wait_until(lambda: measured() == pytest.approx(gain, abs=0.1))

    assert hears(0)

    address = ["127.0.0.1", str(server.osc_port), "/param/amp/gain"]
    subprocess.run(["oscsend", *address, "f", "0.5"], check=True)
    assert hears(decibels(0.5))

    with server.client().gesture("amp", "gain") as gesture:
        gesture.set(0.75)
    assert hears(decibels(0.75))

    page.goto(server.url)
    page.get_by_role("button", name="Engine settings").click()
    expect(page.get_by_role("dialog")).to_contain_text("and the device 2.7 ms")
    page.keyboard.press("Escape")
    slider = page.get_by_role("slider", name="Gain", exact=True)
    expect(slider).to_have_attribute("aria-valuenow", "0.75")
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + 100, steps=5)
    page.mouse.up()
    expect(slider).to_have_attribute("aria-valuenow", "0.25")
    assert hears(decibels(0.25))
