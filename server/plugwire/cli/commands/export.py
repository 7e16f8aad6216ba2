"""`plugwire export`: writes a rig's automation to a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from plugwire.cli import destination, output
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire.rig.model import Model

_SOUND_FORMATS = ("wav", "flac")


def export(
    rig_file: Annotated[Path, Argument(metavar="RIG", help="A rig file.")],
    target: Annotated[
        Path,
        Option("--output", metavar="FILE", help="A .csv, .json, .mid, .dawproject, .wav or .flac."),
    ],
) -> None:
    """Write a rig's lanes as CSV or JSON, its notes as MIDI, a DAWproject, or its kept input."""
    from plugwire.rig import store
    from plugwire.rig.exchange import exporting

    destination.check_place("--output", target, rig_file)
    form = target.suffix[1:].lower().replace("midi", "mid")
    if form in _SOUND_FORMATS:
        _export_input(store.read(rig_file), target)
        return
    if form not in exporting.FORMATS:
        endings = ", ".join(f".{each}" for each in (*exporting.FORMATS, *_SOUND_FORMATS))
        raise PlugwireError(f"cannot tell a format from {target.name}; end it in one of {endings}")
    model = store.read(rig_file)
    destination.write("--output", target, exporting.export(model, form))
    if omission := exporting.omission(model, form):
        output.warn(omission)


def _export_input(model: "Model", target: Path) -> None:
    from plugwire.engine.audio.kept_input import KeptInput
    from plugwire.rig.exchange import input_export

    input_export.require(model)
    source = KeptInput(model.kept_input)
    for notice in source.notices:
        output.warn(notice)
    with output.progress(target.name) as report:
        for done, due in input_export.write(source, target):
            report(done, due)
