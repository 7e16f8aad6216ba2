"""One remote's calls, in order. It does no I/O of its own."""

import inspect
import itertools
from collections.abc import Awaitable, Callable

from pydantic_core import from_json, to_json

from plugwire.remote.rpc.playing import normalize
from plugwire.remote.rpc.request import Request, error_reply
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire.rig.tasks import Tasks
from plugwire_schemas import calls, methods

MOST_CALLS_IN_A_BATCH = 10_000
_MOST_SLOW_CALLS = 16


def _acts_at_once(request: Request) -> bool:
    return request.handler is None or request.handler.at_once


class Session:
    def __init__(self, rig: Rig, remote: Remote, send: Callable[[bytes], Awaitable[None]]) -> None:
        self._rig, self._remote, self._send = rig, remote, send
        self._slow = Tasks()

    async def receive(self, data: str | bytes) -> None:
        try:
            message = from_json(data)
        except ValueError as error:
            await self._refuse(methods.PARSE_ERROR, f"this is not JSON: {error}")
            return
        if not isinstance(message, list):
            request = Request(message)
            if request.handler and request.handler.slow and len(self._slow) < _MOST_SLOW_CALLS:
                self._slow.start(self._answer(request))
            else:
                await self._answer(request)
        elif 0 < len(message) <= MOST_CALLS_IN_A_BATCH:
            await self._answer_batch([Request(call) for call in message])
        else:
            problem = f"a batch holds from 1 to {MOST_CALLS_IN_A_BATCH} calls"
            await self._refuse(methods.INVALID_REQUEST, problem)

    async def _refuse(self, code: int, message: str) -> None:
        await self._send(to_json(error_reply(None, code, message)))

    async def _answer(self, request: Request) -> None:
        await self._carry_out([request])
        if reply := request.reply():
            await self._saved([request])
            await self._send(to_json(reply, inf_nan_mode="null"))

    async def _answer_batch(self, requests: list[Request]) -> None:
        for at_once, run in itertools.groupby(requests, _acts_at_once):
            for together in [list(run)] if at_once else [[request] for request in run]:
                await self._carry_out(together)
        if replies := [reply for request in requests if (reply := request.reply())]:
            await self._saved(requests)
            await self._send(to_json(replies, inf_nan_mode="null"))

    async def _saved(self, requests: list[Request]) -> None:
        if saving := [r.handler for r in requests if r.handler and r.handler.saves]:
            await self._rig.saved(fresh=any(handler.through_plugin for handler in saving))

    async def _carry_out(self, requests: list[Request]) -> None:
        """Their commands land on one sample."""
        rig = self._rig
        for request in requests:
            if request.handler and type(request.call) is calls.Edit and request.call.value is None:
                try:
                    await normalize(rig, request.call)
                except Exception as error:
                    request.fail(error)
        with rig.outbox.moment():
            for request in requests:
                if request.handler:
                    try:
                        request.result = request.handler.function(rig, self._remote, request.call)
                    except Exception as error:
                        request.fail(error)
        for request in requests:
            if request.result is not None and inspect.isawaitable(request.result):
                try:
                    request.result = await request.result
                except Exception as error:
                    request.fail(error)
