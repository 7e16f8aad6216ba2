"""The rig outlives its sound card, and goes back to it."""

import signal

import numpy as np
import soundfile

from support import probe
from support.faults import await_blocks, crashed, kill_engine
from support.server import wait_until


def await_device(host, name):
    wait_until(lambda: host.rig().audio.device == name, interval=0.05)
    await_blocks(host)


def test_sound_follows_jack_as_it_comes_and_goes(serve, jack, tmp_path):
    jack.stop()
    args = ("--plugin-path", probe.build().parent, "--plugin", "p=Probe")
    server = serve(*args, "--capture", tmp_path / "out.wav", device=None)
    host = server.client()
    assert host.rig().audio.device == "virtual"
    jack.start(block=512)
    await_device(host, "system")
    host.record()
    host.set("p", "other", 0.5)

    jack.stop()
    await_device(host, "virtual")
    assert "'system' is gone" in server.errors
    assert "'system' is gone" in wait_until(lambda: host.rig().problems)[0].message
    host.set("p", "level", 0.25)
    jack.start(rate=44100, block=1024)
    await_device(host, "system")
    assert np.allclose(jack.record()[-1000:], [0.25, 0.5], atol=1e-4)
    rig = host.rig()
    assert rig.problems == []
    assert (rig.audio.rate, rig.transport.state, crashed(host)) == (44100, "recording", [])

    jack.stop(signal.SIGKILL)
    await_device(host, "virtual")
    assert crashed(host) == []
    assert server.stop() == 0
    rates = [soundfile.info(tmp_path / name).samplerate for name in ("out.wav", "out-2.wav")]
    assert rates == [48000, 44100]


def test_a_refusal_of_real_time_priority_is_one_line(serve):
    unprivileged = ["prlimit", "--rtprio=0", "unshare", "--user"]
    server = serve("--plugin", "builtin:gain", prefix=unprivileged)
    kill_engine(server, server.client())
    assert server.errors.count("Real-time priority was refused") == 1
