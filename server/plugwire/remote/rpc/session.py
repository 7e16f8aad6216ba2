"""Runs JSON-RPC calls and batches, with no I/O of its own."""

import inspect
import itertools
from collections.abc import Awaitable, Callable, Iterator
from functools import partial

from pydantic_core import from_json, to_json

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.remote.rpc import bulk
from plugwire.remote.rpc.playing import normalize
from plugwire.remote.rpc.replies import HeldReplies, Reply, Storing
from plugwire.remote.rpc.request import Request, error_reply
from plugwire.remote.rpc.turn import Turn
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire.tasks import Tasks
from plugwire_schemas import calls, methods
from plugwire_schemas.limits import MAX_MESSAGE

MOST_CALLS_IN_A_BATCH = 10_000
MOST_QUESTIONS_IN_A_BATCH = 1_000
WRONG_NAMES_AT_ONCE = 8
"""Finding the nearest right name takes long, so the others get a turn after this many."""
_MOST_SLOW_CALLS = 16
# Kept free in a message for each reply's envelope, or its refusal.
_ENVELOPE_BYTES = 512


def _acts_at_once(request: Request) -> bool:
    return request.handler is None or request.handler.at_once


def _is_streamed_value(request: Request) -> bool:
    """Most calls are, and they wait for nothing."""
    if request.handler is None or request.wants_reply:
        return False
    return type(request.call) is calls.Edit and request.call.value is not None


class Session:
    """Answers one remote's calls, in order."""

    def __init__(self, rig: Rig, remote: Remote, send: Callable[[bytes], Awaitable[None]]) -> None:
        self._rig, self._remote, self._send = rig, remote, send
        self._slow = Tasks()
        self._held = HeldReplies(rig.saved, send)
        self.turn = Turn()

    async def receive(self, data: bytes) -> None:
        tables = None
        try:
            if len(data) > bulk.SLICE_BYTES:
                data, tables = await bulk.lift_points(data, self.turn)
            message = from_json(data)
        except PlugwireError as error:
            await self._refuse(methods.INVALID_REQUEST, str(error))
            return
        except ValueError as error:
            await self._refuse(methods.PARSE_ERROR, f"this is not JSON: {error}")
            return
        if not isinstance(message, list):
            request = Request(message, tables)
            if request.handler and request.handler.slow and len(self._slow) < _MOST_SLOW_CALLS:
                self._slow.start(self._answer(request))
            elif _is_streamed_value(request) and not self._remote.undo_edits:
                self._act(iter([request]))
            else:
                if request.handler and request.handler.slow:
                    await self.turn.give_way()  # The earlier ones begin first, as parts must.
                await self._answer(request)
        elif 0 < len(message) <= MOST_CALLS_IN_A_BATCH:
            await self._answer_batch(message, tables)
        else:
            problem = f"a batch holds from 1 to {MOST_CALLS_IN_A_BATCH} calls"
            await self._refuse(methods.INVALID_REQUEST, problem)

    async def _refuse(self, code: int, message: str) -> None:
        await self._send(to_json(error_reply(None, code, message)))

    async def _answer(self, request: Request) -> None:
        await self._carry_out([request])
        if request.wants_reply:
            reply = Reply(batch=False)
            await self._add(reply, request, MAX_MESSAGE - _ENVELOPE_BYTES)
            await self._deliver(reply, [request])

    async def _answer_batch(self, batch: list[object], tables: bulk.Tables | None) -> None:
        requests, turn = [], self.turn
        for call in batch:
            requests.append(Request(call, tables))
            if turn.over():
                await turn.give_way()
        if sum(request.asks for request in requests) > MOST_QUESTIONS_IN_A_BATCH:
            problem = f"a batch holds up to {MOST_QUESTIONS_IN_A_BATCH} calls that have a result"
            await self._refuse(methods.INVALID_REQUEST, problem)
            return
        reply, room = Reply(batch=True), MAX_MESSAGE - _ENVELOPE_BYTES * len(requests)
        for at_once, run in itertools.groupby(requests, _acts_at_once):
            for together in [list(run)] if at_once else [[request] for request in run]:
                await self._carry_out(together)
                for request in together:
                    if request.wants_reply:
                        # After one that did not fit, none is even tried.
                        size = await self._add(reply, request, room)
                        room = 0 if request.overflowed else room - size
                    request.result = None
                    if turn.over():
                        await turn.give_way()
        if reply.parts:
            await self._deliver(reply, requests)

    async def _add(self, reply: Reply, request: Request, room: int) -> int:
        """Returns how many bytes it took."""
        if isinstance(storing := request.result, Storing):
            reply.parts.append(partial(self._once_stored, request, storing))
            return 0
        reply.parts.append(part := await request.reply(room, self.turn))
        return len(part)

    async def _once_stored(self, request: Request, storing: Storing) -> bytes:
        request.result = None
        if error := await storing.outcome:
            request.fail(error)
        return await request.reply(_ENVELOPE_BYTES, self.turn)

    async def _deliver(self, reply: Reply, requests: list[Request]) -> None:
        if saving := [r.handler for r in requests if r.handler and r.handler.saves]:
            await self._held.add(reply, fresh=any(handler.through_plugin for handler in saving))
        else:
            await self._send(await reply.encode())

    async def _carry_out(self, requests: list[Request]) -> None:
        """Their commands land on one sample."""
        rig = self._rig
        for request in requests:
            if request.handler and type(request.call) is calls.Edit and request.call.value is None:
                try:
                    await normalize(rig, request.call)
                except Exception as error:
                    request.fail(error)
                if self.turn.over():
                    await self.turn.give_way()
        remaining = iter(requests)
        while not self._act(remaining):
            await self.turn.give_way()
        for request in requests:
            if request.result is not None and inspect.isawaitable(request.result):
                try:
                    request.result = await request.result
                except Exception as error:
                    request.fail(error)

    def _act(self, requests: Iterator[Request]) -> bool:
        """False if it stopped short."""
        rig, wrong_names = self._rig, 0
        with rig.outbox.moment():
            for request in requests:
                if request.handler:
                    try:
                        request.result = request.handler.function(rig, self._remote, request.call)
                    except Exception as error:
                        request.fail(error)
                        wrong_names += isinstance(error, UnknownNameError)
                        if wrong_names == WRONG_NAMES_AT_ONCE:
                            return False
        return True
