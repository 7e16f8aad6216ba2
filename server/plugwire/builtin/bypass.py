"""A bypass switch without the click."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from plugwire.sdk import Block, Parameter

FADE_SECONDS = 0.01


class BypassFade:
    """Follows the switch with a straight fade that starts on the switch's own sample."""

    def __init__(self, switch: Parameter, rate: float) -> None:
        self._switch = switch
        self._length = max(1, round(FADE_SECONDS * rate))
        self._position: float | None = None

    def dry_share(self, block: Block) -> float | NDArray[np.float64]:
        """From 0 (processed) to 1 (bypassed); a number when it is steady. Call once a block."""
        if self._position is None:
            # A slot that starts bypassed has nothing to fade from.
            self._position = float(block.curve(self._switch)[0]) * self._length
        targets = block.curve(self._switch)
        if self._switch not in block.queues:
            target: float = targets.item(0)
            if self._position == target * self._length:
                return target
        positions = np.empty(block.frames)
        flips = (np.flatnonzero(np.diff(targets)) + 1).tolist()
        for start, stop in pairwise([0, *flips, block.frames]):
            moves = np.arange(1, stop - start + 1) * (1 if targets[start] else -1)
            positions[start:stop] = np.clip(self._position + moves, 0, self._length)
            self._position = float(positions[stop - 1])
        return positions / self._length
