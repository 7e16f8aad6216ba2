"""One JSON-RPC call, from its JSON to its reply."""

import logging
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_json

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.remote.rpc import (  # noqa: F401 - they fill HANDLERS
    automation,
    bindings,
    layout,
    library,
    playing,
    rack,
    ranges,
    renders,
    surfaces,
)
from plugwire.remote.rpc.bulk import LaneResult, Tables, write_lane
from plugwire.remote.rpc.notes import NotesResult
from plugwire.remote.rpc.registry import HANDLERS, MethodHandler
from plugwire.remote.rpc.turn import Turn
from plugwire.remote.views import Json
from plugwire_schemas import methods
from plugwire_schemas.limits import MAX_MESSAGE

_NO_ID = object()
_MOST_PARAMS = 64

_log = logging.getLogger(__name__)


def error_reply(call_id: object, code: int, message: str) -> Json:
    return {"jsonrpc": "2.0", "id": call_id, "error": {"code": code, "message": message}}


def _in_words(error: ValidationError) -> str:
    problems = error.errors(include_url=False, include_input=False, include_context=False)
    lines = []
    for problem in problems[:3]:
        place = ".".join(str(part)[:40] for part in problem["loc"])
        words = problem["msg"].removeprefix("Value error, ")
        lines.append(f"{place}: {words}" if place else words)
    return "; ".join(lines)


class Request:
    """One parsed call. `handler` is None once the call has failed."""

    __slots__ = ("_error", "_id", "asks", "call", "handler", "overflowed", "result")

    def __init__(self, message: object, tables: Tables | None = None) -> None:
        self.asks = False
        """Whether its method has a result."""
        self.overflowed = False
        self.handler: MethodHandler | None = None
        self.result: Any = None
        self._error: tuple[int, str] | None = None
        self._id: object = None
        if not isinstance(message, dict):
            self._error = (methods.INVALID_REQUEST, "a call is a JSON object")
            return
        call_id, method = message.get("id", _NO_ID), message.get("method")
        fit_id = call_id is _NO_ID or call_id is None or type(call_id) in (int, str, float)
        if not (fit_id and isinstance(method, str) and message.get("jsonrpc") == "2.0"):
            self._id = call_id if fit_id and call_id is not _NO_ID else None
            problem = 'a call has "jsonrpc": "2.0", a method, and a number or text as any id'
            self._error = (methods.INVALID_REQUEST, problem)
            return
        self._id = call_id
        if (handler := HANDLERS.get(method)) is None:
            unknown = UnknownNameError("method", method, HANDLERS)
            self._error = (methods.METHOD_NOT_FOUND, str(unknown))
            return
        params = message.get("params") or {}
        if not isinstance(params, dict):
            self._error = (methods.INVALID_PARAMS, "give params by name, in an object")
            return
        if len(params) > _MOST_PARAMS:
            self._error = (methods.INVALID_PARAMS, f"no method takes {len(params)} params")
            return
        table = None
        if tables and isinstance(key := params.get("points"), str) and key in tables:
            table, params["points"] = tables[key], []
            if isinstance(table, str):
                self._error = (methods.INVALID_PARAMS, table)
                return
        try:
            call = handler.params.model_validate(params)
            self.call: Any = call if table is None else call.model_copy(update={"points": table})
            self.handler, self.asks = handler, methods.METHODS[method].result is not None
        except ValidationError as error:
            self._error = (methods.INVALID_PARAMS, _in_words(error))

    def fail(self, error: Exception) -> None:
        self.handler = None
        if isinstance(error, PlugwireError):
            self._error = (methods.REFUSED, str(error))
        else:
            _log.error("A call failed", exc_info=error)
            self._error = (methods.INTERNAL_ERROR, "the server failed; its log has the details")

    @property
    def wants_reply(self) -> bool:
        return self._id is not _NO_ID

    async def reply(self, room: int, turn: Turn) -> bytes:
        """A result of more than `room` bytes becomes a refusal."""
        result, self.result = self.result, None
        if not self._error:
            if isinstance(result, LaneResult):
                text = await write_lane(result, room, turn)
            elif isinstance(result, NotesResult):
                text = await result.encode(turn)
            else:
                text = to_json(result, inf_nan_mode="null")
            if result is None or len(text) <= room:
                call_id = to_json(self._id, inf_nan_mode="null")
                return b'{"jsonrpc":"2.0","id":%b,"result":%b}' % (call_id, text)
            problem = f"the reply would be over {MAX_MESSAGE >> 20} MB; ask for less, or export it"
            self._error, self.overflowed = (methods.REFUSED, problem), True
        return to_json(error_reply(self._id, *self._error), inf_nan_mode="null")
