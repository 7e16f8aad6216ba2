"""Turns what a user types or pastes into the address of the socket."""

from urllib.parse import parse_qs, urlencode, urlsplit

from plugwire_client._error import ClientError

DEFAULT_PORT = 8765
DEFAULT_URL = f"127.0.0.1:{DEFAULT_PORT}"
_SCHEMES = {"http": "ws", "ws": "ws", "https": "wss", "wss": "wss"}


class Address:
    """A server's WebSocket address."""

    def __init__(self, url: str, token: str | None = None) -> None:
        url = url.strip()
        bare = "://" not in url
        try:
            parts = urlsplit(f"ws://{url}" if bare else url)
            port = f":{DEFAULT_PORT}" if bare and parts.port is None else ""
            if not parts.hostname or parts.port == 0 or parts.username:
                raise ValueError
            scheme = _SCHEMES[parts.scheme]
        except (KeyError, ValueError):
            raise ClientError(
                f"{url.partition('?')[0]!r} is not a server's address; "
                f"give one like http://{DEFAULT_URL}/"
            ) from None
        path = parts.path.rstrip("/").removesuffix("/rpc")
        self._shown = f"{scheme}://{parts.netloc.rstrip(':')}{port}{path}/rpc"
        token = token or parse_qs(parts.query).get("token", [""])[0]
        self.uri = f"{self._shown}?{urlencode({'token': token})}" if token else self._shown

    def __str__(self) -> str:
        """Without the token, since messages end up in logs."""
        return self._shown
