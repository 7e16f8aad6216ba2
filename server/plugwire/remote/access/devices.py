"""Which machines may use OSC and OSCQuery, which have no login."""

import asyncio
import contextlib
import hashlib
import json
import logging
import time
from collections.abc import Callable, Iterable
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network

from plugwire.errors import PlugwireError
from plugwire.remote.access import private
from plugwire.tasks import Tasks

MOST_DEVICES = 256
MOST_REFUSED = 64
# A stranger keeps its place this long, so a flood of forged addresses cannot fill the log.
_REFUSED_SECONDS = 60
_FILE = "devices.json"
_APPROVED = "approved"
_TOO_MANY = f"{MOST_DEVICES} devices are allowed already; revoke one"

Outcome = asyncio.Future[PlugwireError | None]
"""Done once a change is on disk, or has been undone for this reason."""

_log = logging.getLogger(__name__)


class Devices:
    """The machines that are allowed to use OSC.

    A change counts at once, and is written off the event loop. If that fails, it is undone.
    """

    def __init__(self, networks: Iterable[str], warn: Callable[[str], None]) -> None:
        self._networks = [_network(text) for text in networks]
        self._warn = warn
        self._always = lru_cache(maxsize=1024)(self._is_named)
        self._pairing = ""
        self._known: dict[str, str] = {}
        """Each host's ground: approved, or a digest of the token that it paired with."""
        self._stored: dict[str, str] = {}
        self._unwritten: list[tuple[str, str | None]] = []
        self._refused: dict[str, float] = {}
        self._disk, self._tasks = asyncio.Lock(), Tasks()

    def load(self, token: str) -> None:
        """For the start, when nothing waits yet."""
        self._stored = _read()
        self._use(token)

    def refresh(self, token: str) -> None:
        """Pairings with another token count no longer. What other servers wrote follows soon."""
        self._use(token)
        if not self._tasks:
            self._tasks.start(self._read_again())

    def _use(self, token: str) -> None:
        self._pairing = hashlib.sha256(token.encode()).hexdigest()
        self._merge()

    async def _read_again(self) -> None:
        async with self._disk:
            with contextlib.suppress(PlugwireError):
                self._stored = await asyncio.to_thread(_read)
        self._merge()

    def _merge(self) -> None:
        merged = {**self._stored, **dict(self._unwritten)}
        self._known = self._valid({host: why for host, why in merged.items() if why})

    async def close(self) -> None:
        await self._tasks.finished()

    def admits(self, host: str) -> bool:
        return host in self._known or self._always(host)

    def refusal(self, host: str) -> str | None:
        """Why a request or a packet from that IP address is refused, if it is."""
        if self.admits(host):
            return None
        refusal = (
            f"{host} may not use OSC or OSCQuery; open the LAN address on it, "
            f"press Allow in the console's Surfaces tab, or start with --osc-allow {host}"
        )
        if self._is_news(host):
            _log.warning("%s", refusal)
            self._warn(refusal)
        return refusal

    def pair(self, host: str) -> None:
        def written(outcome: Outcome) -> None:
            if error := outcome.result():
                self._warn(f"{host} is not paired for OSC: {error}")

        if not self.admits(host):
            self._set(host, self._pairing).add_done_callback(written)

    def allow(self, host: str, allowed: bool) -> Outcome:
        try:
            IPv4Address(host)
        except ValueError:
            raise PlugwireError(f"{host!r} is not an address like 192.168.1.20") from None
        if not allowed and self._always(host):
            raise PlugwireError(f"{host} is this machine or in --osc-allow, so it stays allowed")
        return self._set(host, _APPROVED if allowed else None)

    def listed(self) -> list[dict[str, str]]:
        status = {host: "refused" for host in sorted(self._refused) if not self.admits(host)}
        for host, ground in self._known.items():
            status[host] = _APPROVED if ground == _APPROVED else "paired"
        return [{"host": host, "status": each} for host, each in status.items()]

    def _is_named(self, host: str) -> bool:
        address = IPv4Address(host)
        return address.is_loopback or any(address in network for network in self._networks)

    def _is_news(self, host: str) -> bool:
        now, refused = time.monotonic(), self._refused
        news = refused.pop(host, None) is None
        if len(refused) >= MOST_REFUSED:
            quietest = next(iter(refused))
            if now - refused[quietest] < _REFUSED_SECONDS:
                return False
            del refused[quietest]
        refused[host] = now
        return news

    def _valid(self, known: dict[str, str]) -> dict[str, str]:
        return {host: why for host, why in known.items() if why in (_APPROVED, self._pairing)}

    def _set(self, host: str, ground: str | None) -> Outcome:
        outcome: Outcome = asyncio.get_running_loop().create_future()
        if ground and len(self._known.keys() - {host}) >= MOST_DEVICES:
            outcome.set_result(PlugwireError(_TOO_MANY))
        elif len(self._unwritten) >= MOST_DEVICES:
            outcome.set_result(PlugwireError("too many changes wait for the disk; try again"))
        else:
            self._unwritten.append((host, ground))
            self._merge()
            self._refused.pop(host, None)
            self._tasks.start(self._store(host, ground, outcome))
        return outcome

    async def _store(self, host: str, ground: str | None, outcome: Outcome) -> None:
        failure = None
        async with self._disk:
            try:
                self._stored = await asyncio.to_thread(self._write, host, ground)
            except PlugwireError as error:
                failure = error
            finally:
                del self._unwritten[0]
                self._merge()
                outcome.set_result(failure)

    def _write(self, host: str, ground: str | None) -> dict[str, str]:
        """Keeps what other servers have written."""
        known = self._valid(_read())
        known.pop(host, None)
        if ground:
            if len(known) >= MOST_DEVICES:
                raise PlugwireError(_TOO_MANY)
            known[host] = ground
        private.write(_FILE, json.dumps(known, indent=2))
        return known


def _read() -> dict[str, str]:
    """A damaged file allows nobody."""
    try:
        known = json.loads(private.read(_FILE) or "{}")
    except (ValueError, RecursionError):
        return {}
    return known if isinstance(known, dict) else {}


def _network(text: str) -> IPv4Network:
    try:
        return IPv4Network(text, strict=False)
    except ValueError:
        raise PlugwireError(
            f"--osc-allow takes an IPv4 address or a network like 192.168.1.0/24, not {text!r}"
        ) from None
