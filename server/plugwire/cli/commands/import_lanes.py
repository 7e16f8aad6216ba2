"""`plugwire import`"""

import base64
import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from plugwire.cli import options, output, remote, rigs
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire_client import AsyncClient


def import_lanes(
    paths: Annotated[
        list[Path], Argument(metavar="[RIG] FILE", help="A rig file, and lanes as CSV or JSON.")
    ],
    url: Annotated[
        str | None,
        Option("--url", metavar="URL", help="Import into this running server, in place of RIG."),
    ] = None,
    plugin_path: options.PluginPath = None,
) -> None:
    """Replace the lanes that a CSV or JSON file names."""
    if len(paths) == 2 and not url:
        lanes, points = _into_file(paths[0], paths[1], plugin_path)
    elif len(paths) == 1 and (url := url or os.environ.get(remote.URL_VARIABLE)):
        lanes, points = _into_server(url, paths[0])
    else:
        raise BadParameter("give RIG and FILE, or --url and FILE alone")
    output.say(f"Imported {output.counted(lanes, 'lane')}, {output.counted(points, 'point')}.")


def _into_file(rig_file: Path, source: Path, plugin_path: list[Path] | None) -> tuple[int, int]:
    data = options.read(source)
    engine = rigs.start_engine()
    from plugwire.engine.ipc.messages import AudioRequest
    from plugwire.rig.exchange import importing
    from plugwire.rig.rig import Rig
    from plugwire.rig.store.file import InUseError

    async def work(rig: Rig) -> tuple[int, int]:
        await rig.open(engine, AudioRequest(offline=True))
        lanes = await importing.read_lanes(rig.model, rig.converter, data, str(source))
        if lanes:
            rig.lanes.put(lanes)
            await rig.save_to(file)
        return len(lanes), sum(map(len, lanes.values()))

    try:
        file = rigs.open_file(rig_file)
    except InUseError:
        raise PlugwireError(
            f"a server has {rig_file}; stop it, or run "
            f"`plugwire import --url URL {shlex.quote(str(source))}` with the address it printed"
        ) from None
    with file:
        assert file.model
        return rigs.run(engine, file.model, plugin_path, work)


def _into_server(url: str, source: Path) -> tuple[int, int]:
    from plugwire_client import ClientError

    data = base64.b64encode(options.read(source)).decode()

    async def work(host: "AsyncClient") -> tuple[int, int]:
        try:
            result = await host.call("automation.import", data=data)
        except ClientError as error:
            raise PlugwireError(f"cannot import {source}: {error}") from None
        return result["lanes"], result["points"]

    return remote.talk(url, work)
