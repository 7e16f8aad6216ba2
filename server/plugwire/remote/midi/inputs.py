"""Connects the MIDI input ports that were asked for, each to a player, as they come and go."""

import asyncio
import contextlib
import json
import logging
import sys
from collections.abc import AsyncIterator, Callable, Sequence
from typing import Any, NamedTuple

from plugwire.errors import PlugwireError
from plugwire.remote.midi.player import Player
from plugwire.remote.midi.port_spec import PortSpec, spec_for
from plugwire.remote.osc.feedback.monitor import Heard
from plugwire.rig.rig import Rig
from plugwire.system import processes
from plugwire.tasks import Tasks

_ANSWER_SECONDS = 20
_EXIT_SECONDS = 2
_RESTART_SECONDS = 1

_log = logging.getLogger(__name__)


class Port(NamedTuple):
    name: str
    """What was asked for, while it is not connected."""
    slot: str | None
    connected: bool


@contextlib.asynccontextmanager
async def _reader(*names: str) -> AsyncIterator[asyncio.StreamReader]:
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "plugwire.remote.midi.reader", *names),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.DEVNULL,
        **processes.detached(),  # Ctrl-C is for the server, which then ends it in good order.
    )
    assert process.stdin and process.stdout
    try:
        yield process.stdout
    finally:
        process.stdin.close()
        try:
            await asyncio.wait_for(process.communicate(), _EXIT_SECONDS)
        except TimeoutError:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            await process.wait()


async def find_ports() -> list[tuple[str, str]]:
    """Each input's name and system. Raises PlugwireError if MIDI cannot be used."""
    line = b""
    async with _reader() as reports:
        with contextlib.suppress(TimeoutError):
            line = await asyncio.wait_for(reports.readline(), _ANSWER_SECONDS)
    if not line:
        raise PlugwireError("the MIDI system does not answer; check its drivers")
    kind, found = json.loads(line)
    if kind == "fault":
        raise PlugwireError(found)
    return [(name, system) for name, system in found]


class MidiInputs:
    """The server's MIDI inputs. With no specs, it does nothing.

    Call `check`, then `start`, and at last `close`.
    """

    def __init__(self, rig: Rig, specs: Sequence[PortSpec]) -> None:
        self.monitors: set[Callable[[Heard], None]] = set()
        self._rig, self._port_specs = rig, specs
        self._players: dict[str, Player] = {}
        self._scanned = asyncio.Event()
        self._tasks = Tasks()

    async def check(self) -> None:
        if self._port_specs:
            await find_ports()

    async def start(self) -> None:
        """Returns once the ports that are there are open."""
        for spec in self._port_specs:
            if spec.slot:
                self._rig.model.slot(spec.slot)
        if self._port_specs:
            self._tasks.start(self._run())
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._scanned.wait(), _ANSWER_SECONDS)

    async def close(self) -> None:
        await self._tasks.cancel()

    def ports(self) -> list[Port]:
        awaited = [c for c in self._port_specs if not any(map(c.matches, self._players))]
        return [
            *(Port(name, player.tied_to, True) for name, player in self._players.items()),
            *(Port(spec.name, spec.slot, False) for spec in awaited),
        ]

    async def _run(self) -> None:
        while True:
            async with _reader(*(spec.name for spec in self._port_specs)) as reports:
                try:
                    while (line := await reports.readline()).endswith(b"\n"):
                        self._follow(json.loads(line))
                finally:
                    self._keep([])
            _log.warning("The MIDI reader ended, and is started again")
            await asyncio.sleep(_RESTART_SECONDS)

    def _follow(self, report: list[Any]) -> None:
        match report:
            case ["bytes", name, arrival, data]:
                try:
                    self._players[name].receive(bytes.fromhex(data), arrival)
                except Exception:
                    _log.exception("Could not act on a MIDI message")
            case ["open", names]:
                if self._scanned.is_set():
                    self._announce(names)
                self._keep(names)
                self._scanned.set()

    def _announce(self, names: list[str]) -> None:
        for name in self._players.keys() - names:
            self._rig.events.notice("warning", f"The MIDI input {name} has gone")
        for name in names - self._players.keys():
            self._rig.events.notice("info", f"The MIDI input {name} is connected")

    def _keep(self, names: list[str]) -> None:
        for name in self._players.keys() - names:
            self._players.pop(name).leave()
        for name in names:
            if name not in self._players:
                slot = spec_for(name, self._port_specs).slot
                self._players[name] = Player(self._rig, name, slot, self.monitors)
