"""What remotes get from `plugwire serve`: round trips, intake, and news of each other's edits."""

import socket
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from benchmarks.remotes_audience import audience, delays
from benchmarks.remotes_peers import OSC_ADDRESS, peer
from benchmarks.remotes_rig import served
from benchmarks.remotes_wire import LOOPBACK, PATIENCE, Wire, request
from benchmarks.report import Options, Row
from pythonosc.osc_message_builder import build_msg
from pythonosc.osc_packet import OscPacket

from plugwire.engine.__main__ import ROUND_SECONDS
from support.server import Server, wait_until

_ROUNDS = 5
_ROUND_TRIPS = 2000
_FLOOD = 20_000
_OSC_SECONDS = 0.5
_LAST_VALUE = 0.75


def _edit(value: float, *, answered: bool = True) -> bytes:
    return request("edit.perform", answered=answered, slot="p", param="level", value=value)


def _round_trip(port: int) -> float:
    frames, seconds = [_edit(n / _ROUND_TRIPS) for n in range(_ROUND_TRIPS)], []
    with Wire(port) as wire:
        for frame in frames:
            start = time.perf_counter()
            wire.ask(frame)
            seconds.append(time.perf_counter() - start)
    return statistics.median(seconds) * 1e6


def _websocket_intake(port: int) -> float:
    """Calls are carried out in order, so the reply to the last one covers them all."""
    frames = b"".join(_edit(n / _FLOOD, answered=False) for n in range(_FLOOD - 1))
    with Wire(port) as wire:
        start = time.perf_counter()
        wire.ask(frames + _edit(_LAST_VALUE))
        return _FLOOD / (time.perf_counter() - start)


def _udp_queue(port: int) -> tuple[int, int]:
    """The bytes that wait there, and the datagrams that the system has had no room for."""
    sockets = (line.split() for line in Path("/proc/net/udp").read_text().splitlines())
    facts = next(each for each in sockets if each[1].endswith(f":{port:04X}"))
    return int(facts[4].partition(":")[2], 16), int(facts[-1])


def _osc_intake(port: int) -> float:
    """More is sent than either can take. What was dropped does not count, and a refusal raises."""
    sweep = [build_msg(OSC_ADDRESS, n / 100).dgram for n in range(100)]
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.connect((LOOPBACK, port))
        udp.settimeout(PATIENCE)
        sent, dropped, start = 0, _udp_queue(port)[1], time.perf_counter()
        while time.perf_counter() < start + _OSC_SECONDS:
            for datagram in sweep:
                udp.send(datagram)
            sent += len(sweep)
        wait_until(lambda: not _udp_queue(port)[0], interval=0.001)
        rate = (sent - (_udp_queue(port)[1] - dropped)) / (time.perf_counter() - start)
        udp.send(build_msg(OSC_ADDRESS, _LAST_VALUE).dgram)
        udp.send(build_msg(OSC_ADDRESS, []).dgram)
        answer = OscPacket(udp.recv(1 << 16)).messages[0].message
    if answer.address != OSC_ADDRESS:
        raise RuntimeError(f"{answer.address} {answer.params}")
    return rate


def _in_turns(measure: Callable[[int], float], *ports: int) -> list[float]:
    """Each server's median. They take turns, so that the machine's moods fall on both."""
    rounds = [[measure(port) for port in ports] for _ in range(_ROUNDS)]
    return [statistics.median(figures) for figures in zip(*rounds, strict=True)]


def _require_last_value(server: Server) -> None:
    """As the audio thread reports it. It is then moved away, for the next check."""
    host = server.client()
    wait_until(lambda: host.get("p", "level").value == _LAST_VALUE)
    host.set("p", "level", 0.0)
    host.close()


def run(options: Options) -> Iterator[Row]:
    with served() as server:
        with peer("websockets") as bare:
            ours, theirs = _in_turns(_round_trip, server.port, bare)
            work = "`edit.perform` round trip, p50; a bare websockets and pydantic echo"
            yield Row.at_most(work, ours, theirs, "µs", 3)
            ours, theirs = _in_turns(_websocket_intake, server.port, bare)
            _require_last_value(server)
            work = "Edits taken in over WebSocket; that bare loop"
            yield Row.at_least(work, ours, theirs, "/s", 0.25)
        with peer("osc") as bare:
            ours, theirs = _in_turns(_osc_intake, server.osc_port, bare)
            _require_last_value(server)
            work = "Edits taken in over OSC; python-osc's blocking server"
            yield Row.at_least(work, ours, theirs, "/s", 1)
        with audience(server.port, 100) as wires:
            delay = float(np.percentile(delays(wires, min(options.seconds, 10)), 99))
        work = "An edit seen by each of 100 remotes, p99; one feed interval"
        yield Row.at_most(work, delay * 1e3, ROUND_SECONDS * 1e3, "ms", 1.5)
