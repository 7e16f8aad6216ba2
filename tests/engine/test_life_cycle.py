import numpy as np
import pytest
from numpy.testing import assert_array_equal

from plugwire.builtin import BUILTINS
from plugwire.engine.ipc.messages import Faulted, PluginEdited, Restarted, Rewired
from plugwire.errors import PlugwireError
from support import probe
from support.engine import probe_info, python_info, track
from support.probe import ACTION, LATENCY, LEVEL, OTHER, PROGRAM, SIGNAL

ACTIVATION = ["setupProcessing", "getProcessContextRequirements", "setActive", "setProcessing"]
DEACTIVATION = ["setProcessing", "setActive"]
THROUGH = {SIGNAL: probe.signal("through")}


def methods(log, name):
    names = [call.split()[0] for call in probe.calls(log, name)]
    return [name for name in names if name not in ("activateBus", "notify", "process")]


async def attend(engine):
    """One of the main thread's regular rounds."""
    await engine.service.mirror()
    if restarting := engine.service.dispatcher.start_restarts():
        await restarting


@pytest.mark.parametrize(
    ("name", "greeting", "farewell"),
    [
        ("Probe", ["setComponentHandler", "getState", "setComponentState"], "setComponentHandler"),
        ("Probe Split", ["connect", "getState"], "disconnect"),
    ],
)
async def test_calls_come_in_the_documented_order(engine, log, name, greeting, farewell):
    await engine.add(probe_info(name))
    engine.render(300)
    await engine.arrange()
    assert methods(log, name) == [
        *("initialize", *greeting, "setupProcessing", "setBusArrangements", *ACTIVATION),
        *(*DEACTIVATION, farewell, "terminate"),
    ]
    assert probe.calls(log)[-1] == "Module exit"


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("name", probe.CLASS_IDS)
async def test_every_kind_of_plugin_runs_and_is_closed_with_the_engine(engine, log, name, channels):
    await engine.add(probe_info(name), channels=channels)
    expected = 0 if name == "Probe Synth" else 0.5
    assert_array_equal(engine.render(300)[:, 0], expected)
    engine.service.close()
    assert probe.calls(log)[-1] == "Module exit"


async def test_a_slot_that_was_never_placed_is_discarded(engine, log):
    slot = await engine.load(probe_info())
    await engine.service.discard(slot.id)
    assert methods(log, "Probe")[-1] == "terminate"
    with pytest.raises(PlugwireError, match="unloaded"):
        await engine.service.get_state(slot.id)


async def test_long_requests_are_cut_to_the_declared_block(engine, tmp_path):
    source = """
    class P(Processor):
        def process(self, block):
            block.output[:] = block.frames
    """
    await engine.open(block=100)
    await engine.add(python_info(tmp_path, source))
    assert_array_equal(engine.render(257, [250, 7])[:, 0], [100] * 200 + [50] * 50 + [7] * 7)


async def test_denormals_are_flushed_for_plugins_and_not_for_the_caller(engine):
    await engine.add(probe_info(), THROUGH | {LEVEL: 0.25})
    smallest = np.finfo(np.float32).smallest_normal
    rendered = engine.render(np.array([[smallest, 2 * smallest]]))
    assert_array_equal(rendered, [[0, smallest]])
    assert smallest / np.float32(2) > 0


@pytest.mark.parametrize("name", ["Probe", "Probe Split"])
async def test_state_carries_values_to_a_new_instance_before_any_audio(engine, name):
    first = await engine.add(probe_info(name), {LEVEL: 0.125, OTHER: 0.75})
    state = await engine.service.get_state(first.id)
    await engine.arrange(track(await engine.load(probe_info(name), state=state)))
    assert_array_equal(engine.render(200), [[0.125, 0.75]] * 200)


