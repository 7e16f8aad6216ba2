"""The binding against the Probe, which must find no host rule broken in any test."""

import asyncio
import ctypes
import dataclasses
import math

import pytest

from plugwire.errors import PlugwireError
from plugwire.formats.vst3.discovery import describe
from plugwire.formats.vst3.plugin import load
from plugwire.hosting import (
    INFINITE_TAIL,
    ParameterFlags,
    ParameterGroup,
    RestartFlags,
    Setup,
    State,
)
from support import probe

STEREO = Setup(48000, 128, 2)
LEVEL_GESTURE = [
    ("begin_edit", probe.LEVEL),
    ("perform_edit", probe.LEVEL, 0.75),
    ("end_edit", probe.LEVEL),
]


def info_of(name, variant="v1"):
    return next(info for info in describe(probe.build(variant)) if info.name == name)


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


def widths(buses):
    return [bus.channels for bus in buses if bus.main]


def test_only_audio_classes_are_listed(log):
    assert {info.name: info.class_id for info in describe(probe.build())} == probe.CLASS_IDS


@pytest.mark.parametrize("name", probe.CLASS_IDS)
async def test_every_kind_goes_through_its_life_cycle(start, name):
    plugin = start(name)
    activation = plugin.activate(STEREO)
    assert activation.takes_notes == (name == "Probe Synth")
    assert activation.tail == (INFINITE_TAIL if name == "Probe Generator" else 0)
    assert bool(plugin.parameters()) == bool(plugin.groups()) == (name != "Probe Bare")
    plugin.set_state(plugin.get_state())


async def test_two_parts_are_called_in_the_documented_order(start, log):
    plugin = start("Probe Split")
    plugin.activate(Setup(44100, 64, 2, offline=True))
    plugin.close()
    calls = probe.calls(log, "Probe Split")
    assert "setupProcessing rate=44100 block=64 mode=offline" in calls
    assert [call.split()[0] for call in calls] == [
        *("initialize", "connect", "notify", "getState", "setupProcessing"),
        *("setBusArrangements", "setupProcessing"),
        *["activateBus"] * 4,
        *("getProcessContextRequirements", "setActive", "setProcessing"),
        *("setProcessing", "setActive", "disconnect", "terminate"),
    ]
    assert probe.calls(log)[-1] == "Module exit"


@pytest.mark.parametrize(
    ("name", "channels", "inputs", "outputs"),
    [
        *(("Probe", width, [width], [width]) for width in (1, 2, 3, 6, 8)),
        ("Probe", 12, [2], [2]),
        ("Probe Mono", 2, [1], [1]),
        ("Probe Widener", 1, [1], [2]),
        ("Probe Widener", 2, [1], [2]),
        ("Probe Synth", 1, [], [2]),
    ],
)
async def test_widths_are_negotiated(start, name, channels, inputs, outputs):
    activation = start(name).activate(Setup(48000, 128, channels))
    assert (widths(activation.inputs), widths(activation.outputs)) == (inputs, outputs)


async def test_the_addresses_in_an_activation_are_the_process_call(start):
    activation = start().activate(STEREO)
    process = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)
    empty_flush = ctypes.create_string_buffer(80)
    assert process(activation.process_address)(activation.instance_address, empty_flush) == 0


async def test_the_side_chain_is_on_only_while_it_is_fed(start, log):
    plugin = start()
    for fed in (False, True, False):
        plugin.activate(dataclasses.replace(STEREO, side_chain=fed))
    calls = probe.calls(log, "Probe")
    assert [call[-1] for call in calls if "activateBus audio in 1" in call] == ["0", "1", "0"]
    assert "activateBus audio out 1 1" not in calls


async def test_messages_carry_changes_to_the_processor(start, host):
    plugin = start("Probe Split")
    assert plugin.activate(STEREO).latency == 0
    plugin.set_value(probe.LATENCY, probe.latency(480))
    plugin.set_value(probe.ACTION, probe.action("io"))
    assert host.calls == [
        ("restart", RestartFlags.LATENCY_CHANGED),
        ("restart", RestartFlags.IO_CHANGED),
    ]
    activation = plugin.activate(STEREO)
    assert (activation.latency, widths(activation.outputs)) == (480, [1])


