"""Reads what a bundle says of one plug-in: its ports, properties and features."""

import math
import re
import zlib
from dataclasses import dataclass, replace
from typing import Any

from plugwire.errors import PlugwireError
from plugwire.formats.lv2 import buses, features, lilv, quirks
from plugwire.formats.lv2._adapter import lib
from plugwire.formats.lv2.control import Control, Declaration
from plugwire.formats.lv2.uris import (
    ATOM,
    LV2,
    MIDI,
    PARAMETERS,
    PATCH,
    PORT_GROUPS,
    RDF,
    RDFS,
    RESIZE_PORT,
    TIME,
    UNITS,
)
from plugwire.hosting import FileProperty

_LARGEST_BUFFER = 1 << 28
_FILE_TYPES = "http://moddevices.com/ns/mod#fileTypes"
# LSP 1.2.5's bundles have this where its binary has the plug-in's URI.
_LSP_MISPRINT = "http://lsp-plug.in//ports#"
_HOST_INPUTS = {"beatsPerMinute": "tempo", "freeWheeling": "offline"}
_NUMBER_TRAITS = {
    f"{ATOM}Float": set(),
    f"{ATOM}Double": set(),
    f"{ATOM}Int": {"integer"},
    f"{ATOM}Long": {"integer"},
    f"{ATOM}Bool": {"toggled"},
}
# The specification's own bundles define these, and are often not installed.
_SYMBOLS = {
    **{name: name for name in ("s", "ms", "min", "m", "cm", "mm", "km", "oct")},
    **{"db": "dB", "hz": "Hz", "khz": "kHz", "mhz": "MHz", "pc": "%", "bpm": "BPM"},
    **{"bar": "bars", "beat": "beats", "frame": "frames", "cent": "ct", "degree": "deg"},
    **{"semitone12TET": "semi", "inch": "in", "mile": "mi"},
}
_GAIN = Declaration(f"{PARAMETERS}gain", "Gain", False, -20, 20, 0, units="dB")
# MOD's names for kinds of file. Any other word is an ending.
_SOUND_KINDS = {"audioloop", "audiorecording", "audiosample", "audiotrack", "cabsim", "ir"}
_SOUND_ENDINGS = ("wav", "flac", "aif", "aiff", "ogg")
_MODEL_ENDINGS = {"nammodel": ("nam",), "aidadspmodel": ("aidax", "json")}


@dataclass(frozen=True)
class AtomPort:
    """What a bundle says of a port that carries events."""

    index: int
    output: bool
    least_size: int
    takes_midi: bool
    takes_time: bool
    takes_patches: bool