async def test_a_state_is_restored_over_an_edit(engine):
    slot = await engine.add(probe_info("Probe Split"), {LEVEL: 0.125})
    state = await engine.service.get_state(slot.id)
    slot.set(LEVEL, 1.0)
    engine.render(128)
    await engine.service.set_state(slot.id, state)
    assert_array_equal(engine.render(128)[:, 0], 0.125)
    slot.set(LEVEL, 1.0, glide=7)
    assert_array_equal(engine.render(7)[:, 0], np.arange(2, 9) / 8)


async def test_edits_glide_from_the_values_that_a_program_set(engine):
    slot = await engine.add(probe_info())
    slot.set(PROGRAM, 0.5)
    engine.render(128)
    await attend(engine)
    slot.set(LEVEL, 1.0, at=130, glide=7)
    assert_array_equal(engine.render(9)[:, 0], np.r_[1, 1:9] / 8)


@pytest.mark.parametrize("name", ["Probe", "Probe Split"])
async def test_a_new_latency_restarts_the_plugin(engine, name):
    slot = await engine.add(probe_info(name), THROUGH)
    slot.set(LATENCY, probe.latency(480))
    engine.render(128)
    await attend(engine)
    assert engine.emitted(Rewired)[-1].latency == 480
    engine.render(2000)
    assert_array_equal(engine.render(np.eye(1000, 2))[:, 0], np.arange(1000) == 480)


@pytest.mark.parametrize("action", ["values", "two flags", "other thread"])
async def test_values_that_the_plugin_changed_are_adopted(engine, action):
    slot = await engine.add(probe_info())
    slot.set(ACTION, probe.action(action))
    engine.render(128)
    while not engine.emitted(Restarted):
        await attend(engine)
    slot.set(LEVEL, 1.0, glide=4)
    assert_array_equal(engine.render(4)[:, 0], np.arange(13, 17) / 16)


@pytest.mark.parametrize("action", ["titles", "bus titles", "io", "midi assignment"])
async def test_a_restart_is_passed_on_and_the_sound_goes_on(engine, action):
    slot = await engine.add(probe_info("Probe Split"))
    slot.set(ACTION, probe.action(action))
    engine.render(128)
    await attend(engine)
    [restart], wiring = engine.emitted(Restarted), engine.emitted(Rewired)[-1].slots[slot.id]
    assert not restart.reload
    assert (wiring.outputs[0].channels == 1) == (action == "io")
    assert wiring.outputs[0].name.startswith("Renamed") == (action == "bus titles")
    if action == "titles":
        assert restart.report.parameters[0].info.title == "Loudness"
    assert engine.render(1000)[-1, 0] == 0.5


async def test_a_group_of_edits_by_the_plugin_is_one_event(engine):
    slot = await engine.add(probe_info())
    slot.set(ACTION, probe.action("group edit"))
    engine.render(128)
    await attend(engine)
    [event] = engine.emitted(PluginEdited)
    performed = [(edit.param, edit.value) for edit in event.edits if edit.phase == "perform"]
    assert performed == [(LEVEL, 0.75), (OTHER, 0.25)]


async def test_nan_is_muted_and_reported_once(engine):
    await engine.add(probe_info(), {SIGNAL: probe.signal("nan")})
    for _ in range(2):
        assert_array_equal(engine.render(128), 0)
        await attend(engine)
    assert [fault.stopped for fault in engine.emitted(Faulted)] == [False]


async def test_a_processor_that_raises_is_reported_and_passed_by(engine, tmp_path):
    source = """
    class P(Processor):
        def process(self, block):
            raise ValueError("out of cheese")
    """
    await engine.add(python_info(tmp_path, source))
    assert_array_equal(engine.render(np.ones((300, 2))), 1)
    await attend(engine)
    [fault] = engine.emitted(Faulted)
    assert fault.stopped and "out of cheese" in fault.message


async def test_the_builtin_gain_takes_text(engine):
    slot = await engine.add(BUILTINS["builtin:gain"])
    slot.set("Gain", await engine.service.from_text(slot.id, slot.find("Gain").info.id, "-20 dB"))
    assert engine.render(np.ones((300, 2))) == pytest.approx(0.1)
