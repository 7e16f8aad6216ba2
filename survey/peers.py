"""Renders a plug-in in another host: pedalboard for VST3, and lv2file for LV2."""

import json
import shutil
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np
from survey import sound
from survey.product import Product, RunError
from survey.results import Result

from plugwire_schemas.state import Parameter, Slot

NAMES = {"vst3": "pedalboard", "lv2": "lv2file"}
_INPUT = "peer-in.wav"
_CORE = "http://lv2plug.in/ns/lv2core#"
_LILV_LOCK = threading.Lock()


def render(product: Product, result: Result, slot: Slot, moved: list[Parameter]) -> np.ndarray:
    """The test signal as a stereo track would give it back. Raises RunError if the peer cannot."""
    width, width_out = (
        sum(bus.channels for bus in buses if bus.main) for buses in (slot.inputs, slot.outputs)
    )
    if not (width and width_out):
        raise RunError("it is no audio effect")
    signal = sound.signal()
    heard = signal.mean(axis=1, keepdims=True) if width == 1 else signal
    source, target = product.folder / _INPUT, product.folder / "peer-out.wav"
    target.unlink(missing_ok=True)
    if result.kind == "vst3":
        sound.write(source, heard)
        values = json.dumps({param.title: param.value for param in moved})
        script = Path(__file__).with_name("peer_pedalboard.py")
        product.run(sys.executable, script, result.location, result.name, values, source, target)
    else:
        _lv2file(product, result, slot, moved, heard, target)
    if not target.exists() or len(frames := sound.read(target)) <= sound.LEAD_IN + slot.latency:
        raise RunError("it gave no sound")
    return frames[:, [0, min(1, width_out - 1, frames.shape[1] - 1)]]


def _lv2file(
    product: Product,
    result: Result,
    slot: Slot,
    moved: list[Parameter],
    heard: np.ndarray,
    target: Path,
) -> None:
    if not shutil.which("lv2file"):
        raise RunError("it is not installed")
    uri = result.spec.removeprefix("lv2:")
    symbols, by_rate, inputs = _ports(Path(result.location), uri)
    # lv2file takes a default that is a share of the sample rate for hertz.
    moved = moved + [p for p in slot.parameters if p.title in by_rate and p not in moved]
    # lv2file feeds the ports in the order of their indices, in which a side-chain may be first.
    unfed = max(len(inputs) - heard.shape[1], 0)
    sound.write(product.folder / _INPUT, np.pad(heard, ((0, 0), (0, unfed)))[:, np.argsort(inputs)])
    if unknown := [param.title for param in moved if len(symbols.get(param.title, ())) != 1]:
        raise RunError(f"it cannot set {unknown[0]}")
    values = [f"--parameters={symbols[param.title][0]}:{param.plain!r}" for param in moved]
    files = ("-i", _INPUT, "-o", target, "-b", sound.BLOCK, "--ignore-clipping")
    # It would read every installed bundle.
    with tempfile.TemporaryDirectory(dir=product.folder) as folder:
        Path(folder, "plugin.lv2").symlink_to(result.location)
        product.run("lv2file", *files, *values, uri, LV2_PATH=folder)


def _ports(bundle: Path, uri: str) -> tuple[dict[str, list[str]], set[str], list[int]]:
    """Control inputs' symbols by name, the names that follow the rate, and audio inputs by bus."""
    from plugwire.formats.lv2 import lilv
    from plugwire.formats.lv2.description import Description

    symbols: dict[str, list[str]] = {}
    by_rate = set()
    with _LILV_LOCK, lilv.World(bundle) as world:
        lib, plugin = world.lib, world.plugin(uri)
        kinds = [world.uri(f"{_CORE}{k}Port") for k in ("Control", "Input")]
        for index in range(lib.lilv_plugin_get_num_ports(plugin)):
            port = lib.lilv_plugin_get_port_by_index(plugin, index)
            if all(lib.lilv_port_is_a(plugin, port, kind) for kind in kinds):
                name = lilv.text(world.own(lib.lilv_port_get_name(plugin, port))).strip()
                symbols.setdefault(name, []).append(
                    lilv.text(lib.lilv_port_get_symbol(plugin, port))
                )
                if lib.lilv_port_has_property(plugin, port, world.uri(f"{_CORE}sampleRate")):
                    by_rate.add(name)
        inputs = [index for _, indices in Description(world, plugin).inputs for index in indices]
    return symbols, by_rate, inputs
