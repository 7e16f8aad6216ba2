"""The methods that show who plays by OSC and MIDI, and what they send."""

import itertools
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

from plugwire.errors import PlugwireError
from plugwire.remote.access.devices import Devices
from plugwire.remote.osc.feedback.monitor import Heard
from plugwire.remote.rpc.feed import Feeds, notification
from plugwire.remote.rpc.registry import answers
from plugwire.remote.rpc.replies import Storing
from plugwire.remote.views import Json
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls

if TYPE_CHECKING:
    from plugwire.remote.midi.inputs import MidiInputs
    from plugwire.remote.osc.server import OscServer

MOST_IN_A_REPORT = 20
_TICKS_PER_REPORT = 3

_Key = tuple[str, str, str, bool]


class Digest:
    """The latest message to each address, in bounded memory. Refusals are the last to go."""

    def __init__(self) -> None:
        self._lines: dict[_Key, tuple[Heard, int]] = {}
        self._skipped = 0

    def add(self, kind: str, heard: Heard) -> None:
        key = (kind, heard.source, heard.address, heard.refusal is not None)
        _, count = self._lines.pop(key, (heard, 0))
        self._lines[key] = (heard, count + 1)
        if len(self._lines) > MOST_IN_A_REPORT:
            oldest = min(self._lines, key=lambda key: key[-1])
            self._skipped += self._lines.pop(oldest)[1]

    def take(self) -> Json | None:
        lines, skipped, self._lines, self._skipped = self._lines, self._skipped, {}, 0
        messages = [
            {"kind": key[0], **asdict(heard), "count": count}
            for key, (heard, count) in lines.items()
        ]
        return {"messages": messages, "skipped": skipped} if messages else None


class Overview:
    """Tells remotes of the OSC and MIDI senders and their messages.

    It listens to the ports only while a remote watches.
    """

    def __init__(
        self, rig: Rig, feeds: Feeds, osc: "OscServer", midi: "MidiInputs", devices: Devices
    ) -> None:
        self.devices = devices
        self._rig, self._feeds, self._osc, self._midi = rig, feeds, osc, midi
        self._watchers: set[Remote] = set()
        self._digest = digest = Digest()
        self._taps = [
            (osc.monitors, partial(digest.add, "osc")),
            (midi.monitors, partial(digest.add, "midi")),
        ]
        self._ticks = itertools.cycle(range(_TICKS_PER_REPORT))
        rig.tickers.append(self._tick)
        _OVERVIEWS[rig] = self

    def close(self) -> None:
        _OVERVIEWS.pop(self._rig, None)

    def listing(self) -> Json:
        return {
            "osc_port": self._osc.port,
            "surfaces": [asdict(surface) for surface in self._osc.surfaces()],
            "devices": self.devices.listed(),
            "midi_ports": [port._asdict() for port in self._midi.ports()],
        }

    def watch(self, remote: Remote, enabled: bool) -> None:
        (self._watchers.add if enabled else self._watchers.discard)(remote)
        for monitors, tap in self._taps:
            (monitors.add if self._watchers else monitors.discard)(tap)

    def _tick(self) -> None:
        for gone in self._watchers - self._feeds.by_remote.keys():
            self.watch(gone, False)
        if next(self._ticks) == 0 and (report := self._digest.take()):
            message = notification("surfaces.heard", report)
            for remote in self._watchers:
                self._feeds.by_remote[remote].offer(Overview, message)


_OVERVIEWS: dict[Rig, Overview] = {}


def _overview(rig: Rig) -> Overview:
    if rig not in _OVERVIEWS:
        raise PlugwireError("the OSC and MIDI ports are closed")
    return _OVERVIEWS[rig]


@answers("surfaces.list")
def _list(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    return _overview(rig).listing()


@answers("surfaces.allow")
def _allow(rig: Rig, remote: Remote, call: calls.Allow) -> Storing:
    return Storing(_overview(rig).devices.allow(call.host, call.allowed))


@answers("surfaces.monitor")
def _monitor(rig: Rig, remote: Remote, call: calls.Monitor) -> None:
    _overview(rig).watch(remote, call.enabled)
