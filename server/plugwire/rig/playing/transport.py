"""The transport as the control process knows it: a little ahead of the audio thread."""

import math
from collections.abc import Callable
from typing import Literal

from plugwire._core import lib
from plugwire.automation.tempo_map import TempoMap, TempoPoint
from plugwire.engine.ipc.shared import Message
from plugwire.errors import PlugwireError
from plugwire.rig.link import Link
from plugwire.rig.model import Document
from plugwire.rig.model.events import TransportChanged
from plugwire.rig.playing.edits import Edits
from plugwire.rig.playing.tempo import TempoReader, load_commands

State = Literal["stopped", "playing", "recording"]
Range = tuple[float, float]

_COMMANDS = {"stopped": lib.PW_STOP, "playing": lib.PW_PLAY, "recording": lib.PW_RECORD}


class Transport:
    """Plays, stops, records and locates, and knows the position at which a command lands."""

    def __init__(self, document: Document, link: Link, edits: Edits) -> None:
        self.state: State = "stopped"
        self.changed_frame = 0
        """Where the latest command lands."""
        self.input_loop: Range | None = None
        """An input file's loop, which is no part of the rig and stands in for its own."""
        self.overwritten_tempo: TempoMap | None = None
        """The map that a take has changed, until that is in the history."""
        self.before_locate: Callable[[float], None] = lambda position: None
        self._model, self._link, self._outbox = document.model, link, link.outbox
        self._edits, self._events = edits, document.events
        self._position = 0.0
        self._missed = False
        self._tempo_reader, self._told_tempo = TempoReader(), document.model.settings.tempo
        edits.overrides.timeline = self

    @property
    def rolling(self) -> bool:
        return self.state != "stopped"

    @property
    def loop(self) -> Range | None:
        return self._model.settings.loop or self.input_loop

    @property
    def tempo(self) -> float:
        """The tempo at the position."""
        return self._model.settings.tempo_map.tempo_at(self.position())

    def position(self, at: float | None = None) -> float:
        """Where a command for that time, or for now, would land."""
        outbox = self._outbox
        if not outbox.attached:
            return self._position
        frame, position = self.changed_frame, outbox.frames(self._position)
        shared = self._link.shared
        while (rendered := shared.frame) > frame:
            frame, position = rendered, shared.position
        if self.state != "stopped":
            start, end = map(outbox.frames, self.loop or (0, 0))
            wraps = start < end and position <= end
            # The audio thread may be past that time already, if this process was held up.
            landing = max(outbox.frame_at(outbox.now() if at is None else at), self.changed_frame)
            ahead = landing - frame
            position = max(position + ahead, 0)
            if wraps and position >= end:
                position = start + (position - end) % (end - start)
        return position / outbox.rate

    def require_no_take(self) -> None:
        if self.state == "recording":
            raise PlugwireError("a take is running; stop it first")

    def next_break(self, position: float) -> float:
        """Where playback from that position next loops, or punches in or out."""
        marks = [self.loop[1]] if self.loop else []
        if self.state == "recording":
            marks += self._model.settings.punch or ()
        return min((mark for mark in marks if mark > position), default=math.inf)

    def play_input(self, seconds: float) -> None:
        """Before audio starts."""
        self.input_loop, self.state = (0.0, seconds), "playing"

    def set_state(self, state: State) -> None:
        with self._outbox.moment():
            if state not in ("stopped", self.state):
                self._end_edits()
            if (self.state, state) == ("playing", "recording"):
                self._slip_onto_grid()
            self._send(Message(0, _COMMANDS[state]))
            if state == "stopped" and self.rolling:
                self._edits.overrides.halt(self.changed_frame)
            if (self.state, state) == ("recording", "stopped"):
                for slot in self._model.slots.values():
                    self._edits.keep_latched(slot)
            self.state = state
            if state == "stopped":
                self._edits.gestures.end_leases(self._outbox.now())
        self._events.emit(TransportChanged())

    def _slip_onto_grid(self) -> None:
        """A loop leaves blocks where a render has none. A locate to the very place mends that."""
        outbox = self._outbox
        if outbox.attached:
            frame = max(outbox.frame_at(outbox.now()), self.changed_frame)
            position = outbox.frames(self.position())
            if self._on_grid(frame, position) != frame:
                self._send(Message(0, lib.PW_LOCATE, value=position))

    def locate(self, position: float) -> None:
        self.before_locate(position)
        self._end_edits()
        self._send(Message(0, lib.PW_LOCATE, value=self._outbox.frames(position)))
        self._position = position
        self._events.emit(TransportChanged())

    def _end_edits(self) -> None:
        """A play or a locate gives parameters back to their lanes, however soon it comes."""
        now = self._outbox.now()
        if self.state == "stopped" and self._edits.gestures.end_idle(now):
            self._outbox.next_frame()
            now = math.nextafter(now, math.inf)
        else:
            # Edits of this same moment share its frame, where the transport's commands go first.
            self._outbox.follow_earlier_moments()
        self._edits.overrides.end_before(now, self._model.params())

    def set_loop(self, loop: Range | None, input_loop: Range | None = None) -> None:
        self._send(self._range(lib.PW_LOOP, loop or input_loop))
        settings = self._model.settings
        settings.idle_loop = None if loop else self.loop or settings.idle_loop
        settings.loop, self.input_loop = loop, input_loop
        self._events.emit(TransportChanged())

    def set_punch(self, punch: Range | None) -> None:
        self._send(self._range(lib.PW_PUNCH, punch))
        settings = self._model.settings
        settings.idle_punch = None if punch else settings.punch or settings.idle_punch
        settings.punch = punch
        self._events.emit(TransportChanged())

    def set_tempo(
        self, tempo: float | None, numerator: int | None = None, denominator: int | None = None
    ) -> None:
        settings = self._model.settings
        settings.numerator = numerator or settings.numerator
        settings.denominator = denominator or settings.denominator
        with self._outbox.moment():
            self._send(self._meter())
            if tempo:
                self._foresee(tempo)
                self._send(Message(0, lib.PW_TEMPO, value=tempo))
        self._tell_tempo()

    def _foresee(self, tempo: float) -> None:
        """The core edits the map. Until `follow_tempo` has read it, the model has this guess."""
        settings, position = self._model.settings, self.position()
        old, recording = settings.tempo_map, self.state == "recording"
        if recording and not self.overwritten_tempo:
            self.overwritten_tempo = old
        if self.rolling and len(old.points) < lib.PW_TEMPO_POINTS:
            settings.tempo_map = old.with_change(TempoPoint(position, tempo, not recording))
        else:
            settings.tempo_map = old.with_section(position, tempo)

    def set_tempo_map(self, tempo_map: TempoMap) -> None:
        self._model.settings.tempo_map = tempo_map
        first, *others = load_commands(tempo_map, self._outbox.rate)
        with self._outbox.moment():
            self._send(first)
            if self._outbox.attached:
                for command in others:
                    self._outbox.put(command.kind, self._outbox.now(), *command[2:])
        self._tell_tempo()

    def follow_tempo(self) -> None:
        """Takes over the core's map once all commands have landed, and tells of a new tempo."""
        settings, shared = self._model.settings, self._link.shared
        known = found = settings.tempo_map
        if self._outbox.attached and shared.frame > self.changed_frame:
            settings.tempo_map = found = self._tempo_reader.read(shared, known, self._outbox.rate)
        if found is not known or self.tempo != self._told_tempo:
            self._tell_tempo()

    def _tell_tempo(self) -> None:
        self._told_tempo = self.tempo
        self._events.emit(TransportChanged())

    def _send(self, command: Message) -> None:
        if not self._outbox.attached:
            # Its frames would be of the old rate.
            self._missed = True
            return
        now = self._outbox.now()
        self._position = self.position(now)
        frame = max(self._outbox.put(command.kind, now, *command[2:]), self.changed_frame)
        starts = command.kind in (lib.PW_PLAY, lib.PW_RECORD) and not self.rolling
        if starts or (command.kind == lib.PW_LOCATE and self.rolling):
            position = self._outbox.frames(self._position) if starts else int(command.value)
            frame = self._on_grid(frame, position)
            self._outbox.live_frame = max(self._outbox.live_frame, frame)
        self.changed_frame = frame

    def _on_grid(self, frame: int, position: int) -> int:
        """The core starts playback only where a position is as far into a block as the device."""
        frames_in = int(frame - self._link.shared.frame)
        return frame + (position - frames_in) % self._model.audio.block

    def _range(self, kind: int, seconds: Range | None) -> Message:
        start, end = map(self._outbox.frames, seconds or (0, 0))
        return Message(0, kind, value=start, extra=end)

    def _meter(self) -> Message:
        settings = self._model.settings
        return Message(0, lib.PW_METER, 0, settings.numerator, settings.denominator)

    def hold(self, at: float | None = None) -> None:
        """Keeps the position of that time, or of now, before the audio stops."""
        self._edits.overrides.halt(self._outbox.frame_at(self._outbox.now() if at is None else at))
        self._position, self.changed_frame = self.position(at), 0

    def hold_where_rendered(self) -> None:
        """Keeps the position at which a lost engine stopped, so that nothing is skipped."""
        shared = self._link.shared
        self._edits.overrides.halt(max(shared.frame, self.changed_frame))
        if self._outbox.attached and shared.frame > self.changed_frame:
            self._position = shared.position / self._outbox.rate
        self.changed_frame = 0

    def catch_up(self) -> None:
        """Once audio runs, carries out what was asked while it started, and restores overrides."""
        with self._outbox.moment():
            if self._missed:
                for command in self.commands(offline=False):
                    self._outbox.put(command.kind, self._outbox.now(), *command[2:])
                self.changed_frame = self._outbox.live_frame
            self._edits.overrides.restore(self._model.params())

    def commands(self, *, offline: bool) -> list[Message]:
        """What brings an engine with no audio running to this transport's state."""
        self._missed = False
        tempos = load_commands(self._model.settings.tempo_map, self._outbox.rate, pinned=offline)
        if offline:
            return [self._meter(), *tempos]
        return [
            self._meter(),
            *tempos,
            self._range(lib.PW_LOOP, self.loop),
            self._range(lib.PW_PUNCH, self._model.settings.punch),
            Message(0, lib.PW_LOCATE, value=self._outbox.frames(self._position)),
            Message(0, _COMMANDS[self.state]),
        ]
