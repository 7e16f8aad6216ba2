"""The network addresses that OSC packets come from and go to."""

from typing import NamedTuple

Peer = tuple[str, int]
"""A host and a port."""


class Connection(NamedTuple):
    """The far end of a TCP connection. Its third field keeps it apart from a UDP peer."""

    host: str
    port: int
    transport: str = "tcp"


End = Peer | Connection
