"""A PipeWire desktop, through its ALSA plug-in and through its libjack."""

import json
import signal

import numpy as np
import pytest
import soundfile

from support.faults import await_blocks, kill_engine
from support.pipewire import private_pipewire
from support.server import run, wait_until

GAIN = ("--plugin", "builtin:gain")


@pytest.fixture
def pipewire():
    with private_pipewire() as server:
        yield server


@pytest.fixture(params=["alsa", "jack"])
def env(request, pipewire):
    return pipewire.env if request.param == "alsa" else pipewire.jack_env


def tone():
    soundfile.write("tone.wav", 0.5 * np.sin(2 * np.pi * 440 * np.arange(48000) / 48000), 48000)
    return "--input", "tone.wav"


def pitch(pipewire, sink, rate=48000):
    heard = pipewire.hear(sink, 0.2, rate)[:, 0]
    return np.abs(np.fft.rfft(heard)).argmax() * rate / len(heard)


def await_links(pipewire, *links):
    wait_until(lambda: pipewire.links() == set(links), interval=0.1)


def test_it_plays_on_the_sink_and_hears_the_source_never_a_monitor(pipewire, env, serve):
    listed = json.loads(run("devices", "--json", env=env).stdout)
    rows = {each["name"]: (each["outputs"], each["rate"], each["default"]) for each in listed}
    assert (rows["Speakers"], rows["Headphones"]) == ((2, 48000, True), (2, 48000, False))
    server = serve(*GAIN, "--input", "device", device=None, env=env)
    audio = server.client().rig().audio
    assert (audio.device, audio.input_device, audio.rate) == ("Speakers", "Microphone", 48000)
    assert audio.device_latency > 0
    usual = ("microphone", "plugwire"), ("plugwire", "speakers")
    await_links(pipewire, *usual)
    kill_engine(server, server.client())
    await_links(pipewire, *usual)

    pipewire.remove("Microphone")
    wait_until(lambda: all(to != "plugwire" for _, to in pipewire.links()), interval=0.1)
    pipewire.add("Microphone", "Audio/Source/Virtual")
    await_links(pipewire, *usual)


def test_a_sink_and_a_monitor_are_picked_by_name(pipewire, env, serve):
    serve(*GAIN, "--input-device", "monitor of speakers", device="headph", env=env)
    await_links(pipewire, ("speakers", "plugwire"), ("plugwire", "headphones"))


def test_a_sink_that_is_missing_at_the_start_is_waited_for(pipewire, serve):
    server = serve(*GAIN, *tone(), device="USB", env=pipewire.env)
    host = server.client()
    assert "no device named 'USB'; the devices are 'Speakers'" in server.errors
    assert "Waiting for the device 'USB'" in wait_until(lambda: host.rig().problems)[0].message
    pipewire.add("USB", "Audio/Sink")
    await_links(pipewire, ("plugwire", "usb"))
    wait_until(lambda: pitch(pipewire, "USB") == 440)
    wait_until(lambda: not host.rig().problems)


def test_a_change_of_rate_is_followed(pipewire, serve):
    host = serve(*GAIN, *tone(), device=None, env=pipewire.jack_env).client()
    pipewire.run("pw-metadata", "-n", "settings", 0, "clock.force-rate", 44100)
    wait_until(lambda: host.rig().audio.rate == 44100)
    wait_until(lambda: pitch(pipewire, "Speakers", 44100) == 440)


def test_a_pause_costs_no_rebuild_and_its_death_fills_no_log(pipewire, env, serve, user_folders):
    host = serve(*GAIN, *tone(), device=None, env=env).client()
    pipewire.daemon.send_signal(signal.SIGSTOP)
    wait_until(lambda: any("paused" in problem.message for problem in host.rig().problems))
    host.call("slot.add", plugin="builtin:gain", name="meanwhile")
    pipewire.daemon.send_signal(signal.SIGCONT)
    wait_until(lambda: not host.rig().problems)
    wait_until(lambda: pitch(pipewire, "Speakers") == 440)
    assert host.call("engine.stats")["restarts"] == 0

    pipewire.stop()
    wait_until(lambda: host.rig().audio.device == "virtual")
    await_blocks(host)
    assert sum(log.stat().st_size for log in user_folders.rglob("*.log*")) < 300_000
    pipewire.start()
    wait_until(lambda: pitch(pipewire, "Speakers") == 440)
