"""Rig changes on a running server. Input n is steady at (n + 1) / 10, so any click is ours."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from plugwire_client import ClientError
from support import probe
from support.engine import RATE
from support.server import wait_until
from support.studio import FAMILIES, studio

both = pytest.mark.parametrize("family", FAMILIES)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with studio(tmp_path_factory.mktemp("tracks")) as running:
        yield running


@pytest.fixture
def rig(running):
    running.clear()
    running.call("track.add", name="main", inputs=[0, 1])
    running.hears(0.1, 0.2)
    return running


@both
def test_slots_move_without_a_click_and_go_and_return_without_a_dropout(rig, family):
    rig.add(family, "a", level=0.25, latency=probe.latency(480))
    rig.add(family, "b", level=0.75)
    wait_until(lambda: rig.host.rig().audio.latency == 480)
    rig.hears(0.075)
    with rig.smoothly():
        rig.call("slot.move", slot="b", index=0)
        assert rig.layout() == {"main": ["b", "a"]}
        rig.hears(0.075, 0.15)
    with rig.smoothly(floor=0.075):
        for method, params, chain, level in [
            ("slot.remove", {"slot": "a"}, "b", 0.15),
            ("history.undo", {}, "ba", 0.075),
            ("history.redo", {}, "b", 0.15),
            ("slot.replace", {"slot": "b", "plugin": "builtin:gain"}, "b", 0.1),
            ("history.undo", {}, "b", 0.15),
            ("slot.replace", {"slot": "b", "plugin": family}, "b", 0.15),
            ("slot.set_split", {"slot": "b", "split": 32}, "b", 0.15),
            ("slot.add", {"plugin": "builtin:gain", "name": "c", "index": 0}, "cb", 0.15),
        ]:
            rig.call(method, **params)
            assert rig.layout() == {"main": list(chain)}
            rig.hears(level, 2 * level)
    assert rig.slot("b").split == 32


@both
def test_tracks_come_are_routed_and_go_while_the_others_sound(rig, family):
    rig.add(family, "a", level=0.75)
    rig.hears(0.15, 0.3)
    with rig.smoothly(floor=0.1):
        rig.call("track.add", name="aux", channels=1, inputs=[2], outputs=[1])
        rig.hears(0.15, 0.6)
    with rig.smoothly():
        rig.call("slot.move", slot="a", track="aux", index=0)
        rig.hears(0.1, 0.65)
    with rig.smoothly(floor=0.1):
        rig.call("track.move", track="aux", index=0)
        assert list(rig.layout()) == ["aux", "main"]
        rig.call("track.configure", track="aux", channels=2, inputs=[3, 2], outputs=None)
        rig.hears(0.7, 0.65)
        rig.call("track.remove", track="aux")
        rig.hears(0.1, 0.2)
        rig.call("history.undo")
        rig.hears(0.7, 0.65)


@both
def test_the_host_bypasses_a_plugin_that_cannot_without_a_click(rig, family):
    rig.add(f"{family} No Bypass", "a", level=1, latency=probe.latency(480))
    wait_until(lambda: rig.slot("a").latency == 480)
    rig.hears(0.2)
    with rig.smoothly(floor=0.1):
        for bypassed, level in [(True, 0.1), (False, 0.2)]:
            rig.call("slot.set_bypass", slot="a", bypassed=bypassed)
            rig.hears(level)
            assert (rig.slot("a").bypassed, rig.host.rig().audio.latency) == (bypassed, 480)


@both
def test_bypass_is_the_plugins_own_parameter_if_it_has_one(rig, family):
    rig.add(family, "a", level=1)
    rig.hears(0.2)
    rig.call("slot.set_bypass", slot="a", bypassed=True)
    rig.hears(0.1)
    assert rig.host.get("a", "bypass").value == 1 and rig.slot("a").bypassed


@both
def test_a_side_chain_hears_inputs_or_a_track_and_never_a_circle(rig, family):
    rig.add(family, "a", "Side Chain")
    rig.hears(0, 0)
    rig.call("slot.set_side_chain", slot="a", inputs=[3, 2])
    rig.hears(0.4, 0.3)
    rig.call("track.add", name="key", channels=1, inputs=[2], outputs=[])
    rig.add(family, "b", track="key", level=0.25)
    rig.call("slot.set_side_chain", slot="a", track="key")
    rig.hears(0.15, 0.15)
    for method, params in [
        ("slot.set_side_chain", {"slot": "b", "track": "main"}),
        ("slot.set_side_chain", {"slot": "b", "track": "key"}),
        ("slot.move", {"slot": "a", "track": "key", "index": 0}),
    ]:
        with pytest.raises(ClientError, match="circle"):
            rig.call(method, **params)
    rig.call("track.remove", track="key")
    rig.hears(0, 0)
    assert rig.slot("a").side_chain is None
    rig.call("history.undo")
    rig.hears(0.15, 0.15)


@both
def test_a_mono_plugin_feeds_both_sides_and_says_so(rig, family):
    rig.add(f"{family} Mono", "a")
    rig.hears(0.15, 0.15)
    assert "is mono" in rig.slot("a").message
    with pytest.raises(ClientError, match="no side-chain"):
        rig.call("slot.set_side_chain", slot="a", inputs=[0])


@pytest.mark.parametrize(
    ("method", "params", "cause"),
    [
        ("slot.add", {"plugin": "Absent"}, "Absent"),
        ("slot.add", {"plugin": "Probe", "name": "a"}, "already"),
        ("slot.add", {"plugin": "Probe", "track": "absent"}, "absent"),
        ("slot.add", {"plugin": "Twin Stubborn"}, "not today"),
        ("slot.replace", {"plugin": "Twin Stubborn", "slot": "a"}, "not today"),
    ],
)
def test_a_failed_change_changes_nothing(rig, method, params, cause):
    rig.add("Twin", "a", level=1)
    rig.hears(0.2)
    before = rig.host.rig()
    with rig.smoothly(floor=0.2):
        with pytest.raises(ClientError, match=cause):
            rig.call(method, **params)
        rig.hears(0.2)
    after = rig.host.rig()
    assert (after.tracks, after.history) == (before.tracks, before.history)
    rig.host.set("a", "level", 0.25)
    rig.hears(0.05)


def test_routes_beyond_the_open_channels_name_the_cure(rig):
    notices = rig.host.notifications("notice", timeout=30)
    rig.call("track.add", name="rear", outputs=[6, 7])
    assert "start with --channels 8" in next(notices)[1].message
    rig.call("track.configure", track="main", inputs=[0, 5])
    assert "--input device --channels 6" in next(notices)[1].message


def test_two_clients_change_and_undo_at_once_and_lose_nothing(rig):
    def add(host):
        for number in range(6):
            host.call("slot.add", plugin="builtin:gain", name=f"kept{number}", index=0)

    def waver(host):
        for _ in range(4):
            host.call("track.add")
            host.call("history.undo")

    def count():
        layout = rig.layout()
        return len(layout) - 1 + len(layout["main"])

    with rig.smoothly(floor=0.1), ThreadPoolExecutor() as pool:
        for job in [pool.submit(work, rig.server.client()) for work in (add, waver)]:
            job.result()
        rig.hears(0.1, 0.2)
    for left in range(6, 0, -1):
        assert count() == left
        rig.call("history.undo")
    assert rig.layout() == {"main": []}


def test_tracks_and_side_chains_stay_aligned_as_latencies_change(tmp_path):
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (RATE, 1))
    with studio(tmp_path, "--channels", 4, audio=noise) as rig:
        rig.clear()
        for output, name in enumerate(["Probe", "Twin", "keyed", "dry"]):
            rig.call("track.add", name=name, channels=1, inputs=[0], outputs=[output])
        for family in FAMILIES:
            rig.add(family, family.lower(), track=family)
        rig.add("Probe", "keyed", "Side Chain", track="keyed", latency=probe.latency(64))
        rig.call("slot.set_side_chain", slot="keyed", track="Twin")

        def aligned():
            heard = rig.next()
            return heard.std() > 0.2 and np.allclose(heard, heard[:, 3:], atol=1e-6)

        for slot, frames, total in [("twin", 480, 544), ("probe", 5000, 5000), ("probe", 0, 544)]:
            rig.host.set(slot, "latency", probe.latency(frames))
            wait_until(lambda total=total: rig.host.rig().audio.latency == total)
            wait_until(aligned)


def test_a_sine_has_no_click_as_latency_comes_moves_and_goes(tmp_path):
    # 480 samples are half its period, so a delay that jumped would invert it.
    sine = 0.5 * np.sin(2 * np.pi * 50 * np.arange(RATE) / RATE)
    with studio(tmp_path, audio=sine) as rig:
        rig.call("track.add", name="other", inputs=[0], outputs=[1])
        rig.call("track.configure", track="main", outputs=[0])
        for family in FAMILIES:
            name = family.lower()
            rig.add(f"{family} No Bypass", name, level=0.25)
            wait_until(lambda: np.allclose(rig.next().max(axis=0), [0.25, 0.5], atol=1e-3))
            with rig.smoothly(slope=2 * np.pi * 50 / RATE):
                rig.host.set(name, "latency", probe.latency(480))
                wait_until(lambda: rig.host.rig().audio.latency == 480)
                for method, params in [
                    ("slot.set_bypass", {"bypassed": True}),
                    ("slot.set_bypass", {"bypassed": False}),
                    ("slot.set_side_chain", {"track": "other"}),
                    ("slot.set_side_chain", {}),
                    ("slot.move", {"track": "other", "index": 0}),
                    ("slot.remove", {}),
                ]:
                    rig.call(method, slot=name, **params)
                    assert rig.next().std(axis=0).min() > 0.1
