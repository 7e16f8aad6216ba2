"""Finds devices by name, among those of JACK, PipeWire and PortAudio."""

import re
from collections.abc import Iterable
from dataclasses import replace

from plugwire.engine.audio import jack_client, pipewire, sound_card
from plugwire.engine.audio.device import JACK, AbsentError, Device, NoSoundError
from plugwire.engine.ipc.messages import VIRTUAL, AudioRequest
from plugwire.errors import PlugwireError

# ALSA numbers cards in the order in which they were plugged in.
_CARD_NUMBER = re.compile(r"(?<=\(hw:)\d+(?=,\d+\)$)")
_ALSA_ROUTES_TO_A_SERVER = ("default", "pipewire", "pulse")


def list_devices(on_jack: list[Device] | None = None) -> list[Device]:
    """A server holds the cards, so it comes first, and its default is the default."""
    devices = jack_client.list_devices() if on_jack is None else on_jack
    nodes = pipewire.list_devices()
    try:
        cards = sound_card.list_devices()
    except NoSoundError:
        if devices:
            return devices
        raise
    if way := next((card for card in cards if card.name == pipewire.PCM), None):
        cards.remove(way)
        known = {device.name for device in devices}
        devices = devices + [replace(n, index=way.index) for n in nodes if n.name not in known]
    for card in cards:
        if nodes and card.name in _ALSA_ROUTES_TO_A_SERVER:
            # With no source, PipeWire would give such a stream the monitor.
            hears = any(node.default_input for node in nodes)
            devices.append(replace(card, rate=nodes[0].rate, inputs=card.inputs * hears))
        else:
            devices.append(card)
    default = next((device for device in devices if device.default), None)
    return [replace(device, default=device is default) for device in devices]


def why_no_card() -> str:
    """With advice that fits this machine's sound system."""
    if not pipewire.is_running():
        return "no sound card was found; plug one in, or start your sound server"
    if not any(node.outputs for node in pipewire.list_devices()):
        return "PipeWire has no output; plug a sound card in"
    return "PipeWire runs, but ALSA cannot reach it; on Debian, `sudo apt install pipewire-alsa`"


def choose(request: AudioRequest) -> tuple[Device, Device | None]:
    """The device to play on, and the one to listen to. Raises AbsentError if one may yet come."""
    if not request.connect:
        if not (server := jack_client.server()):
            raise AbsentError("no JACK server runs, and only JACK has ports to leave unconnected")
        return server, None
    devices = jack_client.list_devices()
    playing = [device for device in devices if device.outputs]
    if not any(request.device in (None, device.name) for device in playing):
        devices = list_devices(devices)
        playing = [device for device in devices if device.outputs]
    if request.device is not None:
        output = _named(request.device, playing, "device", VIRTUAL)
    elif playing:
        output = next((device for device in playing if device.default), playing[0])
    else:
        raise AbsentError(why_no_card())
    return output, _input(request, output, devices) if request.inputs else None


def _input(request: AudioRequest, output: Device, devices: Iterable[Device]) -> Device | None:
    """One stream serves both ways, so the input is of the same sound system."""
    name = request.input_device
    wants_monitor = "monitor" in (name or "").casefold()
    sources = [
        device
        for device in devices
        if device.inputs and device.api == output.api and (wants_monitor or not device.is_monitor)
    ]
    if name is not None:
        return _named(name, sources, "input")
    if output.inputs and (request.device is not None or not output.sinks):
        return output
    if sources:
        return next((device for device in sources if device.default_input), sources[0])
    if output.api == JACK:
        return None
    raise AbsentError(f"{output.name!r} has no inputs, and no other input was found")


def _named(name: str, devices: list[Device], kind: str, *others: str) -> Device:
    """By its name, also under another card number, or by a part that only one name has."""
    wanted = name.casefold()
    names = [(device.name.casefold(), device) for device in devices]
    unnumbered = _CARD_NUMBER.sub("", wanted)
    matches = (
        [device for own, device in names if own == wanted][:1]
        or [device for own, device in names if _CARD_NUMBER.sub("", own) == unnumbered][:1]
        or [device for own, device in names if wanted in own]
    )
    if len(matches) == 1:
        return matches[0]
    listed = ", ".join(map(repr, [*(device.name for device in matches or devices), *others]))
    known = f"the {kind}s are {listed}" if listed else f"there are no {kind}s"
    if matches:
        raise PlugwireError(f"several {kind}s match {name!r}; {known}")
    raise AbsentError(f"no {kind} named {name!r}; {known}")
