"""Takes keep what a JACK client plays into ZamComp, and renders and replays null against them."""

import signal
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from plugwire_client import ClientError
from support import probe
from support.console import opened, press
from support.engine import RATE
from support.jack import private_jack
from support.renders import rendered
from support.server import Server, run, wait_until

NULL_DB = -100
START, RULER_FRAMES = 4321, 2**23
PUNCH = START + 7001, START + 12345
GAP = 12 * RATE - 2000, 12 * RATE + 6000


def position(host):
    return round(host.call("transport.get")["position"] * RATE)


def roll(host, frames):
    goal = position(host) + frames
    wait_until(lambda: position(host) > goal)


def heard(capture, start, end):
    """The last run of the transport over those positions. The second output tells them."""

    def last_run():
        frames = soundfile.read(capture)[0]
        positions = np.rint(frames[:, 1] * RULER_FRAMES)
        at = np.flatnonzero(positions == start)[-1]
        whole = np.array_equal(positions[at : at + end - start], np.arange(start, end))
        return [frames[at : at + end - start, 0]] if whole else None

    return wait_until(last_run)[0]


def null(sound, again):
    assert np.abs(sound).max() > 0.05
    return 20 * np.log10(max(np.abs(sound - again).max(), 1e-20) / np.abs(sound).max())


def build(host):
    host.call("track.configure", track="main", channels=1, inputs=[0], outputs=[0])
    host.set("comp", "threshold", 0.6)
    host.call("track.add", name="ruler", inputs=[], outputs=[0, 1])
    host.call("slot.add", plugin="Probe", track="ruler", name="ruler")
    host.set_lane("ruler", "level", [(0, 0)])
    host.set_lane("ruler", "other", [(0, 0), (RULER_FRAMES / RATE, 1)])


def first_take(host, plug):
    """The tone comes in after the start, so that ZamComp begins at rest, as in a render."""
    host.locate(START / RATE)
    host.record()
    plug()
    for step in range(20):
        host.call("edit.perform", slot="comp", param="makeup", value=step / 50)
        roll(host, 800)
    end = position(host)
    host.stop()
    return end


@pytest.fixture(scope="module")
def session(tmp_path_factory, browser):
    """All that happens live. The tests look at what it left."""
    folder = tmp_path_factory.mktemp("kept")
    rig, capture, it = folder / "a.plugwire", folder / "live.wav", SimpleNamespace()
    it.env = {"XDG_DATA_HOME": folder / "data"}
    it.rig, it.flags = rig, [rig, "--plugin-path", probe.build().parent]
    flags = [*it.flags, "--plugin", "comp=ZamComp", "--input", "device", "--capture", capture]
    with (
        private_jack() as jack,
        Server(*flags, "--keep-input", env=jack.env | it.env, device=None) as server,
        jack.tone() as plug,
    ):
        host = server.client()
        build(host)
        it.end = end = first_take(host, plug)
        it.take = heard(capture, START + 1, end)
        it.span = host.rig().kept_input
        it.render = rendered(host, seconds=end / RATE)[START + 1 :, 0]
        it.dry = rendered(host, source="input")

        host.call("history.undo")
        it.undone = host.rig().kept_input, host.get("comp", "makeup").has_lane
        host.call("history.redo")

        plug(out=True)
        host.call("slot.reload", slot="comp")
        host.locate(0)
        host.play()
        wait_until(lambda: position(host) > end)
        host.stop()
        it.replay = heard(capture, START + 1, end)

        plug()
        host.call("slot.set_bypass", slot="comp", bypassed=True)
        host.call("transport.set_punch", start=PUNCH[0] / RATE, end=PUNCH[1] / RATE)
        for _ in range(2):
            host.locate(0)
            host.record()
            wait_until(lambda: position(host) > end)
            host.stop()
        it.punched = heard(capture, START + 1000, end)
        with opened(browser, server) as page:
            press(page, "Render")
            expect(page.get_by_label("Keep input")).to_be_checked()
            with page.expect_download() as download:
                press(page, "Download input")
            it.punched_dry = soundfile.read(download.value.path())[0]

        name = host.call("files.list")["files"][0]["name"]
        with pytest.raises(ClientError, match="kept input"):
            host.call("files.remove", name=name)
        host.call("input.clear")
        it.cleared = host.rig().kept_input
        host.call("history.undo")

        for start in (15, 12):
            host.call("transport.set_punch", start=start, end=start + 0.1)
            host.locate(start - 0.1)
            host.record()
            roll(host, RATE // 4)
            host.stop()
        it.in_a_gap = heard(capture, *GAP), rendered(host, source="input")[slice(*GAP), 0]

        host.call("transport.set_punch", end=None)
        host.locate(10)
        host.record()
        roll(host, RATE)
        it.killed_at = position(host)
        it.last_take = heard(capture, 10 * RATE + 1, it.killed_at)
        server.stop(signal.SIGKILL)
    return it


def test_a_render_and_a_replay_null_against_the_take(session):
    assert null(session.take, session.render) < NULL_DB
    assert null(session.take, session.replay) < NULL_DB


def test_the_input_is_dry_and_lined_up(session):
    assert session.span.start == START / RATE
    assert session.span.end >= session.end / RATE
    assert not session.dry[:START].any()
    assert not session.dry[:, 1].any()
    assert np.abs(session.dry[:, 0]).max() == pytest.approx(0.2)
    onset = np.flatnonzero(np.abs(session.take) > 1e-6)[0] + START + 1
    assert np.flatnonzero(np.abs(session.dry[:, 0]) > 1e-6)[0] == onset


def test_undo_takes_the_input_back_with_the_lanes(session):
    assert session.undone == (None, False)
    assert session.cleared is None


def test_a_punch_is_kept_as_it_was_heard_and_spares_the_rest(session):
    dry, end = session.punched_dry[:, 0], session.end
    assert null(session.punched, dry[START + 1000 : end]) < NULL_DB
    assert np.array_equal(dry[: PUNCH[0]], session.dry[: PUNCH[0], 0])
    assert np.array_equal(dry[PUNCH[1] + 480 : end], session.dry[PUNCH[1] + 480 : end, 0])
    assert np.abs(np.diff(dry[PUNCH[0] : PUNCH[1] + 480])).max() < 0.01


def test_a_punch_between_two_takes_fades_as_it_was_heard(session):
    assert null(*session.in_a_gap) < NULL_DB


def test_a_take_outlives_a_kill_and_the_commands_use_it(session, tmp_path):
    for command in (["render", *session.flags, "--seconds", 11], ["export", session.rig]):
        done = run(*command, "--output", tmp_path / "a.wav", env=session.env)
        assert (done.returncode, done.stderr) == (0, "")
        sound = soundfile.read(tmp_path / "a.wav")[0][10 * RATE + 1 :, 0]
        assert null(session.last_take[: RATE // 2], sound[: RATE // 2]) < NULL_DB
