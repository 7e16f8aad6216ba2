"""Finding sound cards through PortAudio."""

from dataclasses import dataclass
from typing import Any

from plugwire.errors import PlugwireError

NO_CARD = "no sound card was found; plug one in or start JACK"


class NoSoundError(PlugwireError):
    """There is nothing to play on."""


@dataclass(frozen=True)
class Device:
    """A sound card, as PortAudio lists it."""

    name: str
    api: str
    inputs: int
    outputs: int
    rate: int
    default: bool
    index: int

    @property
    def is_jack(self) -> bool:
        return "JACK" in self.api


def portaudio() -> Any:
    try:
        import sounddevice
    except OSError:
        raise NoSoundError(
            "the PortAudio library is missing; on Debian, `sudo apt install libportaudio2`"
        ) from None
    return sounddevice


def list_devices() -> list[Device]:
    sounddevice = portaudio()
    apis = sounddevice.query_hostapis()
    # A running JACK server holds the card, so it is the way to it.
    choices = [api["default_output_device"] for api in apis if "JACK" in api["name"]]
    choices += [sounddevice.default.device[1], *(api["default_output_device"] for api in apis)]
    default = next((index for index in choices if index >= 0), None)
    return [
        Device(
            found["name"],
            apis[found["hostapi"]]["name"],
            found["max_input_channels"],
            found["max_output_channels"],
            round(found["default_samplerate"]),
            index == default,
            index,
        )
        for index, found in enumerate(sounddevice.query_devices())
    ]


def find_output(name: str | None) -> Device:
    """The default for None. Otherwise the name, or a part that only one device's name has."""
    devices = [device for device in list_devices() if device.outputs]
    if name is None:
        if not devices:
            raise NoSoundError(NO_CARD)
        return next((device for device in devices if device.default), devices[0])
    wanted = name.casefold()
    matches = [device for device in devices if device.name.casefold() == wanted][:1]
    matches = matches or [device for device in devices if wanted in device.name.casefold()]
    if len(matches) == 1:
        return matches[0]
    names = ", ".join(repr(name) for name in [*(d.name for d in matches or devices), "virtual"])
    problem = "several devices match" if matches else "no device named"
    raise PlugwireError(f"{problem} {name!r}; the devices are {names}")


def find_input(output: Device) -> Device:
    """The same card if it records, else the default input of the same audio system."""
    if output.inputs:
        return output
    devices = [device for device in list_devices() if device.inputs and device.api == output.api]
    if not devices:
        raise PlugwireError(f"{output.name!r} has no inputs; name another with --device")
    default = portaudio().default.device[0]
    return next((device for device in devices if device.index == default), devices[0])
