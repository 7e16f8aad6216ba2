"""`plugwire layout`: writes a tablet layout for a rig."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from plugwire.cli import destination
from plugwire.errors import PlugwireError


def layout(
    rig_file: Annotated[Path, Argument(metavar="RIG", help="A rig file.")],
    target: Annotated[Path, Option("--output", metavar="FILE", help="It ends in .tosc or .json.")],
) -> None:
    """Write a rig's controls as a layout for TouchOSC or Open Stage Control."""
    from plugwire.remote.layout import FORMATS, plan
    from plugwire.rig import store

    destination.check_place("--output", target, rig_file)
    write = dict(FORMATS.values()).get(target.suffix.lower())
    if write is None:
        cure = "end it in .tosc for TouchOSC or .json for Open Stage Control"
        raise PlugwireError(f"cannot tell a format from {target.name}; {cure}")
    destination.write("--output", target, write(plan(store.read(rig_file))))
