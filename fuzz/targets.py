"""Each parser with valid inputs to start from, and what must hold for whatever it accepts."""

import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pythonosc.osc_message_builder import build_msg

from plugwire.automation import midi_file, sequence
from plugwire.automation.table import table
from plugwire.automation.tempo_map import TempoMap
from plugwire.formats.vst3 import preset
from plugwire.hosting import State
from plugwire.remote.midi.parser import Kind, Parser
from plugwire.remote.osc.input import patterns
from plugwire.remote.osc.wire import decoder
from plugwire.remote.osc.wire.framing import Framing
from plugwire.remote.osc.wire.names import is_pattern
from plugwire_schemas.limits import MAX_SECONDS

_CLASS_ID = "0123456789ABCDEF" * 2


class Target(NamedTuple):
    check: Callable[[bytes], None]
    seeds: list[bytes]


def _osc(data: bytes) -> None:
    for message in decoder.decode(data):
        assert message.address.startswith("/")
        assert len(message.arguments) <= decoder.MOST_ARGUMENTS


def _framing(data: bytes) -> None:
    """However the stream is cut up, the packets are the same."""
    if len(data) < 2:
        return
    whole, pieces, cut = Framing(), Framing(), 1 + data[-1] % (len(data) - 1)
    packets = list(whole.unwrap(data))
    assert packets == [*pieces.unwrap(data[:cut]), *pieces.unwrap(data[cut:])]
    for packet in packets:
        assert list(Framing(whole.is_slip).unwrap(whole.wrap(packet))) == [packet]


def _pattern(data: bytes) -> None:
    for part in data.decode("utf-8", "replace")[: patterns.LONGEST_PATTERN].split("/"):
        matches = patterns.matcher(part)
        for name in ("gain", "a" * 200, part):
            assert bool(matches(name)) == (name == part) or is_pattern(part)


def _preset(data: bytes) -> None:
    state = preset.decode(data, [_CLASS_ID])
    assert preset.decode(preset.encode(_CLASS_ID, state), [_CLASS_ID]) == state


def _table(data: bytes) -> None:
    for column in table.read(data, "file"):
        assert len(column.times) == len(column.values) > 0
        assert column.times[0] >= 0 and column.times[-1] <= MAX_SECONDS
        assert (np.diff(column.times) >= 0).all()
        assert np.isfinite(column.values).all()
        assert (column.plain | (column.values >= 0) & (column.values <= 1)).all()


def _midi(data: bytes) -> None:
    whole, parser = Parser().feed(data), Parser()
    assert whole == parser.feed(data[: len(data) // 2]) + parser.feed(data[len(data) // 2 :])
    for kind, channel, number, value in whole:
        assert channel < 16 and number < 128 and value < (16384 if kind is Kind.BEND else 128)


def _midi_file(data: bytes) -> None:
    parts = midi_file.read(data, "file")
    assert all(sequence.is_sound(part.notes.events) for part in parts)
    again = midi_file.read(midi_file.write(parts, TempoMap.of([(0, 120)]), (4, 4)), "file")
    assert [len(part.notes) for part in again] == [len(part.notes) for part in parts]


def _bundle(*elements: bytes) -> bytes:
    sized = b"".join(struct.pack(">i", len(element)) + element for element in elements)
    return decoder.BUNDLE + bytes(8) + sized


_FADER = build_msg("/param/gain/pan", [0.5]).dgram
_MIXED = build_msg("/a", [1, 2**40, "text", b"blob", True, None]).dgram
_CSV = "time,slot,param,value\n0,gain,pan,0.5\n1.5,gain,pan,1e-05\n"
_SHEET = (
    'sep=;\r\nSeconds;Parameter;value;plain\r\n"1.250,5";7,0;50 %;\r\n# x\r\n2;\'=é;;\u22126\r\n'
)
_WIDE = b"sep=:\n" * 20 + b"time,param,value" + b"," * 200 + b"\n" * 200 + b"0,a,1"
_JSON = b'// x\n[{"time": 0, "slot": "a", "param": 7, "value": 0.5},\n{"time": 1e1, "param": "b"'
_SONG = bytes.fromhex(
    "4d546864 00000006 0000 0001 0060 4d54726b 00000026 00ff030161 00ff510307a120"
    "00903c40 103e40 00b0407f 10e10050 00d120 10803c00 00b07b00"
)

TARGETS = {
    "osc": Target(_osc, [_FADER, _MIXED, _bundle(_FADER, _bundle(_MIXED))]),
    "framing": Target(
        _framing, [Framing(slip).wrap(_MIXED + b"\xc0\xdb") * 2 for slip in (False, True)]
    ),
    "pattern": Target(_pattern, [b"/param/*/{gain,p?n}", b"/[!a-c]*a*[]z-a]/{a,}{*,[}x]"]),
    "preset": Target(_preset, [preset.encode(_CLASS_ID, State(b"component", b"controller"))]),
    "csv": Target(_table, [_CSV.encode(), _SHEET.encode(), _SHEET.encode("utf-16"), _WIDE]),
    "json": Target(_table, [_JSON + b', "value": null, "plain": -6}]']),
    "midi": Target(_midi, [bytes.fromhex("903c40 3e f8 00 f0 0102 f7 e1 0040 c205 b0077f")]),
    "midi-file": Target(_midi_file, [_SONG]),
}