class Description:
    """All that the host needs to know of a plug-in. Raises PlugwireError if it cannot run here."""

    def __init__(self, world: lilv.World, plugin: Any) -> None:
        self._world, self._lilv, self._plugin = world, world.lib, plugin
        self._subject = world.lib.lilv_plugin_get_uri(plugin)
        # The first question about a plug-in makes lilv read its files.
        count = world.lib.lilv_plugin_get_num_ports(plugin)
        self.required = self._texts(self._subject, f"{LV2}requiredFeature")
        self.features = self.required | self._texts(self._subject, f"{LV2}optionalFeature")
        if refusal := features.refusal(self.required):
            raise PlugwireError(refusal)
        if not count:
            raise PlugwireError("its bundle describes no ports; install it again")
        self.quirks = quirks.of(lilv.text(self._subject))
        self.atom_ports: list[AtomPort] = []
        self.files: list[FileProperty] = []
        self.cv_outputs: list[int] = []
        self.unknown_ports: list[int] = []
        self.host_ports: dict[int, str] = {}
        """Those that carry the "latency", the "tempo", or whether it runs "offline"."""
        self._declared: list[Declaration] = []
        self._symbols: set[str] = set()
        self._audio: tuple[list[buses.AudioPort], list[buses.AudioPort]] = ([], [])
        self._main_groups = {
            group
            for side in ("Input", "Output")
            for group in self._texts(self._subject, f"{PORT_GROUPS}main{side}")
        }
        for index in range(count):
            self._read_port(index)
        self._choose_patch_port()
        self._read_properties()
        self.inputs, self.outputs = buses.inputs(self._audio[0]), buses.outputs(self._audio[1])
        ids = _ids([each.key for each in self._declared])
        self.controls = [Control(each, ids[each.key]) for each in self._declared]

    @property
    def takes_midi(self) -> bool:
        return any(port.takes_midi for port in self.atom_ports)

    def _first(self, subject: Any, *predicates: str) -> Any:
        values = (node for each in predicates for node in self._world.values(subject, each))
        return next(values, None)

    def _texts(self, subject: Any, predicate: str) -> set[str]:
        return {lilv.text(node) for node in self._world.values(subject, predicate)}

    def _number(self, subject: Any, predicate: str) -> float | None:
        text = lilv.text(self._first(subject, predicate))
        try:
            number = float({"true": "1", "false": "0"}.get(text, text))
        except ValueError:
            return None
        return min(max(number, -1e30), 1e30) if math.isfinite(number) else None

    def _name(self, node: Any) -> str:
        named = self._first(node, f"{LV2}name", f"{RDFS}label", f"{LV2}symbol")
        return lilv.text(named) or _last_word(lilv.text(node))

    def _read_port(self, index: int) -> None:
        port = self._lilv.lilv_plugin_get_port_by_index(self._plugin, index)
        node = self._lilv.lilv_port_get_node(self._plugin, port)
        symbol = lilv.text(self._lilv.lilv_port_get_symbol(self._plugin, port))
        # Symbols must be unique, but EQ10Q's are not.
        symbol += f"#{index}" if symbol in self._symbols else ""
        self._symbols.add(symbol)
        kinds = self._texts(node, f"{RDF}type")
        output = f"{LV2}OutputPort" in kinds
        traits = self._traits(node)
        if f"{LV2}AudioPort" in kinds:
            self._audio[output].append(self._audio_port(node, index, symbol, traits))
        elif f"{ATOM}AtomPort" in kinds:
            self.atom_ports.append(self._atom_port(node, index, output, traits))
        elif f"{LV2}CVPort" in kinds and output:
            self.cv_outputs.append(index)
        elif output and f"{LV2}ControlPort" in kinds and traits & {"latency", "reportsLatency"}:
            self.host_ports[index] = "latency"
        elif not output and f"{LV2}ControlPort" in kinds and traits & _HOST_INPUTS.keys():
            self.host_ports[index] = _HOST_INPUTS[min(traits & _HOST_INPUTS.keys())]
        elif kinds & {f"{LV2}ControlPort", f"{LV2}CVPort"}:
            declared = self._control(node, symbol, output, traits)
            self._declared.append(replace(declared, port=index, is_cv=f"{LV2}CVPort" in kinds))
        elif "connectionOptional" in traits:
            self.unknown_ports.append(index)
        else:
            unknown = kinds - {f"{LV2}{kind}Port" for kind in ("Input", "Output", "")}
            raise PlugwireError(features.refusal(unknown or ["a port of no known kind"]))

    def _traits(self, node: Any) -> set[str]:
        uris = self._texts(node, f"{LV2}portProperty") | self._texts(node, f"{LV2}designation")
        return {_last_word(uri) for uri in uris}

    def _audio_port(self, node: Any, index: int, symbol: str, traits: set[str]) -> buses.AudioPort:
        group = self._first(node, f"{PORT_GROUPS}group")
        beside = bool(group and self._first(group, f"{PORT_GROUPS}sideChainOf"))
        return buses.AudioPort(
            index,
            symbol,
            self._name(node),
            self._name(group) if group else "",
            lilv.text(group) in self._main_groups,
            beside or "isSideChain" in traits,
        )

    def _atom_port(self, node: Any, index: int, output: bool, traits: set[str]) -> AtomPort:
        supports = set() if output else self._texts(node, f"{ATOM}supports")
        size = int(self._number(node, f"{RESIZE_PORT}minimumSize") or 0)
        if size > _LARGEST_BUFFER:
            raise PlugwireError(f"it needs a port buffer of over {_LARGEST_BUFFER >> 20} MiB")
        patches = not output and ("control" in traits or f"{PATCH}Message" in supports)
        midi, time = f"{MIDI}MidiEvent" in supports, f"{TIME}Position" in supports
        return AtomPort(index, output, size, midi, time, patches)

    def _choose_patch_port(self) -> None:
        """Exactly one input gets the patches, so that each is heard once."""
        inputs = [port for port in self.atom_ports if not port.output]
        chosen = max(inputs, key=lambda port: port.takes_patches, default=None)
        self.atom_ports = [replace(port, takes_patches=port is chosen) for port in self.atom_ports]

    def _control(self, node: Any, key: str, output: bool, traits: set[str]) -> Declaration:
        points = {
            value: lilv.text(self._first(point, f"{RDFS}label")) or f"{value:g}"
            for point in self._world.values(node, f"{LV2}scalePoint")
            if (value := self._number(point, f"{RDF}value")) is not None
        }
        group = self._first(node, f"{PORT_GROUPS}group")
        return Declaration(
            key,
            self._name(node),
            output,
            self._number(node, f"{LV2}minimum"),
            self._number(node, f"{LV2}maximum"),
            self._number(node, f"{LV2}default"),
            traits,
            points,
            self._units(node) or ("Hz" if "sampleRate" in traits else ""),
            self._name(group) if group else "",
        )

    def _units(self, node: Any) -> str:
        if not (unit := self._first(node, f"{UNITS}unit")):
            return ""
        own = lilv.text(self._first(unit, f"{UNITS}symbol"))
        return own or _SYMBOLS.get(lilv.text(unit).removeprefix(UNITS).rstrip("01"), "")

    def _read_properties(self) -> None:
        writable = self._texts(self._subject, f"{PATCH}writable")
        if not any(port.takes_patches for port in self.atom_ports):
            writable = set()
        for name in sorted(writable | self._texts(self._subject, f"{PATCH}readable"), key=_natural):
            node = self._world.uri(name)
            uri = name.replace(_LSP_MISPRINT, f"{lilv.text(self._subject)}/ports#")
            kind = lilv.text(self._first(node, f"{RDFS}range"))
            if kind == f"{ATOM}Path" and name in writable:
                self.files.append(FileProperty(uri, self._name(node), None, self._endings(node)))
            elif kind in _NUMBER_TRAITS:
                traits = self._traits(node) | _NUMBER_TRAITS[kind]
                declared = self._control(node, uri, name not in writable, traits)
                self._declared.append(replace(declared, atom_type=kind))
            elif uri == _GAIN.key:
                self._declared.append(replace(_GAIN, atom_type=f"{ATOM}Float"))

    def _endings(self, node: Any) -> tuple[str, ...]:
        endings: list[str] = []
        for word in re.findall(r"\w+", lilv.text(self._first(node, _FILE_TYPES)).lower()):
            endings += _SOUND_ENDINGS if word in _SOUND_KINDS else _MODEL_ENDINGS.get(word, [word])
        return tuple(f".{ending}" for ending in dict.fromkeys(endings))


def _last_word(uri: str) -> str:
    return re.split("[#/:]", uri)[-1]


def _natural(text: str) -> str:
    """A key that sorts sample_2 before sample_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), text)


def _ids(keys: list[str]) -> dict[str, int]:
    """Parameter IDs from names, since a port's index may change from one version to the next."""
    taken: dict[int, str] = {}
    for key in sorted(keys):
        number = zlib.crc32(key.encode())
        while number % lib.PW_LV2_PROGRAM_ID in taken:
            number += 1
        taken[number % lib.PW_LV2_PROGRAM_ID] = key
    return {key: number for number, key in taken.items()}
