import asyncio
from contextlib import suppress

import pytest

from plugwire_client import AsyncClient, ClientError


class Cable:
    """A TCP relay that can be pulled out, or go dead without a word."""

    def __init__(self, port):
        self.port, self.writers = port, []
        self.plugged = self.carrying = True

    async def join(self, reader, writer):
        if self.plugged:
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.port)
            self.writers += [writer, far_writer]
            await asyncio.gather(self.carry(reader, far_writer), self.carry(far_reader, writer))
        writer.close()

    async def carry(self, reader, writer):
        with suppress(ConnectionError):
            while data := await reader.read(65536):
                if self.carrying:
                    writer.write(data)
        writer.close()

    def pull(self):
        self.plugged = False
        for writer in self.writers:
            writer.transport.abort()


@pytest.fixture
async def cable(gain_server):
    cable = Cable(gain_server.port)
    async with await asyncio.start_server(cable.join, "127.0.0.1", 0) as relay:
        cable.url = f"127.0.0.1:{relay.sockets[0].getsockname()[1]}"
        yield cable
        cable.pull()


async def test_a_listener_is_told_what_it_missed(host, cable):
    async with AsyncClient(cable.url) as client:
        feed = client.notifications()
        cable.pull()
        async for method, params in feed:
            if method == "notice" and "reconnecting" in params.message:
                break
        host.set("a", "gain", 0.25)
        host.locate(3)
        cable.plugged = True
        rig, values, transport = [await anext(feed) for _ in range(3)]
    assert rig.method == "rig.changed"
    assert {(c.slot, c.param): c.value for c in values.params.changes}["a", 0] == 0.25
    assert transport.params.position == 3


async def test_a_gesture_is_taken_up_again(host, cable):
    async with AsyncClient(cable.url, name="fader") as client:
        notices = client.notifications("notice")
        async with client.gesture("a", "gain") as knob:
            cable.pull()
            await anext(notices)
            cable.plugged = True
            await knob.set(0.25)
            held = host.get("a", "gain")
            assert (held.holder, held.value) == (client.name, 0.25)
            assert client.name.startswith("fader")
        assert host.get("a", "gain").holder is None


async def test_a_dead_link_fails_the_call_in_flight_and_the_next_says_nothing_was_sent(cable):
    async with AsyncClient(cable.url, timeout=3) as client:
        cable.carrying = cable.plugged = False
        with pytest.raises(ClientError, match=r"during transport\.stop, which may or may not"):
            await client.stop()
        with pytest.raises(ClientError, match="nothing was sent"):
            await client.stop()


async def test_without_reconnect_a_loss_is_final(cable):
    async with AsyncClient(cable.url, reconnect=False) as client:
        feed = client.notifications("rig.changed")
        cable.pull()
        for attempt in (anext(feed), client.rig()):
            with pytest.raises(ClientError, match="lost the connection"):
                await attempt


def test_a_blocking_client_outlives_its_server(serve):
    first = serve("--plugin", "old=builtin:gain")
    client = first.client()
    changes = client.notifications("rig.changed", timeout=60)
    first.process.terminate()
    first.process.wait()
    serve("--plugin", "new=builtin:gain", "--port", first.port)
    assert next(changes).method == "rig.changed"
    assert client.get("new", "gain").plain == pytest.approx(0)
