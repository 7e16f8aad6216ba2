"""What the commands that talk to a running server share. They load no numpy and no engine."""

import contextlib
from collections.abc import Callable, Coroutine
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import typer

from plugwire.cli import signals
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.text import with_units

if TYPE_CHECKING:
    from plugwire_client import AsyncClient
    from plugwire_schemas.state import Parameter, Rig

T = TypeVar("T")

URL_VARIABLE = "PLUGWIRE_URL"

Url = Annotated[
    str | None,
    typer.Option(
        "--url",
        metavar="URL",
        envvar=URL_VARIABLE,
        help="The server's address, as it printed it. The default is the local one.",
    ),
]
SlotName = Annotated[str | None, typer.Argument(metavar="[SLOT]", help="A slot, or SLOT/PARAM.")]
ParamName = Annotated[str | None, typer.Argument(metavar="[PARAM]", help="A key, ID or title.")]


class Found(NamedTuple):
    """A parameter that a command's arguments name, with its slot's name."""

    slot: str
    param: "Parameter"

    def __str__(self) -> str:
        return f"{self.slot}/{self.param.key}"

    def line(self, value: float, text: str) -> str:
        return f"{self} {value:.6g} {with_units(text, self.param.units)}".rstrip()


def talk(
    url: str | None,
    work: Callable[["AsyncClient"], Coroutine[Any, Any, T]],
    *,
    reconnect: bool = False,
) -> T:
    """Connects to the server and runs `work` with the client. A signal cancels it."""
    from plugwire_client import AsyncClient, ClientError

    async def session() -> T:
        token = _local_token(url)
        host = AsyncClient(*[url] if url else [], token=token, name="command", reconnect=reconnect)
        try:
            await host.connect()
        except ClientError as error:
            raise PlugwireError(f"{error} (--url or {URL_VARIABLE} names the server)") from None
        try:
            return await work(host)
        finally:
            await host.close()

    try:
        return signals.run(signals.until_signal(session()))
    except ClientError as error:
        raise PlugwireError(str(error)) from None


def _local_token(url: str | None) -> str | None:
    """This user's, for an address on this machine that brings none. No name is looked up."""
    from plugwire.remote.access import sites, tokens
    from plugwire_client._address import DEFAULT_URL, Address

    parts = urlsplit(Address(url or DEFAULT_URL).uri)
    if not parts.query and sites.is_this_machine(parts.hostname or ""):
        # A server that asks for no token must not be kept out of reach by a damaged file.
        with contextlib.suppress(PlugwireError):
            return tokens.stored("full")
    return None


def names(slot: str | None, param: str | None) -> tuple[str | None, str | None]:
    """Splits SLOT/PARAM."""
    if slot and param is None:
        slot, _, param = slot.partition("/")
    return slot, param or None


def select(rig: "Rig", slot: str | None = None, param: str | None = None) -> list[Found]:
    """Every parameter, one slot's, or the one named."""
    from plugwire.names import match_parameter, slug

    slots = {each.name: each for track in rig.tracks for each in track.slots}
    if slot is not None and slot not in slots:
        raise UnknownNameError("slot", slot, slots)
    found = [Found(name, p) for name in ([slot] if slot else slots) for p in slots[name].parameters]
    if param is None:
        return found
    by_key = {each.param.key: each for each in found}
    by_id = {str(each.param.id): each for each in found}
    indexed = by_id.get(param) or by_key.get(param) or by_key.get(slug(param))
    if match := match_parameter(
        param, indexed, found, attrgetter("param.key", "param.id", "param.title")
    ):
        return [match]
    raise UnknownNameError(f"parameter of {slot}", param, by_key)
