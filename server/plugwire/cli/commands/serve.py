"""`plugwire serve`: runs a rig and opens it to remotes."""

from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from plugwire.cli import assignments, destination, options, output, rigs
from plugwire.cli.signals import StoppedError
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire.rig.model import Model

_FROM_DEVICE = "device"


def _port(purpose: str) -> object:
    return Option(metavar="PORT", min=0, max=65535, help=f"For {purpose}; 0 picks a free one.")


def serve(
    rig_file: options.RigFile = None,
    plugins: options.Plugins = None,
    set_flags: assignments.Values = None,
    file_flags: assignments.Files = None,
    source: Annotated[
        str | None,
        Option("--input", metavar="FILE|device", help="A file to loop, or the device's inputs."),
    ] = None,
    device: Annotated[
        str | None, Option(metavar="NAME|virtual", help="One that `plugwire devices` lists.")
    ] = None,
    input_device: Annotated[
        str | None, Option(metavar="NAME", help="Listen to this one. It implies --input device.")
    ] = None,
    no_connect: Annotated[
        bool, Option("--no-connect", help="On JACK, leave the ports for you to connect.")
    ] = False,
    play: Annotated[bool, Option("--play", help="Start the transport at once.")] = False,
    rate: options.Rate = None,
    block: options.Block = None,
    channels: Annotated[int, Option(metavar="N", min=1, max=64, help="Channels to open.")] = 2,
    port: Annotated[int, _port("the console and JSON-RPC")] = 8765,
    osc_port: Annotated[int, _port("OSC")] = 9000,
    osc_feedback_port: Annotated[
        int | None,
        Option(metavar="PORT", min=1, max=65535, help="Send every OSC sender feedback there."),
    ] = None,
    oscquery_port: Annotated[int, _port("OSCQuery")] = 9001,
    midi: Annotated[
        list[str] | None,
        Option(metavar="[SLOT=]NAME|all", help="A MIDI input, by a part of its name. Repeatable."),
    ] = None,
    lan: Annotated[
        bool, Option("--lan", help="Listen on every network, with a token, and announce it.")
    ] = False,
    osc_allow: Annotated[
        list[str] | None,
        Option(metavar="CIDR", help="Take OSC from this address or network. Repeatable."),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Also answer to this DNS or proxy name. Repeatable."),
    ] = None,
    tls_cert: Annotated[
        Path | None, Option(metavar="FILE", help="Serve the console by TLS, with this certificate.")
    ] = None,
    tls_key: Annotated[Path | None, Option(metavar="FILE", help="Its private key.")] = None,
    capture: Annotated[
        Path | None, Option(metavar="FILE", help="Write what goes to the device here.")
    ] = None,
    keep_input: Annotated[
        bool, Option("--keep-input", help="Takes keep the device's input, for replays and renders.")
    ] = False,
    bits: options.Bits = None,
    split: options.Split = None,
    glide: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            min=0,
            max=1,
            callback=options.finite,
            help="How long a live edit of a continuous parameter takes.",
        ),
    ] = None,
    thinning: Annotated[
        float | None,
        Option(
            metavar="ERROR",
            min=0,
            max=0.1,
            callback=options.finite,
            help="The largest error that thinning may leave in a take.",
        ),
    ] = None,
    plugin_path: options.PluginPath = None,
) -> None:
    """Run plug-ins live, for browsers, OSC senders and scripts to play."""
    specs = options.slot_specs(plugins)
    values, files = assignments.parse_values(set_flags), assignments.parse_files(file_flags)
    if osc_allow and not lan:
        raise PlugwireError("--osc-allow does nothing on loopback; add --lan")
    if input_device is not None:
        if source not in (None, _FROM_DEVICE):
            raise PlugwireError("--input names a file, so --input-device would not be heard")
        source = _FROM_DEVICE
    if no_connect and (device or input_device):
        raise PlugwireError("--no-connect connects to no device; leave it out, or name none")
    if keep_input and source != _FROM_DEVICE:
        raise PlugwireError("--keep-input keeps what the device hears; add --input device")
    engine = rigs.start_engine()
    import asyncio

    from plugwire.engine.ipc.messages import AudioRequest
    from plugwire.remote.midi.port_spec import PortSpec
    from plugwire.remote.server import Options, Remotes
    from plugwire.rig.rig import Rig

    midi_port_specs = tuple(map(PortSpec.parse, midi or ()))
    inputs = channels if source == _FROM_DEVICE else 0
    input_file = Path(source) if source is not None and not inputs else None
    subtype = bits.name if bits else None
    if capture:
        destination.check(
            "--capture", capture, subtype, input_file, rig_file, *(given.path for given in files)
        )
        if rig_file and capture.resolve() == rig_file.resolve():
            raise PlugwireError(f"{capture} is the rig; give --capture another name")

    async def work(rig: Rig) -> None:
        remotes = Remotes(
            rig,
            Options(
                port,
                osc_port,
                oscquery_port,
                midi=midi_port_specs,
                lan=lan,
                osc_feedback_port=osc_feedback_port,
                osc_allow=tuple(osc_allow or ()),
                allow_hosts=tuple(allow_host or ()),
                tls_cert=tls_cert,
                tls_key=tls_key,
            ),
        )
        try:
            # First, so that a second server neither takes the card nor moves the capture file.
            await remotes.bind()
            size = block or model.played_block
            request = AudioRequest(
                *(device, rate, size, channels, inputs, input_file),
                input_device=input_device,
                waits=True,
                connect=not no_connect,
            )
            await rig.open(engine, request)
            await rigs.add_slots(rig, specs, split)
            async with assignments.bringing_in(rig, files):
                await assignments.set_values(rig, values)
                async with rig.capture(capture, subtype).starting() if capture else nullcontext():
                    await rig.start(play=play)
                    await remotes.start()
                    await rig.save_to(file)
            _announce({**remotes.addresses, "Rig": str(file.path)}, model)
            with output.warning_in_background():
                await asyncio.Event().wait()
        finally:
            await remotes.close()

    with rigs.open_file(rig_file, create=True) as file, suppress(StoppedError):
        model = file.model or _new_model(bool(specs), input_file)
        if glide is not None:
            model.settings.glide = glide
        if thinning is not None:
            model.settings.thinning = thinning
        model.settings.keep_input |= keep_input
        rigs.run(engine, model, plugin_path, work, specs=specs)
    if rig_file is None and not file.scratch:
        output.warn(f"The rig was changed, so it is kept as {file.path}")


def _new_model(has_plugins: bool, input_file: Path | None) -> "Model":
    from plugwire.rig.model import Model

    if has_plugins:
        return Model()
    from plugwire.rig.demo import demo

    model = demo()
    if input_file:
        model.settings.loop = None
    return model


def _announce(addresses: dict[str, str], model: "Model") -> None:
    for label, address in addresses.items():
        output.labelled(label, address)
    audio = model.audio
    channels = f"{audio.inputs} in, {audio.outputs} out"
    if audio.input_device not in (None, audio.device):
        channels += f", listening to {audio.input_device}"
    if audio.device_latency:
        channels += f", latency {audio.device_latency * 1000:.1f} ms"
    output.labelled("Audio", f"{audio.device}, {audio.rate} Hz, block {audio.block}, {channels}")
    for slot in model.slots.values():
        state = f"{len(slot.listed)} parameters" if slot.status == "running" else slot.status
        output.labelled("Slot", f"{slot.name}: {slot.plugin.name}, {state}")
    if "LAN" in addresses:
        output.qr_code(addresses["LAN"].split()[0])
    output.say("Ready.")
