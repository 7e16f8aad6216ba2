"""The process that owns the MIDI ports. Its arguments are the names to open; with none, it lists.

It is a process since the MIDI libraries print, and block while they look around. It polls, since
a callback would make JACK's audio thread wait for the interpreter.

It writes lines of JSON: `["fault", text]`, `["found", [[name, system], ...]]`,
`["open", [name, ...]]` and `["bytes", name, arrival, hex]`. It ends when its input does.
"""

import contextlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from plugwire.remote.midi.port_spec import PortSpec

_POLL_SECONDS = 0.001
_SCAN_SECONDS = 0.25
# A client of a JACK server that has gone lists nothing for ever, so an empty list is doubted.
_DOUBT_SECONDS = 30
_QUEUED_MESSAGES = 8192
_MISSING = "MIDI needs python-rtmidi; install it with `pip install 'plugwire[midi]'`"


def _names(client: Any) -> list[str]:
    """Twins get a number."""
    names: list[str] = client.get_ports()
    counts = [names[:index].count(name) for index, name in enumerate(names)]
    return [f"{name} #{n + 1}" if n else name for name, n in zip(names, counts, strict=True)]


class _System:
    """A MIDI system such as ALSA or JACK, which may start and stop at any time."""

    def __init__(self, rtmidi: Any, api: int) -> None:
        self.name: str = rtmidi.get_api_display_name(api)
        self._rtmidi, self._api = rtmidi, api
        self._lister: Any = None
        self._trusted_until = 0.0

    def _client(self) -> Any:
        return self._rtmidi.MidiIn(self._api, "Plugwire", _QUEUED_MESSAGES)

    def ports(self) -> list[str]:
        try:
            if self._lister is None:
                self._lister = self._client()
                self._trusted_until = time.monotonic() + _DOUBT_SECONDS
            names = _names(self._lister)
        except self._rtmidi.RtMidiError:
            names = []
        if names:
            self._trusted_until = 0.0
        elif time.monotonic() > self._trusted_until:
            self.close()
        return names

    def open(self, name: str) -> "_Port | None":
        """None if it has gone again, or another program has it."""
        client = None
        with contextlib.suppress(self._rtmidi.RtMidiError, ValueError):
            client = self._client()
            client.open_port(_names(client).index(name), "in")
            return _Port(client)
        if client is not None:
            client.delete()
        return None

    def close(self) -> None:
        if self._lister is not None:
            self._lister.delete()
            self._lister = None


class _Port:
    """One open MIDI input."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._drained = self._arrival = time.monotonic()

    def take(self) -> list[tuple[float, str]]:
        """The driver tells only the gaps, which place each message between two polls."""
        taken, began = [], time.monotonic()
        while received := self._client.get_message():
            data, gap = received
            self._arrival = min(max(self._arrival + gap, self._drained), time.monotonic())
            taken.append((self._arrival, bytes(data).hex()))
        self._drained = began
        return taken

    def close(self) -> None:
        self._client.close_port()
        self._client.delete()


def _wanted(systems: list[_System], specs: list[PortSpec]) -> dict[str, _System]:
    """Each spec keeps to one system, since a bridge shows the same keyboard in two."""
    found = [(system, system.ports()) for system in systems]
    wanted: dict[str, _System] = {}
    for spec in specs:
        for system, names in found:
            if matching := list(filter(spec.matches, names)):
                wanted |= dict.fromkeys(matching, system)
                break
    return wanted


def _read(systems: list[_System], specs: list[PortSpec], tell: Callable[..., None]) -> None:
    ended = threading.Event()

    def watch_input() -> None:
        os.read(0, 1)
        ended.set()

    threading.Thread(target=watch_input, daemon=True).start()
    ports: dict[str, _Port] = {}
    next_scan = 0.0
    try:
        while not ended.wait(_POLL_SECONDS if ports else next_scan - time.monotonic()):
            for name, port in ports.items():
                for arrival, data in port.take():
                    tell("bytes", name, arrival, data)
            if time.monotonic() >= next_scan:
                wanted = _wanted(systems, specs)
                for name in ports.keys() - wanted:
                    ports.pop(name).close()
                for name, system in wanted.items():
                    if name not in ports and (opened := system.open(name)):
                        ports[name] = opened
                tell("open", list(ports))
                next_scan = time.monotonic() + _SCAN_SECONDS
    finally:
        for port in ports.values():
            port.close()


def main() -> None:
    pipe = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    def tell(*report: object) -> None:
        print(json.dumps(report), file=pipe, flush=True)

    try:
        import rtmidi
    except ImportError as error:
        tell("fault", _MISSING if error.name == "rtmidi" else f"cannot load python-rtmidi: {error}")
        return
    apis = sorted(rtmidi.get_compiled_api(), key=lambda api: api == rtmidi.API_UNIX_JACK)
    systems = [_System(rtmidi, api) for api in apis]
    try:
        if names := sys.argv[1:]:
            _read(systems, [PortSpec(name) for name in names], tell)
        else:
            tell("found", [(name, system.name) for system in systems for name in system.ports()])
    finally:
        for system in systems:
            system.close()


if __name__ == "__main__":
    main()
