"""Plugwire as a client of a JACK server."""

import subprocess
from types import SimpleNamespace

import numpy as np

from plugwire.engine.audio import jack_patch
from support import probe
from support.faults import kill_engine
from support.server import wait_until


def ours(jack):
    """Our audio ports, each with its peers."""
    ports = jack.connections().items()
    return {name.partition(":")[2]: peers for name, peers in ports if name.startswith("plugwire:")}


def await_patch(jack, patch):
    wait_until(lambda: ours(jack) == patch, interval=0.05)


def test_it_has_all_its_ports_and_their_patch_lasts(serve, jack):
    flags = ("--channels", 3, "--input", "device")
    server = serve("--plugin", f"p={probe.build()}", *flags, device=None)
    host = server.client()
    patch = {"in_3": [], "out_3": []}
    for n in (1, 2):
        patch |= {f"in_{n}": [f"system:capture_{n}"], f"out_{n}": [f"system:playback_{n}"]}
    assert ours(jack) == patch

    def metronome():
        return subprocess.Popen(["jack_metro", "-n", "click", "-b", "60"])

    with metronome() as other:
        wait_until(lambda: "click:60_bpm" in jack.connections(), interval=0.05)
        wait_until(lambda: not jack.run("jack_connect", "click:60_bpm", "plugwire:in_3").returncode)
        jack.run("jack_disconnect", "plugwire:out_2", "system:playback_2")
        patch |= {"in_3": ["click:60_bpm"], "out_2": []}
        host.set("p", "level", 0.25)
        assert np.allclose(jack.record(ports=["plugwire:out_1"])[-1000:], 0.25, atol=1e-4)
        kill_engine(server, host)
        await_patch(jack, patch)
        host.call("engine.configure", block=64)
        await_patch(jack, patch)
        other.terminate()
    await_patch(jack, patch | {"in_3": []})
    with metronome() as other:
        await_patch(jack, patch)
        other.terminate()


def test_with_no_connect_it_connects_nothing_and_follows_the_period(serve, jack):
    host = serve("--plugin", "builtin:gain", "--no-connect", device=None).client()
    assert ours(jack) == {"out_1": [], "out_2": []}
    jack.run("jack_connect", "plugwire:out_1", "system:playback_2")
    jack.run("jack_bufsize", "64")
    wait_until(lambda: host.rig().audio.block == 64)
    await_patch(jack, {"out_1": ["system:playback_2"], "out_2": []})


def test_a_client_that_comes_back_gets_time_to_connect_itself():
    there, made = {"rec:in"}, []
    port = SimpleNamespace(shortname="out_1", connections=[], connect=made.append)
    client = SimpleNamespace(
        inports=[],
        outports=[port],
        get_port_by_name=lambda name: {each: each for each in there}[name],
        set_port_registration_callback=lambda *_, **__: None,
    )
    keeper = jack_patch.PatchKeeper(client, KeyError, {"out_1": ("rec:in",)})
    keeper.keep()
    assert made == ["rec:in"]
    there.clear()
    keeper.keep()
    there.add("rec:in")
    for _ in range(jack_patch._LOOKS_BEFORE_RECONNECTING):
        assert keeper.keep() == {"out_1": ("rec:in",)}
    assert len(made) == 1
    keeper.keep()
    assert len(made) == 2
