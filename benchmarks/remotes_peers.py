"""The baselines' servers, each run as a process of its own that prints its port."""

import asyncio
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import BaseModel
from pythonosc.dispatcher import Dispatcher
from pythonosc.osc_server import BlockingOSCUDPServer
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed

_ANY_PORT = ("127.0.0.1", 0)
OSC_ADDRESS = "/param/p/level"


class Edit(BaseModel):
    slot: str
    param: str
    value: float


class Call(BaseModel):
    jsonrpc: str
    method: str
    params: Edit
    id: int | None = None


class Reply(BaseModel):
    jsonrpc: str = "2.0"
    id: int
    result: None = None


async def _echo(socket: ServerConnection) -> None:
    try:
        async for message in socket:
            if (call := Call.model_validate_json(message)).id is not None:
                await socket.send(Reply(id=call.id).model_dump_json())
    except ConnectionClosed:
        pass


async def _serve_websockets() -> None:
    async with serve(_echo, *_ANY_PORT, compression=None) as server:
        print(server.sockets[0].getsockname()[1], flush=True)
        await server.serve_forever()


def _serve_osc() -> None:
    """With one address, since its dispatcher slows down with each further one."""
    values = {OSC_ADDRESS: 0.0}

    def set_or_answer(address: str, value: float | None = None) -> tuple[str, float] | None:
        if value is None:
            return address, values[address]
        values[address] = value
        return None

    dispatcher = Dispatcher()
    dispatcher.map(OSC_ADDRESS, set_or_answer)
    with BlockingOSCUDPServer(_ANY_PORT, dispatcher) as server:
        print(server.server_address[1], flush=True)
        server.serve_forever()


@contextmanager
def peer(kind: str) -> Iterator[int]:
    """The port of a "websockets" or an "osc" server."""
    command = [sys.executable, "-P", __file__, kind]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout
            yield int(process.stdout.readline())
        finally:
            process.kill()


if __name__ == "__main__":
    if sys.argv[1] == "osc":
        _serve_osc()
    else:
        asyncio.run(_serve_websockets())
