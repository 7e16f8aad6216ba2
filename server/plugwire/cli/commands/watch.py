"""`plugwire watch`: prints parameter changes on a running server as they happen."""

import contextlib
import json
from typing import TYPE_CHECKING, Annotated

from typer import Option

from plugwire.cli import output, remote
from plugwire.cli.signals import StoppedError

if TYPE_CHECKING:
    from plugwire_client import AsyncClient
    from plugwire_schemas.notifications import Change


def watch(
    slot: remote.SlotName = None,
    param: remote.ParamName = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON lines.")] = False,
    url: remote.Url = None,
) -> None:
    """Print each change in a running server, until Ctrl-C."""
    from plugwire_schemas.notifications import Notice, ParamsChanged

    slot, param = remote.names(slot, param)

    async def work(host: "AsyncClient") -> None:
        news = host.notifications("params.changed", "rig.changed", "notice")
        chosen = remote.select(await host.rig(), slot, param)
        key = chosen[0].param.key if param else None
        known = _by_id(chosen)
        output.warn(f"Watching {chosen[0] if param else slot or 'the rig'}; Ctrl-C stops.")
        async for _, params in news:
            if isinstance(params, Notice):
                output.warn(params.message)
            elif not isinstance(params, ParamsChanged):
                # A key outlasts an update of the plug-in, and an ID may not.
                known = _by_id(
                    [
                        each
                        for each in remote.select(await host.rig())
                        if slot in (None, each.slot) and key in (None, each.param.key)
                    ]
                )
            else:
                for change in params.changes:
                    found = known.get((change.slot, change.param))
                    if found and not output.say(_line(found, change, as_json)):
                        return

    with contextlib.suppress(StoppedError):
        remote.talk(url, work, reconnect=True)


def _by_id(found: list[remote.Found]) -> dict[tuple[str, int], remote.Found]:
    return {(each.slot, each.param.id): each for each in found}


def _line(found: remote.Found, change: "Change", as_json: bool) -> str:
    if as_json:
        return json.dumps({**change.model_dump(), "key": found.param.key})
    return f"{found.line(change.value, change.text)} ({change.origin})"
