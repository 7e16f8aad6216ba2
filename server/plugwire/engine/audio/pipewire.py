"""Lists PipeWire's sinks and sources, and aims an ALSA stream at them."""

import functools
import json
import os
import subprocess
from dataclasses import replace
from typing import Any

from plugwire.engine.audio.device import MONITOR, PIPEWIRE, Device
from plugwire.system import shared_memory

PCM = "plugwire-pipewire"
_ANSWER_SECONDS = 5
_USUAL_ALSA_CONFIG = "/usr/share/alsa/alsa.conf"
# PipeWire's own PCM takes one node for both ways, and would record from the sink.
_ALSA_CONFIG = f"""
pcm.{PCM} {{
    type pipewire
    playback_node {{ @func getenv vars [ PLUGWIRE_SINK ] default "-1" }}
    capture_node {{ @func getenv vars [ PLUGWIRE_SOURCE ] default "-1" }}
}}
"""
_STREAM = {
    "application.name": "Plugwire",
    "node.name": "plugwire",
    # Or an input that is unplugged would give way to a monitor, and headphones to the speakers.
    "node.dont-reconnect": True,
    "node.dont-fallback": True,
    "stream.dont-remix": True,
}


def _dump() -> list[Any]:
    """Every object of the server, or none if it does not run."""
    try:
        done = subprocess.run(["pw-dump"], capture_output=True, timeout=_ANSWER_SECONDS)
        # If the graph changes meanwhile, further lists follow the first.
        objects, _ = json.JSONDecoder().raw_decode(done.stdout.decode(errors="replace").lstrip())
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return []
    return list(objects)


def is_running() -> bool:
    return bool(_dump())


def list_devices() -> list[Device]:
    """Call it before PortAudio starts, which must find the PCM."""
    if not (objects := _dump()):
        return []
    _declare_pcm()
    settings = {
        entry["key"]: entry.get("value") for each in objects for entry in each.get("metadata") or ()
    }
    rate = int(settings.get("clock.force-rate") or settings.get("clock.rate") or 48000)

    def is_default(kind: str, node: str) -> bool:
        return bool(settings.get(f"default.audio.{kind}") == {"name": node})

    devices: dict[str, Device] = {}
    for props in ((each.get("info") or {}).get("props") or {} for each in objects):
        kind, node = str(props.get("media.class")), str(props.get("node.name"))
        name, width = str(props.get("node.description") or node), _width(props)
        plays = kind in ("Audio/Sink", "Audio/Duplex")
        hears = kind.startswith(("Audio/Source", "Audio/Duplex"))
        if not (plays or hears):
            continue
        if (twin := devices.get(name)) and (twin.outputs if plays else twin.inputs):
            name = f"{name} ({node})"
        device = devices.get(name) or Device(name, PIPEWIRE, 0, 0, rate)
        if plays:
            device = replace(device, outputs=width, sinks=(node,), default=is_default("sink", node))
        if hears:
            default = is_default("source", node)
            device = replace(device, inputs=width, sources=(node,), default_input=default)
        devices[name] = device
    monitors = [
        Device(MONITOR + sink.name, PIPEWIRE, sink.outputs, 0, rate, sources=sink.sinks)
        for sink in devices.values()
        if sink.outputs
    ]
    return [*devices.values(), *monitors]


def _width(props: dict[str, Any]) -> int:
    positions = str(props.get("audio.position", "")).strip("[]").replace(",", " ").split()
    return int(props.get("audio.channels") or len(positions) or 2)


@functools.cache
def _declare_pcm() -> None:
    usual = os.environ.get("ALSA_CONFIG_PATH") or _USUAL_ALSA_CONFIG
    os.environ["ALSA_CONFIG_PATH"] = f"{usual}:{shared_memory.as_file(_ALSA_CONFIG.encode())}"


def aim(output: Device, source: Device | None) -> None:
    """Says which nodes the PCM opens next."""
    os.environ["PLUGWIRE_SINK"] = output.sinks[0]
    os.environ["PLUGWIRE_SOURCE"] = source.sources[0] if source else "-1"
    monitors = bool(source and source.is_monitor)
    os.environ["PIPEWIRE_PROPS"] = json.dumps(_STREAM | {"stream.capture.sink": monitors})
