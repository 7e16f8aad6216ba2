"""Notes and controllers, to and from standard MIDI files."""

import io
import struct
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import mido
import numpy as np

from plugwire import midi
from plugwire.automation import sequence
from plugwire.automation.lane import Floats
from plugwire.automation.sequence import Sequence
from plugwire.automation.tempo_map import TempoMap
from plugwire.errors import PlugwireError
from plugwire.midi import BEND, CONTROLLER, EVENT, KEY_PRESSURE, NOTE_OFF, NOTE_ON, PRESSURE
from plugwire_schemas.limits import MAX_SECONDS

LARGEST_FILE = 4 * 2**20
TICKS_PER_QUARTER = 3840

_CHUNK = struct.Struct(">4sI")
_HEADER = struct.Struct(">HHh")
_LONGEST_DELTA = 2**28 - 1
_MINUTE = 60e6
"""In microseconds."""

_Row = tuple[float, float, int, int, int]


class _Unread(mido.midifiles.meta.MetaSpec):  # type: ignore[misc]
    """Many files have a key or a start time that mido refuses, and neither is needed here."""

    attributes = defaults = ()

    def decode(self, message: Any, data: list[int]) -> None:
        pass


for _name, _byte in (("smpte_offset", 0x54), ("key_signature", 0x59)):
    mido.midifiles.meta.add_meta_spec(type(f"MetaSpec_{_name}", (_Unread,), {"type_byte": _byte}))


class Part(NamedTuple):
    """One track of a file."""

    name: str
    notes: Sequence


def write(parts: Iterable[Part], tempo_map: TempoMap, signature: tuple[int, int]) -> bytes:
    """Of type 1: a track of tempo changes, and then one for each part."""
    meter = mido.MetaMessage("time_signature", numerator=signature[0], denominator=signature[1])
    tempos = [
        (tempo_map.beats(time), mido.MetaMessage("set_tempo", tempo=round(_MINUTE / tempo)))
        for time, tempo, _ in tempo_map.points
    ]
    tracks = [_track([(0.0, meter), *tempos])]
    for name, notes in parts:
        # mido takes each letter for a byte.
        title = mido.MetaMessage("track_name", name=name.encode().decode("latin-1"))
        rows = notes.retimed(tempo_map.beats).events.tolist()
        tracks.append(_track([(0.0, title), *((beat, _message(*row)) for beat, *row in rows)]))
    buffer = io.BytesIO()
    mido.MidiFile(ticks_per_beat=TICKS_PER_QUARTER, tracks=tracks).save(file=buffer)
    return buffer.getvalue()


def _track(timed: Iterable[tuple[float, Any]]) -> Any:
    track, now = mido.MidiTrack(), 0
    for beat, message in timed:
        pauses, message.time = divmod(round(beat * TICKS_PER_QUARTER) - now, _LONGEST_DELTA)
        track += [mido.MetaMessage("text", time=_LONGEST_DELTA)] * pauses + [message]
        now += pauses * _LONGEST_DELTA + message.time
    return track


def _message(value: float, kind: int, channel: int, number: int) -> Any:
    level = round(value * 127)
    if kind == NOTE_ON:
        return mido.Message("note_on", channel=channel, note=number, velocity=max(level, 1))
    if kind == NOTE_OFF:
        return mido.Message("note_off", channel=channel, note=number, velocity=level)
    if kind == KEY_PRESSURE:
        return mido.Message("polytouch", channel=channel, note=number, value=level)
    if number == BEND:
        return mido.Message("pitchwheel", channel=channel, pitch=midi.bend_steps(value))
    if number == PRESSURE:
        return mido.Message("aftertouch", channel=channel, value=level)
    return mido.Message("control_change", channel=channel, control=number, value=level)


def read(data: bytes, name: str) -> list[Part]:
    """The tracks that have events, timed by the file's own tempo. Raises PlugwireError."""
    try:
        division, chunks = _chunks(data)
        tracks = [_parsed(chunk, number) for number, chunk in enumerate(chunks, 1)]
        to_seconds, parts = _clock(division, tracks), []
        for number, track in enumerate(tracks, 1):
            if in_ticks := _sequence(track):
                parts.append(Part(_title(track) or f"track {number}", in_ticks.retimed(to_seconds)))
        if not parts:
            raise PlugwireError("it has no notes or controllers")
        if max(part.notes.end for part in parts) > MAX_SECONDS:
            raise PlugwireError(f"it lasts over {MAX_SECONDS} s")
    except PlugwireError as error:
        raise PlugwireError(f"{name}: {error}") from None
    return parts


def _chunks(data: bytes) -> tuple[int, list[bytes]]:
    """The header's division, and the tracks. mido would stumble over any other chunk."""
    if len(data) > LARGEST_FILE:
        raise PlugwireError(f"a MIDI file may have {LARGEST_FILE >> 20} MB; split it up")
    at = data.find(b"MThd")
    if at < 0 or len(data) < at + _CHUNK.size + _HEADER.size:
        raise PlugwireError("it ends within its MIDI header; copy it again")
    kind, count, division = _HEADER.unpack_from(data, at + _CHUNK.size)
    if kind > 1:
        raise PlugwireError(f"it is a MIDI file of type {kind}; save it as type 0 or 1")
    tracks: list[bytes] = []
    while len(tracks) < count:
        label, size = _CHUNK.unpack(data[at : at + _CHUNK.size].ljust(_CHUNK.size))
        start, at = at, at + _CHUNK.size + size
        if at > len(data):
            raise PlugwireError(f"it is cut short in track {len(tracks) + 1} of {count}")
        if label == b"MTrk":
            tracks.append(data[start:at])
    return division, tracks


