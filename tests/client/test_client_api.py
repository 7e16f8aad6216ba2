import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from plugwire_client import AsyncClient, Client, ClientError
from plugwire_schemas.methods import INVALID_PARAMS, METHOD_NOT_FOUND
from support import probe
from support.server import wait_until


def test_a_parameter_is_set_in_three_ways_and_read_by_key_or_id(host):
    host.set("a", "gain", np.float32(0.5))
    assert host.get("a", "gain").plain == pytest.approx(-24)
    host.set("a", 0, plain=-6)
    assert host.get("a", 0).value == pytest.approx(0.75)
    host.set("a", "gain", text="-42")
    assert host.get("a", "0").value == pytest.approx(0.25)
    assert [slot.name for slot in host.rig().tracks[0].slots] == ["a", "b"]


def test_mistakes_carry_the_servers_message_and_the_client_lives_on(host):
    for attempt, words, code in [
        (lambda: host.call("rig.got"), "rig.got", METHOD_NOT_FOUND),
        (lambda: host.set("a", "gain", 2), "value", INVALID_PARAMS),
        (lambda: host.set("a", "gain"), "one of value, plain and text", INVALID_PARAMS),
        (lambda: host.set("a", "gain", float("nan")), "finite", None),
    ]:
        with pytest.raises(ClientError, match=words) as caught:
            attempt()
        assert caught.value.code == code
    with pytest.raises(ClientError, match=r"gian.*gain"):
        host.get("a", "gian")
    with pytest.raises(ClientError, match=r"gian.*gain"), host.gesture("a", "gian"):
        pass
    with pytest.raises(ClientError, match=r"params\.changed"):
        host.notifications("params.change")
    assert host.call("engine.stats")["restarts"] == 0


def test_the_transport_obeys(host):
    host.locate(12.5)
    assert host.rig().transport.position == 12.5
    for command, state in [
        (host.play, "playing"),
        (host.record, "recording"),
        (host.stop, "stopped"),
    ]:
        command()
        assert host.rig().transport.state == state


def test_lanes_take_arrays_and_iterators(host):
    host.set_lane("a", "gain", np.array([[0, 0.25], [4, 0.75]]))
    host.set_mode("a", "gain", "read")
    assert host.lane("a", "gain").model_dump() == {"mode": "read", "points": [(0, 0.25), (4, 0.75)]}
    host.set_lane("a", "gain", zip([1, 2], [1, 1], strict=True), start=1, end=2)
    assert {(0, 0.25), (1, 1), (2, 1), (4, 0.75)} <= set(host.lane("a", "gain").points)


def test_a_gesture_ends_on_an_exception(host):
    with pytest.raises(KeyboardInterrupt), host.gesture("a", "gain") as knob:
        knob.set(0.25)
        held = host.get("a", "gain")
        raise KeyboardInterrupt
    assert (held.holder, held.value) == (host.name, 0.25)
    assert host.get("a", "gain").holder is None
    with pytest.raises(ClientError, match="has ended"):
        knob.set(0.5)


async def test_a_gesture_ends_when_its_task_is_cancelled(host, gain_server):
    holding = asyncio.Event()

    async def hold():
        async with client.gesture("a", "gain"):
            holding.set()
            await asyncio.Future()

    async with AsyncClient(gain_server.url, name="task") as client:
        task = asyncio.create_task(hold())
        await holding.wait()
        assert host.get("a", "gain").holder == "task"
        task.cancel()
        await asyncio.wait([task])
        assert task.cancelled()
        assert host.get("a", "gain").holder is None


def test_each_iterator_hears_another_remote_until_the_client_closes(host, gain_server):
    with Client(gain_server.url) as listener:
        feeds = [listener.notifications("params.changed", timeout=30) for _ in range(2)]
        endless = listener.notifications("component.restarted")
        host.set("b", "gain", plain=-12)
        for feed in feeds:
            changes = (change for _, params in feed for change in params.changes)
            heard = next(change for change in changes if change.plain == pytest.approx(-12))
            assert (heard.slot, heard.param, heard.origin) == ("b", 0, host.name)
        assert list(listener.notifications("component.restarted", timeout=0.01)) == []
        threading.Thread(target=listener.close).start()
        assert list(endless) == []
    with pytest.raises(ClientError, match="closed"):
        listener.rig()


def test_the_clock_is_the_servers(host):
    before = host.call("clock.get")["time"]
    now = host.now()
    after = host.call("clock.get")["time"]
    assert before - 0.05 < now < after + 0.05


def test_timed_blocks_land_on_their_samples(serve, tmp_path, probe_log):
    capture = tmp_path / "card.wav"
    server = serve("--plugin", f"p={probe.build()}:Probe", "--glide", 0, "--capture", capture)
    host = server.client()
    start = host.now() + 1
    for frame, value in [(0, 0.25), (1001, 0.75), (4803, 0.125)]:
        with host.timed(start + frame / 48000):
            host.set("p", "level", value)
            host.set("p", "other", value)
    wait_until(lambda: host.now() > start + 0.3 and host.get("p", "other").value == 0.125)
    assert server.stop() == 0
    audio, _ = soundfile.read(capture)
    level, other = ([np.argmax(side == v) for v in (0.25, 0.75, 0.125)] for side in audio.T)
    assert level == other
    assert np.diff(level) == pytest.approx([1001, 3802], abs=1)
    assert probe.violations(probe_log) == []


def test_an_exception_discards_a_timed_block_but_not_another_threads_edit(host):
    with pytest.raises(ZeroDivisionError), ThreadPoolExecutor() as pool, host.timed():
        host.set("a", "gain", 0.25)
        pool.submit(host.set, "b", "gain", 0.25).result()
        raise ZeroDivisionError
    assert [host.get(slot, "gain").plain for slot in "ab"] == pytest.approx([0, -42])


def test_a_timed_block_reports_a_refused_edit(host):
    with pytest.raises(ClientError, match="gian"), host.timed():
        host.set("a", "gain", 0.25)
        host.set("a", "gian", 0.25)
    assert host.get("a", "gain").value == 0.25
