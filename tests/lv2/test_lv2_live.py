"""The probe under a running audio thread."""

import asyncio

from support.faults import await_blocks, crashed, rebuilding
from support.lv2 import URI, activation_of, plugin_of, shown, type_in
from support.server import wait_until


async def test_restores_and_new_instances_overlap_neither_run_nor_work(engine, probe):
    await engine.open(offline=False, device="virtual", block=64)
    slot = await engine.add(probe.info())
    await engine.service.start()
    type_in(slot, Signal="Work", Delay=200, Level=1)
    while shown(slot, "Meter") != "10.00":
        await engine.service.mirror()
        await asyncio.sleep(0.002)
    state = await engine.service.get_state(slot.id)
    for _ in range(10):
        plugin_of(slot).set_file(f"{URI}#file", f"{probe.bundle}/answer.txt")
        plugin_of(slot).set_state(state)
        await asyncio.sleep(0.003)
    assert await engine.service.get_state(slot.id) == state
    # Only the worker's thread can pass on the latency, and only it can make the count grow.
    while not (restarting := engine.service.dispatcher.start_restarts()):
        await asyncio.sleep(0.002)
    await restarting
    while activation_of(slot).latency != 200:
        await (engine.service.dispatcher.start_restarts() or asyncio.sleep(0.002))
    engine.shared.peaks[0] = 0
    while not engine.shared.peaks[0]:
        await asyncio.sleep(0.002)


def test_a_crash_in_run_or_in_work_costs_only_its_slot(serve, probe):
    host = serve("--plugin", f"p=lv2:{URI}", "--plugin", "other=builtin:gain").client()
    host.set("p", "amount", text="4")
    for action in ("Crash Run", "Crash Work"):
        host.call("slot.get_preset", slot="p")
        with rebuilding(host):
            host.set("p", "action", text=action)
        assert wait_until(lambda: crashed(host)) == ["p"]
        host.call("slot.reload", slot="p")
        await_blocks(host)
        assert (crashed(host), host.get("p", "amount").text) == ([], "4.00")
