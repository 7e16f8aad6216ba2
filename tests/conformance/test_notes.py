"""Notes and the process context, from a client to the captured samples."""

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
    with studio(tmp_path_factory.mktemp("notes"), audio=None) as running:
        yield running


@pytest.fixture
def rig(running):
    running.clear()
    return running


def synth(rig, family):
    rig.add(f"{family} Synth", "synth", "Notes")
    rig.hears(0)


@both
def test_notes_land_inside_a_block_on_their_samples(rig, family):
    synth(rig, family)
    mark, start = rig.mark(), rig.host.now() + 0.2
    with rig.host.timed():
        rig.call("note.on", slot="synth", pitch=60, velocity=0.5, at=start)
        rig.call("note.on", slot="synth", pitch=64, velocity=0.25, at=start + 37 / RATE)
        rig.call("note.off", slot="synth", pitch=60, at=start + 100 / RATE)
    rig.hears(0.25)
    heard = rig.since(mark)[:, 0]
    assert ((heard == 0.5).sum(), (heard == 0.75).sum()) == (37, 63)


@both
def test_no_note_hangs(rig, family):
    synth(rig, family)
    rig.call("note.on", slot="synth", pitch=40, velocity=0.5)
    rig.call("note.on", slot="synth", pitch=40, velocity=0.125)
    guest = rig.server.client()
    guest.call("note.on", slot="synth", pitch=60, velocity=0.25, channel=3)
    rig.hears(0.375)
    guest.call("note.on", slot="synth", pitch=61, at=guest.now() + 0.1)
    guest.close()
    rig.call("note.on", slot="synth", pitch=62, at=rig.host.now() + 0.1)
    rig.call("note.off", slot="synth", pitch=62)
    rig.next(RATE // 4)
    rig.hears(0.125)
    rig.call("track.add", name="other")
    rig.call("slot.move", slot="synth", track="other", index=0)
    rig.hears(0.125)
    rig.call("note.on", slot="synth", pitch=40, velocity=0)
    rig.hears(0)


@both
def test_a_note_that_ends_during_a_change_of_block_size_does_not_hang(rig, family):
    synth(rig, family)
    block, start = 384 - rig.host.rig().audio.block, rig.host.now() + 0.24
    rig.call("note.on", slot="synth", pitch=60, at=start)
    rig.call("note.off", slot="synth", pitch=60, at=start + 0.02)
    rig.call("engine.configure", block=block)
    rig.next(RATE // 3)
    rig.hears(0)


def test_pressure_reaches_a_note(rig):
    synth(rig, "Twin")
    rig.call("note.on", slot="synth", pitch=60)
    rig.call("note.pressure", slot="synth", pitch=60, velocity=0.5)
    rig.hears(0.5)


def test_a_pedal_is_lifted_when_its_player_leaves(rig):
    synth(rig, "Probe")
    guest = rig.server.client()
    guest.call("note.control", slot="synth", controller=64, value=1, channel=2)
    rig.hears(0, probe.extra_weight(probe.midi_controller(2, 64)))
    guest.close()
    rig.hears(0, 0)


@both
def test_the_context_has_the_tempo_the_signature_and_the_position(rig, family):
    rig.add(family, "fx", "Tempo")
    rig.call("transport.set_tempo", tempo=90, numerator=7, denominator=8)
    rig.hears(90, 708)
    rig.host.set("fx", "signal", probe.signal("Position"))
    rig.host.locate(2)
    rig.hears(2 * RATE, 3)
    rig.host.play()
    wait_until(lambda: (np.diff(rig.next()[:, 0]) == 1).all())
    rig.host.stop()
    position = rig.host.rig().transport.position
    rig.hears(position * RATE, position * 1.5)
    with pytest.raises(ClientError, match="takes no notes"):
        rig.call("note.on", slot="fx", pitch=60)
