"""Plays as a JACK client of our own, since PortAudio's cannot keep its ports or its patch."""

import contextlib
import ctypes
import time
from collections import defaultdict
from typing import Any

from plugwire._core import ffi, lib
from plugwire.engine.audio.device import JACK, MONITOR, AbsentError, Device
from plugwire.engine.audio.jack_patch import PatchKeeper
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.ipc.messages import AudioReport, AudioRequest, Patch
from plugwire.engine.memory import Arena
from plugwire.errors import PlugwireError
from plugwire.system import c_library

NAME = "plugwire"
_SMALLEST_BLOCK = 16
# The server keeps a killed client's name for a moment.
_NAME_SECONDS = 2.0


def _library() -> Any:
    """JACK-Client's module, or None on a machine with no libjack."""
    try:
        import jack
    except OSError:
        return None
    return jack


def _unwrapped() -> Any:
    """For the calls that JACK-Client lacks."""
    return c_library.load(_library()._libname)


def _address(pointer: Any) -> int:
    return int(_library()._ffi.cast("uintptr_t", pointer))


def _open(name: str, *, exact: bool = False) -> Any:
    """A client, or None if no server runs."""
    if not (jack := _library()):
        return None
    deadline = time.monotonic() + _NAME_SECONDS * exact
    while True:
        exact = time.monotonic() < deadline
        try:
            return jack.Client(name, use_exact_name=exact, no_start_server=True)
        except jack.JackOpenError as error:
            if not exact or error.status.server_failed:
                return None
            time.sleep(0.05)


def server() -> Device | None:
    """The server itself, for a client that connects to nothing."""
    if not (client := _open(f"{NAME}-query")):
        return None
    with contextlib.closing(client):
        return Device("JACK", JACK, 0, 0, client.samplerate)


def list_devices() -> list[Device]:
    """Each client with audio ports. The defaults are the first that stand for hardware."""
    if not (client := _open(f"{NAME}-query")):
        return []
    owners: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    defaults: dict[bool, str] = {}
    with contextlib.closing(client):
        rate = client.samplerate
        for port in client.get_ports(is_audio=True):
            owner, _, short = port.name.rpartition(":")
            if port.is_output and short.startswith("monitor_"):
                owner = MONITOR + owner
            elif port.is_physical:
                defaults.setdefault(port.is_input, owner)
            owners[owner][port.is_input].append(port.name)
    return [
        Device(
            *(name, JACK, len(sources), len(sinks), rate),
            *(name == defaults.get(True), name == defaults.get(False)),
            *(tuple(sources), tuple(sinks)),
        )
        for name, (sources, sinks) in owners.items()
        if not name.startswith(NAME)
    ]


def _dividing(period: int, block: int) -> int:
    """The largest block up to that one which leaves no short block at the end of a period."""
    sizes = range(block, _SMALLEST_BLOCK - 1, -1)
    return next((size for size in sizes if period % size == 0), block)


class JackClient:
    """Runs the engine from JACK's process callback, with as many ports as were asked for."""

    def __init__(
        self, audio: AudioThread, request: AudioRequest, card: Device, source: Device | None
    ) -> None:
        if request.rate not in (None, card.rate):
            raise PlugwireError(
                f"cannot open {card.name!r} at {request.rate} Hz; its own rate is {card.rate} Hz"
            )
        self._client = client = _open(request.client or NAME, exact=bool(request.client))
        if not client:
            raise AbsentError("the JACK server has stopped")
        self._audio, self._most_block, self.dead = audio, request.block, False
        ins = [client.inports.register(f"in_{n + 1}") for n in range(request.inputs)]
        outs = [client.outports.register(f"out_{n + 1}") for n in range(request.outputs)]
        sources = source.sources if source else ()
        pairs = [*zip(ins, sources, strict=False), *zip(outs, card.sinks, strict=False)]
        usual = {port.shortname: (peer,) for port, peer in pairs}
        self._patch = PatchKeeper(client, _library().JackError, usual | request.patch)
        self._set_callbacks(ins, outs)
        unheard = request.connect and ins and not source
        self.report = AudioReport(
            card.name,
            client.samplerate,
            _dividing(client.blocksize, request.block),
            len(ins),
            len(outs),
            notices=("JACK has no source, so the inputs are not connected",) if unheard else (),
            input_device=source.name if source else None,
            device_latency=self._latency(sources[:1], card.sinks[:1]) / client.samplerate,
            client=client.name,
        )

    def _set_callbacks(self, ins: list[Any], outs: list[Any]) -> None:
        jack, client = _library(), self._client

        self._arena = arena = Arena()
        self._c = c = arena.new("pw_jack")
        c.engine = self._audio.c
        c.buffer_of = ffi.cast(ffi.typeof(c.buffer_of), _address(jack._lib.jack_port_get_buffer))
        for pointers, ports in ((c.inputs, ins), (c.outputs, outs)):
            pointers[0 : len(ports)] = [ffi.cast("void *", _address(port._ptr)) for port in ports]
        c.input = arena.new("float", lib.PW_LONGEST_PERIOD * len(ins))
        c.output = arena.new("float", lib.PW_LONGEST_PERIOD * len(outs))
        process = int(ffi.cast("uintptr_t", ffi.addressof(lib, "pw_jack_callback")))
        jack._lib.jack_set_process_callback(
            client._ptr,
            jack._ffi.cast("JackProcessCallback", process),
            jack._ffi.cast("void *", int(ffi.cast("uintptr_t", c))),
        )
        client.set_xrun_callback(lambda _: setattr(c, "late", True))
        # JACK-Client's own callback is of a newer kind, which PipeWire does not always call.
        self._on_shutdown = ctypes.CFUNCTYPE(None)(lambda: setattr(self, "dead", True))
        _unwrapped().jack_on_shutdown(
            ctypes.c_void_p(_address(client._ptr)), self._on_shutdown, None
        )

    def _latency(self, sources: tuple[str, ...], sinks: tuple[str, ...]) -> int:
        """In frames, from the card's input to its output. No less than a period."""
        jack, total, span = _library(), 0, (ctypes.c_uint32 * 2)()
        read = _unwrapped().jack_port_get_latency_range
        for mode, names in enumerate((sources, sinks)):
            for name in names:
                if port := jack._lib.jack_port_by_name(self._client._ptr, name.encode()):
                    read(ctypes.c_void_p(_address(port)), mode, span)
                    total += span[1]
        return int(max(total, self._client.blocksize))

    def start(self) -> None:
        lib.pw_set_running(self._audio.c, True)
        try:
            self._client.activate()
        except _library().JackError as error:
            raise PlugwireError(f"cannot start on JACK: {error}") from None
        self._patch.keep()
        # Only now, or the first blocks would go to ports that lead nowhere.
        self._c.connected = True

    def look(self) -> tuple[bool, Patch]:
        client, report = self._client, self.report
        if self.dead:
            return True, self._patch.patch
        now = client.samplerate, _dividing(client.blocksize, self._most_block)
        return now == (report.rate, report.block), self._patch.keep()

    def close(self) -> None:
        self._client.deactivate()
        self._client.close()
