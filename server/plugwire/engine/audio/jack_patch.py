"""Keeps a JACK client's connections as the user left them, while other clients come and go."""

import contextlib
from collections import Counter
from typing import Any

from plugwire.engine.ipc.messages import Patch

# A port that goes loses its connections a moment before it is gone itself.
_LOOKS_BEFORE_FORGETTING = 3
# Many programs connect their own ports as they start, and give up if that has been done for them.
_LOOKS_BEFORE_RECONNECTING = 15


class PatchKeeper:
    """Tells a connection that the user removed from one whose other end went away."""

    def __init__(self, client: Any, refusal: type[Exception], patch: Patch) -> None:
        self._client, self._refusal = client, refusal
        self._ports = {port.shortname: port for port in (*client.inports, *client.outports)}
        self.patch = dict.fromkeys(self._ports, ()) | patch
        self._owed = {(own, peer): 0 for own, peers in patch.items() for peer in peers}
        """The connections to make, each once its other end has been there for so many looks."""
        self._missed: Counter[tuple[str, str]] = Counter()
        self._arrivals: list[str] = []
        client.set_port_registration_callback(self._registered, only_available=True)

    def _registered(self, port: Any, arrived: bool) -> None:
        """On JACK's thread. A port can go and come back between two looks."""
        if arrived:
            self._arrivals.append(port.name)

    def keep(self) -> Patch:
        """Makes the connections that are owed, and returns those that are wanted now."""
        arrived = {self._arrivals.pop() for _ in range(len(self._arrivals))}
        patch = dict(self.patch)
        for own, port in self._ports.items():
            live = {peer.name for peer in port.connections}
            for peer in live:
                self._owed.pop((own, peer), None)
                self._missed.pop((own, peer), None)
            kept = {p for p in set(patch[own]) - live if self._mend(own, p, p in arrived)}
            patch[own] = tuple(sorted(live | kept))
        self.patch = patch
        return {
            own: tuple(peer for peer in peers if (own, peer) not in self._missed)
            for own, peers in patch.items()
        }

    def _mend(self, own: str, peer: str, is_new: bool) -> bool:
        """Returns whether a connection that is missing is still wanted."""
        link, is_there = (own, peer), False
        with contextlib.suppress(self._refusal):
            is_there = bool(self._client.get_port_by_name(peer))
        if not is_there or (is_new and self._owed.get(link) != 0):
            self._owed[link] = _LOOKS_BEFORE_RECONNECTING
        elif link not in self._owed:
            self._missed[link] += 1
            return self._missed[link] < _LOOKS_BEFORE_FORGETTING
        elif self._owed[link]:
            self._owed[link] -= 1
        else:
            # It is refused until the other client is active.
            with contextlib.suppress(self._refusal):
                self._ports[own].connect(peer)
                del self._owed[link]
        self._missed.pop(link, None)
        return True