async def test_the_run_loop_outlives_the_instance_that_opened_it(start, host, other_host):
    first, second = start("Probe Split", host=other_host), start("Probe Split")
    first.close()
    second.set_value(probe.ACTION, probe.action("run loop edit"))
    await until(lambda: host.calls)
    assert host.calls == LEVEL_GESTURE
    assert host.guarded and not other_host.guarded


async def test_a_restart_may_come_from_another_thread(start, host):
    start().set_value(probe.ACTION, probe.action("other thread"))
    await until(lambda: host.calls)
    assert host.calls == [("restart", RestartFlags.PARAM_VALUES_CHANGED)]


async def test_parameters_and_units_are_described(start):
    plugin = start()
    found = {each.id: each for each in plugin.parameters()}
    assert found[probe.OTHER].title == "Other"
    assert found[probe.HIDDEN].flags == ParameterFlags.IS_HIDDEN | ParameterFlags.IS_READ_ONLY
    assert (found[probe.GAIN].units, found[probe.STEPS].step_count) == ("dB", 3)
    assert plugin.groups()[:3] == [
        ParameterGroup(0, -1, "Root", ("Init", "Quiet", "Loud")),
        ParameterGroup(1, 0, "Curves"),
        ParameterGroup(2, 1, "Shape"),
    ]
    assert (plugin.to_text(probe.STEPS, 1), plugin.from_text(probe.STEPS, "four")) == ("Four", 1)
    assert (plugin.to_plain(probe.GAIN, 0.25), plugin.from_plain(probe.GAIN, -20)) == (-20, 0.25)


@pytest.mark.parametrize(("sent", "kept"), [(0.3, 0.3), (7, 1), (-1, 0), (math.nan, 0)])
async def test_a_manual_parameter_is_set_in_range_and_inside_a_host_edit(start, sent, kept):
    plugin = start()
    plugin.set_value(probe.MANUAL, sent)
    assert plugin.get_value(probe.MANUAL) == kept


async def test_midi_controllers_map_to_parameters(start):
    keys = [(channel, number) for channel in range(16) for number in range(130)]
    assert start("Probe Synth").midi_map() == {key: probe.midi_controller(*key) for key in keys}
    assert start().midi_map() == {}


@pytest.mark.parametrize("name", ["Probe", "Probe Split"])
async def test_state_moves_between_instances(start, name):
    source, target = start(name), start(name)
    source.set_value(probe.ACTION, probe.action("values"))
    state = source.get_state()
    target.activate(STEREO)
    target.set_state(state)
    assert state.controller and target.get_state() == state
    assert target.get_value(probe.LEVEL) == 0.75


async def test_a_refused_state_is_an_error_and_changes_nothing(start):
    plugin = start()
    before = plugin.get_state()
    with pytest.raises(PlugwireError, match="Probe refused to load the state"):
        plugin.set_state(State(start(variant="v2").get_state().component))
    assert plugin.get_state() == before


async def test_a_new_version_remaps_its_ids(start, host):
    newer = start(variant="v2")
    newer.set_state(start().get_state())
    assert host.calls == [("restart", RestartFlags.PARAM_ID_MAPPING_CHANGED)]
    assert newer.remap(probe.CLASS_ID, probe.LEVEL) == probe.OTHER
    assert newer.remap(probe.CLASS_ID, probe.ANGLE) is None
    assert newer.remap("builtin:gain", probe.LEVEL) is None


@pytest.mark.parametrize("variant", ["successor-json", "successor-class"])
async def test_a_successor_names_what_it_replaces(start, variant):
    assert info_of("Probe Successor", variant).replaces == (probe.CLASS_ID,)
    assert start("Probe Successor", variant).remap(probe.CLASS_ID, probe.LEVEL) == 100


async def test_a_load_that_fails_half_way_is_undone(log, host, monkeypatch):
    def refuse(*arguments):
        raise PlugwireError("no buses")

    monkeypatch.setattr("plugwire.formats.vst3.plugin.Buses", refuse)
    with pytest.raises(PlugwireError, match="no buses"):
        load(info_of("Probe Split"), host)
    for part in ("Probe Split", "Probe Split Controller"):
        assert probe.calls(log, part)[-1].startswith("terminate")
    assert probe.calls(log)[-1] == "Module exit"
