"""Socket options that only some systems have, and the limit on open sockets."""

import contextlib
import errno
import resource
import socket
import sys
from collections.abc import Callable

_KEEPALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 4}
# Linux's option to queue ICMP errors with the address that they are about.
_IP_RECVERR = 11


def allow_descriptors(count: int) -> None:
    """Raises this process's limit on open files and sockets to `count`, or as far as it may."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        wanted = count if hard == resource.RLIM_INFINITY else min(count, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def keep_alive(tcp: socket.socket) -> None:
    """Has the system drop a dead connection, within half a minute where that can be set."""
    tcp.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name in _KEEPALIVE.keys() & vars(socket).keys():
        tcp.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), _KEEPALIVE[name])


def queue_refusals(udp: socket.socket) -> None:
    """Has the system note each address that refuses a datagram. Only Linux does."""
    if sys.platform == "linux":
        udp.setsockopt(socket.IPPROTO_IP, _IP_RECVERR, 1)


def take_refusals(udp: socket.socket, refused: Callable[[tuple[str, int]], None]) -> None:
    """Empties a non-blocking socket's queue of errors, and reports each address that refused."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            while True:
                _, reports, _, address = udp.recvmsg(1, 256, socket.MSG_ERRQUEUE)
                for _, _, report in reports:
                    if int.from_bytes(report[:4], sys.byteorder) == errno.ECONNREFUSED:
                        refused(address)
