"""One JSON-RPC call, from its JSON to its reply."""

import logging
from typing import Any

from pydantic import ValidationError

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.remote.rpc import automation, bindings, layout, playing, rack, surfaces  # noqa: F401 - they fill HANDLERS
from plugwire.remote.rpc.registry import HANDLERS, Handler
from plugwire.remote.views import Json
from plugwire_schemas import methods

_NO_ID = object()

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
    """`handler` is None once the call has failed."""

    __slots__ = ("_error", "_id", "call", "handler", "result")

    def __init__(self, message: object) -> None:
        self.handler: Handler | None = None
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
        try:
            self.call: Any = handler.params.model_validate(params)
            self.handler = handler
        except ValidationError as error:
            self._error = (methods.INVALID_PARAMS, _in_words(error))

    def fail(self, error: Exception) -> None:
        self.handler = None
        if isinstance(error, PlugwireError):
            self._error = (methods.REFUSED, str(error))
        else:
            _log.error("A call failed", exc_info=error)
            self._error = (methods.INTERNAL_ERROR, "the server failed; its log has the details")

    def reply(self) -> Json | None:
        if self._id is _NO_ID:
            return None
        if self._error:
            return error_reply(self._id, *self._error)
        return {"jsonrpc": "2.0", "id": self._id, "result": self.result}