def _parsed(chunk: bytes, number: int) -> Any:
    header = _CHUNK.pack(b"MThd", _HEADER.size) + _HEADER.pack(0, 1, 1)
    try:
        return mido.MidiFile(file=io.BytesIO(header + chunk)).tracks[0]
    except (OSError, EOFError, ValueError, LookupError) as error:
        cause = error if isinstance(error, OSError) else "a message is incomplete or out of range"
        raise PlugwireError(f"track {number} is damaged ({cause})") from None


def _title(track: Any) -> str:
    """The format names no encoding. Most programs write UTF-8 by now."""
    title: str = track.name.strip("\0 ")
    try:
        return title.encode("latin-1").decode()
    except UnicodeError:
        return title


def _timed(track: Any) -> Iterator[tuple[int, Any]]:
    tick = 0
    for message in track:
        if message.time > _LONGEST_DELTA:
            raise PlugwireError("it has a pause longer than the format allows")
        yield (tick := tick + message.time), message


def _clock(division: int, tracks: list[Any]) -> Callable[[Floats], Floats]:
    """Turns ticks into seconds. A negative division counts frames of time code, with no tempo."""
    if not (division if division >= 0 else division & 255):
        raise PlugwireError("its header gives a tick no length")
    if division < 0:
        frames = -(division >> 8)
        return lambda ticks: ticks / ((30 / 1.001 if frames == 29 else frames) * (division & 255))
    changes = {0: 500_000} | {
        tick: message.tempo
        for track in tracks
        for tick, message in _timed(track)
        if message.type == "set_tempo"
    }
    ticks, lengths = np.array(sorted(changes.items()), float).T
    if not lengths.all():
        raise PlugwireError("it has a tempo with no time between beats")
    times = np.cumsum([0, *(np.diff(ticks) / division * lengths[:-1] / 1e6)])
    tempo_map = TempoMap.of(zip(times.tolist(), (_MINUTE / lengths).tolist(), strict=True))
    # Rounded, so that 0.3 s is not 0.30000000000000004.
    return lambda ticks: tempo_map.seconds(ticks / division).round(9)


def _sequence(track: Any) -> Sequence | None:
    """In ticks. Notes end, and pedals lift, at the track's end if not before."""
    player, tick = _Player(), 0
    for tick, message in _timed(track):
        player.play(tick, message)
    player.end_notes(tick)
    player.rest(tick)
    ons, offs = np.array(player.pairs, np.intp).reshape(-1, 2).T
    return sequence.arranged(np.array(player.rows, EVENT), ons, offs)


class _Player:
    """Follows one track's messages, and pairs the start of each note with its end."""

    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self.pairs: list[tuple[int, int]] = []
        self._sounding: dict[int, dict[int, deque[int]]] = defaultdict(lambda: defaultdict(deque))
        """Their rows, by channel and pitch. Of two on one key, the older ends first."""
        self._pressed: set[tuple[int, int]] = set()

    def play(self, tick: int, message: Any) -> None:
        match message.type:
            case "note_on" if message.velocity:
                self._sounding[message.channel][message.note].append(len(self.rows))
                level = message.velocity / 127
                self.rows.append((tick, level, NOTE_ON, message.channel, message.note))
            case "note_on" | "note_off":
                self._release(tick, message.velocity / 127, message.channel, message.note)
            case "polytouch":
                level = message.value / 127
                self.rows.append((tick, level, KEY_PRESSURE, message.channel, message.note))
            case "aftertouch":
                self._move(tick, message.value / 127, message.channel, PRESSURE)
            case "pitchwheel":
                self._move(tick, midi.bend_value(message.pitch), message.channel, BEND)
            case "control_change" if message.control < midi.FIRST_MODE:
                self._move(tick, message.value / 127, message.channel, message.control)
            case "control_change":
                if message.control in midi.END_NOTES:
                    self.end_notes(tick, message.channel)
                if message.control in midi.RESET_CONTROLLERS:
                    self.rest(tick, message.channel)

    def _release(self, tick: int, level: float, channel: int, pitch: int) -> None:
        if struck := self._sounding[channel].get(pitch):
            self.pairs.append((struck.popleft(), len(self.rows)))
            self.rows.append((tick, level, NOTE_OFF, channel, pitch))

    def _move(self, tick: int, value: float, channel: int, number: int) -> None:
        self.rows.append((tick, value, CONTROLLER, channel, number))
        at_rest = value == midi.AT_REST.get(number, value)
        (self._pressed.discard if at_rest else self._pressed.add)((channel, number))

    def end_notes(self, tick: int, only: int | None = None) -> None:
        for channel in list(self._sounding) if only is None else [only]:
            for pitch, struck in self._sounding[channel].items():
                while struck:
                    self._release(tick, 0.0, channel, pitch)
            del self._sounding[channel]

    def rest(self, tick: int, only: int | None = None) -> None:
        for channel, number in sorted(self._pressed):
            if only in (None, channel):
                self._move(tick, midi.AT_REST[number], channel, number)
