"""Times how long an edit takes to reach each of many remotes."""

import json
import random
import selectors
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from benchmarks.remotes_wire import Wire, request

_EDITS_A_SECOND = 60
# So that an edit is not overtaken by the next one of its parameter.
_PARAMETERS = 64
_LAST_WAIT_SECONDS = 0.5


@contextmanager
def audience(port: int, size: int) -> Iterator[list[Wire]]:
    with ExitStack() as stack:
        yield [stack.enter_context(Wire(port)) for _ in range(size)]


def delays(wires: list[Wire], seconds: float) -> list[float]:
    """From each edit to each remote's news of its exact value, so the glide is included."""
    chance, sent_at = random.Random(0), {}
    heard: list[tuple[float, bytes]] = []
    with selectors.DefaultSelector() as selector:
        for wire in wires:
            selector.register(wire.socket, selectors.EVENT_READ, wire)

        def listen(until: float) -> None:
            while (left := until - time.perf_counter()) > 0:
                for key, _ in selector.select(left):
                    heard.extend((time.perf_counter(), message) for message in key.data.read())

        for number in range(round(seconds * _EDITS_A_SECOND)):
            param, value = f"extra_{number % _PARAMETERS}", chance.random()
            frame = request("edit.perform", answered=False, slot="p", param=param, value=value)
            sent_at[value] = time.perf_counter()
            wires[0].socket.sendall(frame)
            listen(sent_at[value] + chance.uniform(0, 2 / _EDITS_A_SECOND))
        listen(time.perf_counter() + _LAST_WAIT_SECONDS)
    values = {message: _values(message) for message in {message for _, message in heard}}
    found = [at - sent_at[v] for at, message in heard for v in values[message] if v in sent_at]
    if len(found) != (due := len(sent_at) * len(wires)):
        raise RuntimeError(f"the remotes saw {len(found)} edits, and not {due}")
    return found


def _values(message: bytes) -> list[float]:
    return [change["value"] for change in json.loads(message)["params"].get("changes", ())]
