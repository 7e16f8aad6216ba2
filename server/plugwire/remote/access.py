"""Who may come in, by any port."""

from functools import lru_cache
from ipaddress import ip_address


@lru_cache(maxsize=1024)
def refusal(host: str) -> str | None:
    """Why a request or a packet from that IP address is refused, if it is."""
    if ip_address(host).is_loopback:
        return None
    return f"{host} may not use this server; connect from the server's own machine, to 127.0.0.1"
