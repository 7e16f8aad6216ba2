"""A mono plug-in as two linked copies. Input n is steady at (n + 1) / 10."""

import numpy as np
import pytest
import soundfile

from plugwire_client import ClientError
from support import probe
from support.engine import RATE
from support.server import wait_until
from support.studio import FAMILIES, studio


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with studio(tmp_path_factory.mktemp("dual")) as running:
        yield running


@pytest.fixture
def rig(running):
    running.clear()
    running.call("track.add", name="main", inputs=[0, 1])
    return running


@pytest.mark.parametrize("family", FAMILIES)
def test_each_side_gets_every_change_and_keeps_its_own_sound(rig, family):
    rig.add(f"{family} Mono", "a", level=0.25)
    rig.hears(0.075, 0.075)
    quiet = rig.call("slot.get_preset", slot="a")["data"]
    with rig.smoothly(floor=0.05):
        rig.call("slot.set_dual_mono", slot="a", dual_mono=True)
        rig.hears(0.05, 0.1)
    assert (rig.slot("a").dual_mono, rig.slot("a").message) == (True, None)
    rig.host.set("a", "level", 1)
    rig.host.set("a", "latency", probe.latency(480))
    wait_until(lambda: rig.slot("a").latency == 480)
    rig.hears(0.2, 0.4)
    rig.call("slot.set_preset", slot="a", data=quiet)
    rig.hears(0.05, 0.1)

    rig.call("track.configure", track="main", channels=1)
    rig.host.set("a", "level", 0.5)
    rig.hears(0.15, 0.15)
    rig.call("history.undo")
    rig.hears(0.1, 0.2)
    rig.call("history.undo")
    rig.hears(0.15, 0.15)
    assert not rig.slot("a").dual_mono


def test_a_stereo_plugin_is_refused(rig):
    rig.add("Probe", "a")
    with pytest.raises(ClientError, match="not a mono effect"):
        rig.call("slot.set_dual_mono", slot="a", dual_mono=True)


def test_a_stored_pair_of_zamcomps_sounds_as_one_on_each_side(serve, plugwire, tmp_path):
    noise = np.random.default_rng(1).uniform(-1, 1, (RATE // 4, 2)) * [0.9, 0.05]
    server = serve(rig := tmp_path / "a.plugwire", "--plugin", "comp=ZamComp")
    host = server.client()
    host.call("slot.set_dual_mono", slot="comp", dual_mono=True)
    host.call("slot.set_program", slot="comp", program="PoppySnare")
    host.call("slot.set_whole_blocks", slot="comp", whole_blocks=True)
    host.set_lane("comp", "makeup", [(0, 0), (0.25, 0.3)])
    assert server.stop() == 0

    def render(audio):
        soundfile.write(source := tmp_path / "in.wav", audio, RATE, "FLOAT")
        done = plugwire("render", rig, "--input", source, "--output", tmp_path / "out.wav")
        assert done.returncode == 0, done.stderr
        return soundfile.read(tmp_path / "out.wav")[0]

    pair = render(noise)
    assert np.array_equal(pair, render(noise[:, ::-1])[:, ::-1])
    gains = pair.std(axis=0) / noise.std(axis=0)
    assert gains[0] < 0.5 * gains[1]


def test_blocks_divide_jacks_period(serve, jack):
    jack.stop()
    jack.start(block=64)
    assert serve("--plugin", "builtin:gain", device=None).client().rig().audio.block == 64
