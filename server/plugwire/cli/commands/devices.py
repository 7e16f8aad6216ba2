"""`plugwire devices`"""

from plugwire.cli import options, output, rigs
from plugwire.errors import PlugwireError

_FIELDS = ("name", "api", "inputs", "outputs", "rate", "default")


def _midi_inputs() -> tuple[list[tuple[str, str]], str]:
    """With what to say if there are none."""
    import asyncio

    from plugwire.remote.midi.inputs import find_ports

    try:
        return asyncio.run(find_ports()), "No MIDI inputs."
    except PlugwireError as error:
        return [], str(error)


def devices(as_json: options.Json = False) -> None:
    """List the audio devices and the MIDI inputs."""
    # The engine asks, since PortAudio prints as it looks around.
    engine = rigs.start_engine()
    from plugwire._core import lib
    from plugwire.engine.audio.clocks import DEFAULT_RATE
    from plugwire.engine.audio.device import Device
    from plugwire.engine.ipc.messages import VIRTUAL
    from plugwire.engine.service import Service
    from plugwire.rig.link.link import EngineLostError
    from plugwire.rig.model import Model
    from plugwire.rig.rig import Rig

    async def work(rig: Rig) -> tuple[list[Device], str | None]:
        """With the reason, if there is nothing to play on."""
        await rig.link.connect(engine)
        try:
            return await rig.link.call(Service.list_devices)
        except EngineLostError:
            raise
        except PlugwireError as error:
            return [], str(error)

    cards, silence = rigs.run(engine, Model(), None, work)
    widest = lib.PW_MAX_CHANNELS
    cards.append(Device(VIRTUAL, "none", widest, widest, DEFAULT_RATE, bool(silence)))
    ports, no_midi = _midi_inputs()
    if as_json:
        audio = [{"kind": "audio"} | {key: getattr(card, key) for key in _FIELDS} for card in cards]
        unused = {"inputs": 1, "outputs": 0, "rate": 0, "default": False}
        midi = [{"kind": "midi", "name": name, "api": api} | unused for name, api in ports]
        output.as_json([*audio, *midi])
    else:
        rows = [(c.name, c.api, c.inputs, c.outputs, c.rate, "yes" * c.default) for c in cards]
        output.table(("Device", "System", "Inputs", "Outputs", "Rate", "Default"), rows)
        output.say()
        if ports:
            output.table(("MIDI input", "System"), ports)
        else:
            output.say(no_midi)
    if silence:
        output.warn(f"Only the silent virtual device is available: {silence}")
