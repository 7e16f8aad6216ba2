"""Plug-ins from Debian's packages."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from plugwire._core import lib

from plugwire import library
from plugwire.formats.lv2 import discovery
from plugwire.formats.vst3.discovery import describe
from support.engine import Engine
from support.lv2 import INSTALLED, activation_of, installed, note, plugin_of, shown, type_in

NOISE = (np.random.default_rng(1).standard_normal((4096, 2)) / 10).astype(np.float32)
MDA = "http://drobilla.net/plugins/mda/"
X42 = "http://gareus.org/oss/lv2/"
SWH = "http://plugin.org.uk/swh-plugins/"
PLUGINS = [
    *(("mda", MDA + name) for name in ("Ambience", "Bandisto", "Delay", "DubDelay", "Dynamics")),
    *(("mda", MDA + name) for name in ("Leslie", "Overdrive", "DX10", "EPiano", "JX10", "Piano")),
    *(("fomp", f"http://drobilla.net/plugins/fomp/{name}") for name in ("mvclpf1", "reverb")),
    *((f"{name}-swh", SWH + name) for name in ("amp", "lowpass_iir", "plate", "svf")),
    *((name, f"urn:zamaudio:{name}") for name in ("ZamComp", "ZamGate", "ZaMaximX2", "ZamVerb")),
    *((f"eg-{name}", f"http://lv2plug.in/plugins/eg-{name}") for name in ("amp", "midigate")),
    *(("darc", f"{X42}darc#stereo"), ("dpl", f"{X42}dpl#stereo"), ("fil4", f"{X42}fil4#stereo")),
    *(
        ("balance", f"{X42}balance"),
        ("nodelay", f"{X42}nodelay"),
        ("meters", f"{X42}meters#VUmono"),
    ),
]


@pytest.mark.parametrize(("bundle", "uri"), PLUGINS, ids=[uri.split("/")[-1] for _, uri in PLUGINS])
async def test_a_plugin_sounds_the_same_from_its_state(bundle, uri):
    async def play(state=None, values=()):
        async with Engine.opened(block=128) as engine:
            slot = await engine.add(installed(bundle, uri), values, state=state)
            saved = await engine.service.get_state(slot.id)
            note(slot, 60)
            return engine.render(NOISE), saved, slot

    *_, slot = await play()
    knobs = [p for p in slot.parameters if p.info.flags == 1 and not p.info.step_count][:2]
    _, state, _ = await play(values={p.info.id: 0.25 + p.reading.value / 2 for p in knobs})
    (first, again, _), (second, *_) = await play(state), await play(state)
    assert again == state
    assert np.abs(first).max() > 1e-4
    assert np.array_equal(first, second)


@pytest.mark.parametrize("split", [0, 32])
@pytest.mark.parametrize(
    ("name", "title", "plains"),
    [("ZamEQ2", "Boost/Cut 1", (-12, 9)), ("ZamComp", "Threshold", (-40, -25))],
)
async def test_zams_two_builds_null_under_a_lane(name, title, plains, split):
    async def play(info):
        async with Engine.opened(block=128) as engine:
            slot = await engine.add(info, split=split, channels=1)
            low, high = (plugin_of(slot).from_plain(slot.find(title).info.id, p) for p in plains)
            await slot.set_lane(title, [(0, low), (1000, low), (1000, high), (3000, low)])
            slot.send(lib.PW_MODE, title, length=lib.PW_READ)
            engine.send(lib.PW_PLAY)
            return engine.render(NOISE)[:, 0]

    lv2 = await play(installed(name, f"urn:zamaudio:{name}"))
    vst3 = await play(describe(Path(f"/usr/lib/vst3/{name}.vst3"))[0])
    assert np.abs(lv2 - NOISE[:, 0]).max() > 0.01
    assert np.abs(lv2 - vst3).max() < 1e-6


async def test_a_synths_presets_are_programs(engine):
    slot = await engine.add(installed("mda", f"{MDA}JX10"))
    before = await engine.service.get_state(slot.id)
    type_in(slot, Program="Echo Pad [SA]")
    engine.render(128)
    assert await engine.service.get_state(slot.id) != before
    assert shown(slot, "Program") == "Echo Pad [SA]"


async def test_whole_blocks_are_asked_for_by_the_list(engine):
    slot = await engine.add(installed("ZamVerb", "urn:zamaudio:ZamVerb"))
    assert activation_of(slot).needs_whole_blocks


@pytest.mark.parametrize("name", ["reverb", "reverb_amb"])
async def test_fomps_reverbs_may_start_with_their_equalizer_in_use(engine, name):
    slot = await engine.add(installed("fomp", f"http://drobilla.net/plugins/fomp/{name}"))
    type_in(slot, **{"F1-gain": "-6"})
    assert np.abs(engine.render(NOISE)[-1024:]).max() > 0.01


def sound_in_library(samples):
    library.folder().mkdir(parents=True)
    soundfile.write(path := library.folder() / "sound.wav", samples, 48000, "FLOAT")
    return str(path)


async def test_x42s_convolver_renders_with_its_file_from_a_state(tmp_path):
    info = installed("zeroconvo", f"{X42}zeroconvolv#CfgMono")
    response = np.zeros(600)
    response[[0, 500]] = 0.5, -0.25
    async with Engine.opened(block=128) as engine:
        slot = await engine.add(info, channels=1)
        file_id = plugin_of(slot).files()[0].id
        await engine.service.set_file(slot.id, file_id, sound_in_library(response))
        state = await engine.service.get_state(slot.id)
    assert str(library.folder()).encode() not in state.component
    soundfile.write(tmp_path / "in.wav", NOISE[:, 0], 48000, "FLOAT")
    async with Engine.opened(block=128, input_file=tmp_path / "in.wav") as engine:
        await engine.add(info, channels=1, state=state)
        heard = await engine.render_file(tmp_path / "out.wav", subtype="FLOAT")
    assert heard[:4096, 0] == pytest.approx(np.convolve(NOISE[:, 0], response)[:4096], abs=1e-5)


async def test_the_example_sampler_plays_its_file(engine):
    if not discovery.is_bundle(INSTALLED / "eg-sampler.lv2"):
        assert discovery.is_bundle(INSTALLED / "eg-amp.lv2"), "install lv2-examples"
        pytest.skip("lv2-examples has no sampler after Debian 12")
    slot = await engine.add(installed("eg-sampler", "http://lv2plug.in/plugins/eg-sampler"))
    (sample,) = plugin_of(slot).files()
    assert sample.path.endswith("click.wav")
    await engine.service.set_file(slot.id, sample.id, sound_in_library(NOISE[:1000, 0]))
    type_in(slot, Gain="-20 dB")
    engine.render(1024)
    note(slot, 60)
    assert engine.render(999)[:, 0] == pytest.approx(NOISE[:999, 0] / 10, abs=1e-6)
