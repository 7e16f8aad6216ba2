"""A running rig is rendered for download, beside its live engine."""

import os
from pathlib import Path

import pytest
import soundfile
from playwright.sync_api import expect
from pytest import approx

from plugwire_client import ClientError
from support import probe
from support.console import opened, press
from support.engine import RATE
from support.renders import finished
from support.server import PATIENCE, wait_until


def engines(studio):
    pid = studio.server.process.pid
    return set(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def test_the_console_shows_progress_cancels_and_downloads(studio, host, browser):
    host.set_lane("p", "level", [(0, 0), (3, 0.75)])
    host.set("p", "other", 0.25)
    live = engines(studio)
    with opened(browser, studio.server) as page:
        press(page, "Render")
        expect(page.get_by_label("Keep input")).to_be_hidden()
        page.get_by_label("Format").select_option("flac")
        page.get_by_label("Length").fill("3000")
        press(page, "Render and download")
        expect(page.get_by_role("dialog")).to_contain_text("of 50:00.0", timeout=1000 * PATIENCE)
        (other,) = engines(studio) - live
        assert os.getpriority(os.PRIO_PROCESS, other) > os.nice(0)
        with pytest.raises(ClientError, match="a render is running"):
            host.call("render.start")
        press(page, "Cancel")
        wait_until(lambda: engines(studio) == live)

        page.get_by_label("Length").fill("")
        page.get_by_label("Format").select_option("wav")
        with page.expect_download(timeout=1000 * PATIENCE) as download:
            press(page, "Render and download")
        assert download.value.suggested_filename == "render.wav"
        sound = soundfile.read(download.value.path())[0]
    assert len(sound) >= 3 * RATE
    assert sound[2 * RATE] == approx([0.5, 0.25], abs=1e-6)
    assert host.call("engine.stats")["restarts"] == 0


def test_what_cannot_be_rendered_is_refused_with_its_cause(host):
    for request, cause in [({}, "no length"), ({"source": "input"}, "no kept input")]:
        with pytest.raises(ClientError, match=cause):
            host.call("render.start", **request)
    with pytest.raises(ClientError, match="discarded or replaced"):
        host.call("render.read", id=0)
    host.record()
    with pytest.raises(ClientError, match="a take is running"):
        host.call("render.start", seconds=1)


def test_a_crash_ends_only_the_render(studio, host):
    host.set_lane("p", "action", [(0, 0), (0.5, probe.action("Crash Process"))])
    host.call("render.start", seconds=1)
    assert "Probe crashed" in finished(host)["error"]
    studio.hears(0.5)
    assert host.call("engine.stats")["restarts"] == 0
