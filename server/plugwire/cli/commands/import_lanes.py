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
        list[Path], Argument(metavar="[RIG] FILE", help="A rig file, and a CSV, JSON or MIDI file.")
    ],
    url: Annotated[
        str | None,
        Option("--url", metavar="URL", help="Import into this running server, in place of RIG."),
    ] = None,
    slot: Annotated[
        str | None, Option("--slot", metavar="SLOT", help="The instrument for a MIDI file's notes.")
    ] = None,
    plugin_path: options.PluginPath = None,
) -> None:
    """Replace the lanes that a CSV or JSON file names, or notes with a MIDI file's."""
    if len(paths) == 2 and not url:
        counts = _into_file(paths[0], paths[1], slot, plugin_path)
    elif len(paths) == 1 and (url := url or os.environ.get(remote.URL_VARIABLE)):
        counts = _into_server(url, paths[0], slot)
    else:
        raise BadParameter("give RIG and FILE, or --url and FILE alone")
    things = ["note"] if "notes" in counts else ["lane", "point"]
    output.say(f"Imported {', '.join(output.counted(counts[f'{t}s'], t) for t in things)}.")


def _into_file(
    rig_file: Path, source: Path, slot: str | None, plugin_path: list[Path] | None
) -> dict[str, int]:
    data = options.read(source)
    engine = rigs.start_engine()
    from plugwire.engine.ipc.messages import AudioRequest
    from plugwire.rig.exchange import importing, midi_files
    from plugwire.rig.rig import Rig
    from plugwire.rig.store.file import InUseError

    async def work(rig: Rig) -> dict[str, int]:
        await rig.open(engine, AudioRequest(offline=True))
        if midi_files.is_midi(data):
            await rig.prepare()
        found = await importing.read(rig.model, rig.converter, data, str(source), slot)
        if found.lanes or found.notes:
            rig.lanes.put(found.lanes)
            await rig.sequences.edit("Import", found.notes)
            await rig.save_to(file)
        return found.counts()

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


def _into_server(url: str, source: Path, slot: str | None) -> dict[str, int]:
    from plugwire_client import ClientError

    data = base64.b64encode(options.read(source)).decode()
    chosen = {} if slot is None else {"slot": slot}

    async def work(host: "AsyncClient") -> dict[str, int]:
        try:
            result = await host.call("automation.import", data=data, **chosen)
        except ClientError as error:
            raise PlugwireError(f"cannot import {source}: {error}") from None
        return dict(result)

    return remote.talk(url, work)
