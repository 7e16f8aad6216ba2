"""`plugwire get` and `plugwire set`: read and move parameters on a running server."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from plugwire.cli import options, output, remote
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire_client import AsyncClient

# So that -6 is a value.
SET_SETTINGS = {"ignore_unknown_options": True}


def get(
    slot: remote.SlotName = None,
    param: remote.ParamName = None,
    as_json: options.Json = False,
    url: remote.Url = None,
) -> None:
    """Show the values in a running server."""
    slot, param = remote.names(slot, param)
    found = remote.select(remote.talk(url, lambda host: host.rig()), slot, param)
    if as_json:
        items = [{"slot": each.slot, **each.param.model_dump()} for each in found]
        output.as_json(items[0] if param else items)
    else:
        for each in found:
            output.say(each.line(each.param.value, each.param.text))


def set_value(
    words: Annotated[
        list[str],
        Argument(metavar="SLOT PARAM VALUE", help="VALUE is 0 to 1, or text such as '-6 dB'."),
    ],
    plain: Annotated[bool, Option("--plain", help="VALUE is a number in real units.")] = False,
    text: Annotated[bool, Option("--text", help="VALUE is text, even if a number.")] = False,
    url: remote.Url = None,
) -> None:
    """Set a parameter in a running server."""
    if flags := [word for word in words if word.startswith("--") and word[2:3].isalpha()]:
        raise BadParameter(f"there is no option {flags[0]}")
    if "/" in words[0]:
        words = [*words[0].split("/", 1), *words[1:]]
    if len(words) < 3:
        raise BadParameter("give a slot, a parameter and a value")
    if plain and text:
        raise BadParameter("give --plain or --text, not both")
    slot, param, typed = words[0], words[1], " ".join(words[2:])
    edit = {"text": typed} if text else _edit(typed, plain)

    async def work(host: "AsyncClient") -> None:
        await host.call("edit.set", slot=slot, param=param, **edit)

    remote.talk(url, work)


def _edit(typed: str, plain: bool) -> dict[str, Any]:
    try:
        number = float(typed)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        if plain:
            raise PlugwireError(f"{typed!r} is not a finite number; leave out --plain to give text")
        return {"text": typed}
    if not (plain or 0 <= number <= 1):
        raise PlugwireError(
            f"{typed} is out of range, since a bare number runs from 0 to 1; "
            "add --plain for real units, or --text for a label"
        )
    return {"plain" if plain else "value": number}
