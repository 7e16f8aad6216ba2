"""`plugwire export`: writes a rig's automation to a file."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from plugwire.cli import destination, output
from plugwire.errors import PlugwireError


def export(
    rig_file: Annotated[Path, Argument(metavar="RIG", help="A rig file.")],
    target: Annotated[
        Path, Option("--output", metavar="FILE", help="It ends in .csv, .json or .dawproject.")
    ],
) -> None:
    """Write a rig's lanes as CSV or JSON, or all of it as a DAWproject."""
    from plugwire.rig import store
    from plugwire.rig.exchange import exporting

    destination.check_place("--output", target, rig_file)
    form = target.suffix[1:].lower()
    if form not in exporting.FORMATS:
        endings = ", ".join(f".{each}" for each in exporting.FORMATS)
        raise PlugwireError(f"cannot tell a format from {target.name}; end it in one of {endings}")
    model = store.read(rig_file)
    destination.write("--output", target, exporting.export(model, form))
    if omission := exporting.omission(model, form):
        output.warn(omission)
