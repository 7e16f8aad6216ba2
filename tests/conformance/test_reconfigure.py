"""Rate and block size changes on a running server."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from plugwire_client import ClientError
from support import probe
from support.server import wait_until
from support.studio import FAMILIES, studio


def test_the_transport_lanes_and_gestures_survive_a_new_rate(tmp_path):
    with studio(tmp_path, audio=None, capture=False) as rig:
        host = rig.server.client(name="hand")
        for family in FAMILIES:
            rig.add(family, family.lower())
            host.set_lane(family.lower(), "level", [(0, 0), (100, 1)])
        rig.call("transport.set_loop", start=40, end=60)
        host.locate(50)
        with host.gesture("probe", "other") as knob:
            knob.set(0.25)
            rig.call("engine.configure", rate=96000, block=512)
            now = host.rig()
            assert (now.audio.rate, now.audio.block, now.transport.position) == (96000, 512, 50)
            other = host.get("probe", "other")
            assert (other.value, other.holder) == (0.25, "hand")
            knob.set(0.75)
        wait_until(lambda: host.get("probe", "other").value == 0.75)
        for family in FAMILIES:
            assert host.get(family.lower(), "level").value == pytest.approx(0.5)
        calls = [call.split()[0] for call in probe.calls(tmp_path / "log", "Probe")]
        steps = [c for c in calls if c in ("setProcessing", "setActive", "setupProcessing")]
        assert steps[-5:] == [*steps[-2:][::-1], "setupProcessing", "setActive", "setProcessing"]

        host.locate(59.9)
        host.play()
        rig.call("engine.configure", rate=22050)
        wait_until(lambda: 40 <= host.rig().transport.position < 55)
        wait_until(lambda: 0.4 <= host.get("twin", "level").value < 0.55)


def test_what_is_sent_during_a_change_of_rate_lands(tmp_path):
    with studio(tmp_path, audio=None, capture=False) as rig, ThreadPoolExecutor() as pool:
        rig.add("Probe", "probe")
        other = rig.server.client()
        for rate in (8000, 96000, 44100):
            change, count = pool.submit(other.call, "engine.configure", rate=rate), 0
            while not count or not change.done():
                count += 1
                rig.host.set("probe", "level", 1 / count)
                rig.host.locate(count)
            change.result()
            assert rig.host.rig().transport.position == count
            wait_until(lambda n=count: rig.host.get("probe", "level").value == 1 / n)


def test_a_capture_takes_a_new_block_size_and_keeps_its_rate_and_channels(tmp_path):
    with studio(tmp_path, "--channels", 4) as rig:
        rig.clear()
        rig.call("track.add", channels=4, inputs=[0, 1, 2, 3])
        for family in FAMILIES:
            rig.add(family, family.lower(), level=0.25)
        rig.hears(0.025, 0.05, 0.075, 0.1)
        with rig.smoothly():
            rig.call("engine.configure", block=100)
            with pytest.raises(ClientError, match="--capture"):
                rig.call("engine.configure", rate=44100)
            rig.hears(0.025, 0.05, 0.075, 0.1)


def test_a_rate_that_jack_refuses_leaves_the_audio_running(tmp_path, jack):
    with studio(tmp_path, "--input", "device", audio=None, capture=False, device=None) as rig:
        rig.add("Probe", "probe", "Curves", level=0.25)
        with pytest.raises(ClientError, match="its own rate is 48000"):
            rig.call("engine.configure", rate=44100)
        assert rig.host.rig().audio.rate == 48000
        assert np.allclose(jack.record()[-1000:, 0], 0.25, atol=1e-4)
