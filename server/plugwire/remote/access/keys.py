"""What a request's token lets it do, as the token files are now."""

import asyncio
import contextlib
import hmac
from urllib.parse import parse_qsl

from websockets.http11 import Request

from plugwire.errors import PlugwireError
from plugwire.remote.access import tokens
from plugwire.remote.access.devices import Devices
from plugwire.remote.access.tokens import Role


class Keys:
    """Looks up the role that a request's token gives it."""

    def __init__(self, required: bool, devices: Devices) -> None:
        self._devices = devices
        self._reading = asyncio.Lock()
        self.tokens: dict[Role, str] = {}
        """Empty where none is asked for."""
        if required:
            self.tokens = {role: tokens.get(role) for role in tokens.FILES}
            devices.load(self.tokens["full"])

    async def refresh(self) -> None:
        """Reads the files again, off the event loop."""
        if self.tokens:
            async with self._reading:
                self.tokens = await asyncio.to_thread(self._read)
            self._devices.refresh(self.tokens["full"])

    def _read(self) -> dict[Role, str]:
        """A file that cannot be read just now changes nothing, so a show goes on."""
        found = dict(self.tokens)
        for role in found:
            with contextlib.suppress(PlugwireError):
                found[role] = tokens.get(role)
        return found

    def role(self, request: Request) -> Role | None:
        if not self.tokens:
            return "full"
        offered = _offered(request).encode(errors="replace")
        fits = [
            r for r, token in self.tokens.items() if hmac.compare_digest(offered, token.encode())
        ]
        return fits[-1] if fits else None

    def pair(self, host: str) -> None:
        self._devices.pair(host)


def _offered(request: Request) -> str:
    for header in request.headers.get_all("Authorization"):
        scheme, _, token = header.partition(" ")
        if scheme.lower() == "bearer":
            return token.strip()
    return dict(parse_qsl(request.path.partition("?")[2])).get("token", "")
