"""What the soak does to a server. Each action notes what was acknowledged."""

import itertools
import json
import os
import random
import signal
import socket
import struct
from collections.abc import Callable

from soak_model import Expected, Points, Slot
from soak_usage import engine_of
from websockets.sync.client import connect

from plugwire_schemas import state
from support.osc import Surface
from support.server import Server, wait_until

ZAM = ["ZamComp", "ZamEQ2", "ZamDelay", "ZaMaximX2", "ZamGate"]
BUILT_IN = [f"builtin:{name}" for name in ("gain", "filter", "delay", "compressor", "limiter")]
_FEWEST_SLOTS, _MOST_SLOTS, _MOST_TRACKS = 4, 6, 3
_PLATEAU_SECONDS = 0.2
_THINNING_SLACK = 0.002


class Actions:
    def __init__(self, server: Server, surface: Surface, chance: random.Random) -> None:
        self._server, self._surface, self._chance = server, surface, chance
        self._numbers = itertools.count()
        self.host = server.client()
        self.kills = self.reloads = 0
        self.may_kill = True
        self.lost: list[str] = []
        tracks = self.host.rig().tracks
        self.expected = Expected({t.name: [self._adopt(s) for s in t.slots] for t in tracks})

    def choose(self) -> Callable[[], None]:
        weights: dict[Callable[[], None], float] = {
            self.edit: 30,
            self.osc_edit: 20,
            self.set_lane: 12,
            self.set_mode: 3,
            self.set_tempo: 2,
            self.take: 3,
            self.add_or_remove_slot: 5,
            self.move_slot: 4,
            self.add_or_remove_track: 2,
            self.undo_or_redo: 8,
            self.disconnect: 4,
            self.kill_engine: 0.7 * self.may_kill,
        }
        return self._chance.choices(list(weights), list(weights.values()))[0]

    def _adopt(self, slot: state.Slot) -> Slot:
        usable = [p for p in slot.parameters if p.mode != "off" and not p.step_count]
        values = {param.key: param.value for param in usable[::2]}
        for key in values:
            self.host.set_mode(slot.name, key, "read")
        lanes: dict[str, Points] = {param.key: [] for param in usable[1::2]}
        return Slot(slot.name, slot.plugin, values, lanes, dict.fromkeys(values, "read"))

    def _any_value(self) -> tuple[Slot, str, float]:
        slot = self._chance.choice(self.expected.slots)
        return slot, self._chance.choice(list(slot.values)), self._chance.random()

    def _any_lane(self) -> tuple[Slot, str]:
        slot = self._chance.choice(self.expected.slots)
        return slot, self._chance.choice(list(slot.lanes))

    def edit(self) -> None:
        slot, key, value = self._any_value()
        self.host.set(slot.name, key, value)
        slot.values[key] = value

    def osc_edit(self) -> None:
        """OSC has no acknowledgement but the answer to a later question."""
        slot, key, value = self._any_value()
        address = f"/param/{slot.name}/{key}"
        for suffix, number in ("/z", 1.0), ("", value), ("/z", 0.0):
            self._surface.send(address + suffix, number)
        self._surface.ask(f"{address}/mode")
        slot.values[key] = value

    def set_lane(self) -> None:
        slot, key = self._any_lane()
        count = self._chance.choice([2, 20, 500])
        points = [(4 * step / count, self._chance.random()) for step in range(count)]
        self.host.set_lane(slot.name, key, points)
        self.expected.change_lane(slot, key, points)

    def set_mode(self) -> None:
        slot, key, _ = self._any_value()
        self.host.set_mode(slot.name, key, mode := self._chance.choice(["off", "read"]))
        slot.modes[key] = mode

    def set_tempo(self) -> None:
        self.host.call("transport.set_tempo", tempo=(tempo := self._chance.randint(60, 200)))
        self.expected.tempo = tempo

    def take(self) -> None:
        """Holds two values in turn, at times with a kill between. The lane must have both."""
        slot, key = self._any_lane()
        heard: list[tuple[float, float]] = []
        self.host.locate(self._chance.random())
        self.host.record()
        with self.host.gesture(slot.name, key) as knob:
            for turn in range(2):
                if turn and self.may_kill and self._chance.random() < 0.15:
                    self.kill_engine()
                knob.set(value := self._chance.random())
                heard.append((self._hold_still(), value))
        self.host.stop()
        points = self.host.lane(slot.name, key).points
        for moment, value in heard:
            before = [level for when, level in points if when <= moment] or [points[0][1]]
            if abs(before[-1] - value) > _THINNING_SLACK:
                self.lost.append(f"a take of {slot.name}/{key} lacks {value} at {moment} s")
        self.expected.change_lane(slot, key, points)
        self.host.locate(0)
        self.host.play()

    def _hold_still(self) -> float:
        """Returns the position in the middle of the wait."""

        def position() -> float:
            return float(self.host.call("transport.get")["position"])

        start = position()
        wait_until(lambda: position() > start + _PLATEAU_SECONDS)
        return start + _PLATEAU_SECONDS / 2

    def add_or_remove_slot(self) -> None:
        slots = self.expected.slots
        if len(slots) > self._chance.randrange(_FEWEST_SLOTS, _MOST_SLOTS):
            slot = self._chance.choice(slots)
            self.host.call("slot.remove", slot=slot.name)
            self.expected.change(self.expected.without(slot))
            return
        tracks, name = self.expected.without(), f"slot{next(self._numbers)}"
        track, plugin = self._chance.choice(list(tracks)), self._chance.choice(ZAM + BUILT_IN)
        self.host.call("slot.add", plugin=plugin, track=track, name=name)
        tracks[track].append(self._adopt(next(s for s in self._live_slots() if s.name == name)))
        self.expected.change(tracks)

    def _live_slots(self) -> list[state.Slot]:
        return [slot for track in self.host.rig().tracks for slot in track.slots]

    def move_slot(self) -> None:
        slot = self._chance.choice(self.expected.slots)
        tracks = self.expected.without(slot)
        track = self._chance.choice(list(tracks))
        tracks[track].insert(index := self._chance.randint(0, len(tracks[track])), slot)
        if tracks != self.expected.tracks:
            self.host.call("slot.move", slot=slot.name, track=track, index=index)
            self.expected.change(tracks)

    def add_or_remove_track(self) -> None:
        tracks = self.expected.without()
        if empty := next((name for name, slots in tracks.items() if not slots), None):
            self.host.call("track.remove", track=empty)
            del tracks[empty]
        elif len(tracks) < _MOST_TRACKS:
            name = f"track{next(self._numbers)}"
            self.host.call("track.add", name=name, inputs=[0, 1])
            tracks[name] = []
        else:
            return
        self.expected.change(tracks)

    def undo_or_redo(self) -> None:
        if self.expected.undone and self._chance.random() < 0.5:
            self.host.call("history.redo")
            self.expected.redo()
        elif self.expected.done:
            self.host.call("history.undo")
            self.expected.undo()

    def disconnect(self) -> None:
        """A remote vanishes in the middle of a gesture, with no goodbye."""
        slot, key, value = self._any_value()
        target = {"slot": slot.name, "param": key}
        calls = {"edit.begin": target, "edit.perform": {**target, "value": value}}
        with connect(f"ws://127.0.0.1:{self._server.port}/rpc", proxy=None) as link:
            for method, params in calls.items():
                link.send(
                    json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
                )
                while "id" not in (answer := json.loads(link.recv(30))):
                    pass
                assert "result" in answer, answer
            slot.values[key] = value
            link.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            link.socket.shutdown(socket.SHUT_RDWR)
        wait_until(lambda: not self.host.get(slot.name, key).holder)

    def kill_engine(self) -> None:
        def stat(name: str) -> int:
            return int(self.host.call("engine.stats")[name])

        restarts = stat("restarts")
        os.kill(engine_of(self._server.process.pid), signal.SIGKILL)
        self.kills += 1
        wait_until(lambda: stat("restarts") > restarts)
        blocks = stat("blocks")
        wait_until(lambda: stat("blocks") not in (0, blocks))
        # A kill that falls inside a plug-in's code may be blamed on that plug-in.
        for slot in self._live_slots():
            if slot.status == "crashed":
                self.host.call("slot.reload", slot=slot.name)
                self.reloads += 1
