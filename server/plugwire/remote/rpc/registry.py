"""The table from each JSON-RPC method's name to the function that answers it."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from plugwire.errors import PlugwireError
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import METHODS
from plugwire_schemas.base import Call

F = TypeVar("F", bound=Callable[[Rig, Remote, Any], Any])


class MethodHandler(NamedTuple):
    """The function that answers one method, and how it is to be called."""

    params: type[Call]
    function: Callable[[Rig, Remote, Any], Any]
    at_once: bool
    """It acts when called, so a batch can put it on one sample. It may return more to await."""
    slow: bool
    """The connection's later calls do not wait for it."""
    saves: bool
    """Its reply waits until the rig is on disk."""
    through_plugin: bool
    """What it changes is known only once the plug-in has acted on it."""


HANDLERS: dict[str, MethodHandler] = {}

# Any other method saves, so a new one is safe until it is listed.
_PLAYING = ("edit.", "note.", "remote.")
_ASKING = ("get", "get_preset", "list", "stats", "export", "read")
_THROUGH_PLUGIN = ("slot.set_bypass", "slot.set_program", "slot.set_preset")
# Any other method is refused to a view-only remote.
_VIEWING = (
    *("remote.identify", "clock.get", "rig.get", "transport.get", "engine.stats", "plugins.list"),
    *("automation.get", "automation.export", "slot.get_preset", "layout.export"),
    *("surfaces.list", "surfaces.monitor", "files.list", "render.get", "render.read", "notes.get"),
)


def _for_players(function: F) -> Callable[[Rig, Remote, Any], Any]:
    def guarded(rig: Rig, remote: Remote, call: Any) -> Any:
        if remote.view_only:
            raise PlugwireError("this token is view-only; to change anything, use the full one")
        return function(rig, remote, call)

    return guarded


def answers(method: str, *, slow: bool = False) -> Callable[[F], F]:
    def register(function: F) -> F:
        at_once = not inspect.iscoroutinefunction(function)
        saves = not (method.startswith(_PLAYING) or method.rpartition(".")[2] in _ASKING)
        guarded = function if method in _VIEWING else _for_players(function)
        HANDLERS[method] = MethodHandler(
            METHODS[method].params, guarded, at_once, slow, saves, method in _THROUGH_PLUGIN
        )
        return function

    return register
