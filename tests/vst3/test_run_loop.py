import asyncio
import socket

import pytest

from plugwire.formats.vst3 import interfaces
from plugwire.formats.vst3.context import make_context
from plugwire.formats.vst3.objects import HostObject, Reference
from plugwire.system.vst3 import FAILURES, FALSE, OK


class Callback(HostObject):
    """A plug-in's timer or event handler."""

    def __init__(self, interface, action=lambda: None):
        super().__init__([interface])
        self.action = action
        self.heard = asyncio.Queue()

    def on_timer(self):
        self.heard.put_nowait(self.action())

    def on_readable(self, fd):
        self.action()
        self.heard.put_nowait(fd)


@pytest.fixture
async def run_loop(host):
    context = make_context(host.running_plugin_code)
    with Reference(context.address, interfaces.UNKNOWN).query(interfaces.RUN_LOOP) as reference:
        yield reference
    context.close()


async def several_ticks(run_loop):
    with Callback(interfaces.TIMER_HANDLER) as clock:
        run_loop.register_timer(clock.address, 1)
        for _ in range(5):
            await clock.heard.get()
        assert run_loop.unregister_timer(clock.address) == OK


async def test_timers_repeat_under_the_hosts_guard(run_loop, host):
    await several_ticks(run_loop)
    assert host.guarded >= 5


async def test_a_timer_from_another_thread_can_unregister_itself(run_loop):
    timer = Callback(interfaces.TIMER_HANDLER, lambda: run_loop.unregister_timer(timer.address))
    await asyncio.to_thread(run_loop.register_timer, timer.address, 1)
    assert await timer.heard.get() == OK
    await several_ticks(run_loop)
    assert timer.heard.empty()
    assert run_loop.unregister_timer(timer.address) == FALSE
    assert timer.release() == 0


async def test_one_handler_watches_several_files_until_it_unregisters(run_loop):
    handler = Callback(interfaces.EVENT_HANDLER)
    handler.action = lambda: run_loop.unregister_event_handler(handler.address)
    left, right = socket.socketpair()
    with left, right:
        for end in (left, right):
            assert run_loop.register_event_handler(handler.address, end.fileno()) == OK
        left.send(b"x")
        assert await handler.heard.get() == right.fileno()
        right.send(b"x")
        await several_ticks(run_loop)
    assert handler.heard.empty()
    assert run_loop.register_event_handler(handler.address, -1) == FAILURES.invalid_argument
    assert handler.release() == 0
