"""The type that connects an OSC address to its action."""

from collections.abc import Awaitable, Callable, Hashable
from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.peers import End

Action = Callable[[End, Arguments, float | None], None]
"""Takes the source, the arguments, and the time if that is not now."""


@dataclass(frozen=True, slots=True)
class Route:
    """The action that an OSC address stands for, and how it may be called."""

    act: Action
    subject: Hashable = None
    """What it changes, if feedback tells of that."""
    exact: bool = False
    """Whether `act` can be called ahead of its time, to land on the sample."""
    convert: Callable[[Arguments], Awaitable[float]] | None = None
    """Has the plug-in turn the arguments, if there are any, into the one that `act` takes."""


def refusal(reason: str) -> Route:
    def refuse(source: End, arguments: Arguments, at: float | None) -> None:
        raise PlugwireError(reason)

    return Route(refuse, exact=True)
