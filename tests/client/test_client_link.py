"""What goes over the wire, and answers that a healthy server does not give."""

import asyncio
import json
import socket

import pytest
from websockets.asyncio.server import serve

from plugwire_client import AsyncClient, Client, ClientError
from plugwire_client._link import MAX_MESSAGE


class Peer:
    """Answers a call with its own parameters. The methods `say` and `ignore` do as they say."""

    def __init__(self):
        self.token = "secret"
        self.heard = []

    def admit(self, connection, request):
        if request.path != f"/rpc?token={self.token}":
            return connection.respond(401, "no")

    async def talk(self, connection):
        self.connection = connection
        async for text in connection:
            message = json.loads(text)
            calls = message if isinstance(message, list) else [message]
            method = calls[0]["method"]
            if method != "clock.get":
                self.heard.append([(call["method"], call["params"]) for call in calls])
            if method == "say":
                await connection.send(message["params"]["text"])
            elif method != "ignore":
                replies = [{"id": c["id"], "result": c["params"] or {"time": 7}} for c in calls]
                await connection.send(json.dumps(replies if calls is message else replies[0]))


@pytest.fixture
async def peer():
    peer = Peer()
    options = {"process_request": peer.admit, "max_size": MAX_MESSAGE}
    async with serve(peer.talk, "127.0.0.1", 0, **options) as server:
        peer.url = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield peer


@pytest.fixture
async def client(peer):
    async with AsyncClient(peer.url, token="secret") as client:
        yield client


def test_no_server_is_one_line_without_the_token():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ClientError, match=r"cannot reach .* is `plugwire serve`") as caught:
            Client(f"127.0.0.1:{unused.getsockname()[1]}", token="secret")
    assert caught.value.code is None
    assert "secret" not in str(caught.value)


async def test_a_client_that_is_not_connected_says_so(peer):
    with pytest.raises(ClientError, match="not connected"):
        await AsyncClient(peer.url).rig()


async def test_a_renewed_token_ends_the_retries(peer, client):
    notices = client.notifications("notice")
    peer.token = "renewed"
    await peer.connection.close(reason="token renewed")
    assert "token renewed" in (await anext(notices)).params.message
    for attempt in (anext(notices), client.rig(), AsyncClient(peer.url).connect()):
        with pytest.raises(ClientError, match=r"401 .* token"):
            await attempt


async def test_messages_may_be_as_large_as_the_limit(client):
    data = "x" * (MAX_MESSAGE - 100)
    assert len((await client.call("echo", data=data))["data"]) == len(data)
    with pytest.raises(ClientError, match="over 64 MB"):
        await client.call("echo", data=data + "x" * 100)


async def test_a_refusal_without_an_id_fails_its_call(client):
    refusal = json.dumps({"id": None, "error": {"code": -32600, "message": "too deep"}})
    with pytest.raises(ClientError, match="too deep"):
        await client.call("say", text=refusal)
    both = [client.call("ignore"), client.call("say", text=refusal)]
    for error in await asyncio.gather(*both, return_exceptions=True):
        assert "another that was in flight" in str(error)
    assert await client.call("echo", method=1) == {"method": 1}


async def test_another_protocol_fails_the_call(client):
    with pytest.raises(ClientError, match="not Plugwire's protocol"):
        await client.call("say", text="hello")


async def test_closing_fails_a_call_in_flight(client):
    waiting = asyncio.create_task(client.call("ignore"))
    await client.call("echo")
    await client.close()
    with pytest.raises(ClientError, match="during ignore"):
        await waiting


async def test_a_timed_block_is_one_batch_and_its_gesture_ends_after_it(peer, client):
    async with client.gesture("a", 0) as knob, client.timed(9):
        await knob.set(0.5)
        await client.call("note.on", slot="b", pitch=60)
    target = {"slot": "a", "param": 0}
    assert peer.heard == [
        [("edit.begin", target)],
        [
            ("edit.perform", target | {"at": 9, "value": 0.5}),
            ("note.on", {"slot": "b", "pitch": 60, "at": 9}),
        ],
        [("edit.end", target | {"at": 9})],
    ]


async def test_a_timed_block_leaves_other_tasks_alone(peer, client):
    outside = asyncio.create_task(client.set("outside", 0, 1))
    async with client.timed(9):
        await outside
        afterwards = asyncio.create_task(client.set("afterwards", 0, 1))
    await afterwards
    assert peer.heard == [
        [("edit.set", {"slot": slot, "param": 0, "value": 1})] for slot in ("outside", "afterwards")
    ]
