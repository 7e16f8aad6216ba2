"""Which function answers which method."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import METHODS
from plugwire_schemas.base import Call

F = TypeVar("F", bound=Callable[[Rig, Remote, Any], Any])


class Handler(NamedTuple):
    params: type[Call]
    function: Callable[[Rig, Remote, Any], Any]
    at_once: bool
    """It acts when called, so a batch can put it on one sample. It may return more to await."""
    slow: bool
    """The connection's later calls do not wait for it."""


HANDLERS: dict[str, Handler] = {}


def answers(method: str, *, slow: bool = False) -> Callable[[F], F]:
    def register(function: F) -> F:
        at_once = not inspect.iscoroutinefunction(function)
        HANDLERS[method] = Handler(METHODS[method].params, function, at_once, slow)
        return function

    return register
