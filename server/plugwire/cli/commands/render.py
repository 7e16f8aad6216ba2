"""`plugwire render`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from plugwire.atomic_write import draft_path
from plugwire.cli import assignments, destination, options, output, rigs
from plugwire.errors import PlugwireError


def render(
    target: Annotated[
        Path, Option("--output", metavar="FILE", help="Its ending picks the format.")
    ],
    rig_file: options.RigFile = None,
    plugins: options.Plugins = None,
    set_flags: assignments.Values = None,
    file_flags: assignments.Files = None,
    source: Annotated[
        Path | None,
        Option("--input", metavar="FILE", help="The sound to process, in place of any kept input."),
    ] = None,
    seconds: Annotated[
        float | None,
        Option(
            metavar="N",
            min=0,
            max=options.LONGEST_SECONDS,
            callback=options.finite,
            help="An exact length, in place of the input's plus the tail.",
        ),
    ] = None,
    automation: Annotated[
        Path | None, Option(metavar="FILE", help="Lanes to play as CSV or JSON, or notes as MIDI.")
    ] = None,
    rate: options.Rate = None,
    block: options.Block = None,
    split: options.Split = None,
    bits: options.Bits = None,
    plugin_path: options.PluginPath = None,
) -> None:
    """Render plug-ins and their automation to a file."""
    specs = options.slot_specs(plugins)
    values, files = assignments.parse_values(set_flags), assignments.parse_files(file_flags)
    if not (specs or rig_file):
        raise PlugwireError("there is nothing to render with; name a plug-in with --plugin")
    played_file = options.read(automation) if automation else b""
    engine = rigs.start_engine()
    from plugwire.engine.ipc.messages import AudioRequest, RenderJob
    from plugwire.rig import offline, store
    from plugwire.rig.exchange import importing, midi_files
    from plugwire.rig.model import Model
    from plugwire.rig.rig import Rig

    subtype = bits.name if bits else None
    destination.check(
        "--output", target, subtype, source, automation, rig_file, *(given.path for given in files)
    )
    model = store.read(rig_file) if rig_file else Model()
    for slot in model.slots.values():
        if slot.status == "crashed":
            output.warn(f"{slot.name}: it has crashed, so audio passes through; reload it in serve")

    async def work(rig: Rig) -> None:
        played = model.played_rate
        request = AudioRequest(
            rate=rate or (None if source else played),
            block=block or model.played_block,
            input_file=source,
            offline=True,
        )
        await rig.open(engine, request)
        if not rate and played not in (None, model.audio.rate):
            output.warn(
                f"This renders at the input's {model.audio.rate} Hz; "
                f"for the very samples that the rig played, add --rate {played}"
            )
        await rigs.add_slots(rig, specs, split)
        await assignments.lend_files(rig, files)
        if automation and not midi_files.is_midi(played_file):
            found = await importing.read(model, rig.converter, played_file, str(automation))
            rig.lanes.put(found.lanes)
        await assignments.set_values(rig, values)
        if midi_files.is_midi(played_file):
            await rig.prepare()
            notes = await midi_files.read_notes(model, played_file, str(automation))
            await rig.sequences.edit("Import", notes)
        least = offline.recorded_seconds(model, has_file=bool(source))
        job = RenderJob(target, subtype, seconds, least)
        length = model.audio.input_seconds if source else job.least_seconds
        if round((length if seconds is None else seconds) * model.audio.rate) <= 0:
            raise PlugwireError(
                "the render has no length; give --seconds above 0, or an --input with sound in it"
            )
        with output.progress(target.name) as report:
            await rig.render(job, report)

    try:
        rigs.run(engine, model, plugin_path, work, specs=specs)
    finally:
        # An engine that crashed or had to be killed could not tidy up.
        draft_path(target, engine.popen.pid).unlink(missing_ok=True)
