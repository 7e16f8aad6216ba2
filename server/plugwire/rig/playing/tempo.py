"""Carries the tempo map to the core, and brings back what the core has made of it."""

from typing import Any

from plugwire._core import ffi, lib
from plugwire.automation.tempo_map import TempoMap, TempoPoint
from plugwire.engine.ipc.shared import Message


def _in_frames(tempo_map: TempoMap, rate: int) -> list[tuple[int, float, bool]]:
    return [(round(time * rate), tempo, loose) for time, tempo, loose in tempo_map.points]


def load_commands(tempo_map: TempoMap, rate: int, *, pinned: bool = False) -> list[Message]:
    """What gives the core this map. In a `pinned` one, no change goes back with a locate."""
    return [
        Message(0, lib.PW_TEMPO_POINT, 0, index, loose and not pinned, tempo, position)
        for index, (position, tempo, loose) in enumerate(_in_frames(tempo_map, rate))
    ]


class TempoReader:
    """Reads the core's tempo map from shared memory."""

    def __init__(self) -> None:
        self._copy = ffi.new("pw_tempo_map *")
        self._seen: tuple[Any, int] | None = None

    def read(self, shared: Any, known: TempoMap, rate: int) -> TempoMap:
        """Returns `known`, unless the core has changed its map to another."""
        copy = self._copy
        if self._seen == (shared, shared.tempo_map.version):
            return known
        if not lib.pw_copy_tempo_map(shared, copy):
            return known
        self._seen = shared, copy.version
        found = [(p.position, p.tempo, p.loose) for p in copy.points[0 : copy.count]]
        if found == _in_frames(known, rate):
            return known
        # At a low rate, changes may share a frame. The last of them sounds.
        points = {at: TempoPoint(at / rate, tempo, loose) for at, tempo, loose in found}
        return TempoMap((points.pop(0)._replace(loose=False), *points.values()))
