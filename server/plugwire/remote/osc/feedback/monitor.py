"""The console's view of OSC: which surfaces are there, and what they send."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from plugwire.remote.osc.wire.decoder import Argument
from plugwire.remote.osc.wire.peers import End

_SHOWN_CHARACTERS = 200


@dataclass(frozen=True)
class Surface:
    """An OSC sender, as the console lists it."""

    name: str
    """As it shows as a parameter's holder."""
    host: str
    port: int
    """The one that it last sent from."""
    transport: Literal["udp", "tcp"]
    feedback_port: int | None
    idle_seconds: float


@dataclass(frozen=True)
class Heard:
    """One incoming message, as the console's monitor shows it."""

    source: str
    """As in `127.0.0.1:50000`."""
    address: str
    """Empty for a packet or a connection that was refused unread."""
    arguments: str
    refusal: str | None


class Monitors(set[Callable[[Heard], None]]):
    """The callbacks that are told of each incoming message."""

    def tell(
        self,
        source: End,
        address: str,
        arguments: tuple[Argument, ...],
        refusal: str | None,
    ) -> None:
        if not self:
            return
        shown = " ".join(map(_show, arguments))[:_SHOWN_CHARACTERS]
        heard = Heard(f"{source[0]}:{source[1]}", address[:_SHOWN_CHARACTERS], shown, refusal)
        for monitor in list(self):
            monitor(heard)


def _show(argument: Argument) -> str:
    if isinstance(argument, float):
        return f"{argument:.7g}"
    return "?" if argument is None else f'"{argument}"'
