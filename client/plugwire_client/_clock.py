"""Estimates the server's clock from round trips."""

import math
import time

# Two ordinary crystals drift apart by less than this, in seconds a second.
_DRIFT = 1e-4

local_time = time.perf_counter


class Clock:
    """An estimate of the server's clock.

    It trusts the quickest round trip, and trusts it less as it ages.
    """

    def __init__(self) -> None:
        self.offset = 0.0
        self._error = math.inf
        self._measured = 0.0

    def observe(self, sent: float, server_time: float, received: float) -> None:
        offset, error = server_time - (sent + received) / 2, (received - sent) / 2
        error_so_far = self._error + (received - self._measured) * _DRIFT
        jumped = abs(offset - self.offset) > error + error_so_far
        if error <= error_so_far or jumped:
            self.offset, self._error, self._measured = offset, error, received

    def now(self) -> float:
        return local_time() + self.offset
