"""What the effects with a C loop have in common."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugwire.builtin._kernels import ffi
from plugwire.builtin.bypass import FADE_SECONDS, BypassFade
from plugwire.sdk import Block, Parameter, Setup

_DOUBLES = ffi.typeof("double[]")


def whole(plain: float) -> str:
    return f"{plain:z.0f}"


def tenths(plain: float) -> str:
    return f"{plain:z.1f}"


def two_digits(plain: float) -> str:
    """At least two, for a range that runs from fractions to hundreds."""
    return tenths(plain) if plain < 9.95 else whole(plain)


class Controls:
    """Keeps a C array of pointers on the parameters' curves.

    A curve is mostly the same object from block to block, and then its pointer stays.
    """

    def __init__(self, parameters: Sequence[Parameter], pointers: Any) -> None:
        self._parameters = tuple(enumerate(parameters))
        self._pointers = pointers
        # This also keeps the curves alive.
        self._curves: list[object] = [None] * len(parameters)
        self._steady: object = None

    def follow(self, block: Block) -> None:
        if block.queues:
            self._steady = None
        elif (block.frames, block.normalized) == self._steady:
            return
        else:
            self._steady = block.frames, block.normalized.copy()
        curves = self._curves
        for index, parameter in self._parameters:
            curve = block.curve(parameter)
            if curve is not curves[index]:
                curves[index] = curve
                self._pointers[index] = ffi.from_buffer(_DOUBLES, curve)


class Kernel:
    """Runs one loop of kernels/effects.h, and sees to the bypass and the silence flag.

    `controls` are in the order of the loop's enum.
    """

    def __init__(
        self,
        loop: Callable[[Any, Any, int], bool],
        state_type: str,
        setup: Setup,
        controls: Sequence[Parameter],
        bypass: Parameter,
    ) -> None:
        self.state = ffi.new(f"{state_type} *")
        self._loop = loop
        self._io = io = ffi.new("fx_io *")
        io.channels, io.rate = setup.output_channels, setup.rate
        io.fade_step = 1 / (FADE_SECONDS * setup.rate)
        self._keyed = setup.side_chain_fed
        self._controls = Controls(controls, io.controls)
        self._fade = BypassFade(bypass, setup.rate)
        self._steady_shares = (np.zeros(setup.max_block), np.ones(setup.max_block))
        self._resting = True
        # These also keep alive what the C structures point to.
        self._memory: list[Any] = []
        self._shares: object = None
        self._output: object = None

    def allocate(self, c_type: str, count: int) -> Any:
        """Zeros that last as long as the kernel. Writing them now spares audio the page faults."""
        memory = ffi.from_buffer(f"{c_type}[]", np.full(count * ffi.sizeof(c_type), 0, np.uint8))
        self._memory.append(memory)
        return memory

    def run(self, block: Block) -> float:
        """Fills the output. Returns the gain reduction in dB, if the loop measures one."""
        io = self._io
        if block.output is not self._output:
            self._output = block.output
            _point(io.input, block.input)
            _point(io.key, block.side_chain if self._keyed else block.input)
            _point(io.output, block.output)
        self._controls.follow(block)
        dry = self._fade.dry_share(block)
        shares = dry if isinstance(dry, np.ndarray) else self._steady_shares[int(dry)]
        if shares is not self._shares:
            self._shares = shares
            io.bypass = ffi.from_buffer(_DOUBLES, shares)
        was_resting, self._resting = self._resting, self._loop(self.state, io, block.frames)
        # The host may stop calling once it sees the flag, so nothing may be under way.
        if block.input_silent and was_resting and self._resting and shares is not dry:
            block.output_silent = True
        reduction: float = io.meter
        return reduction


def _point(bus: Any, audio: NDArray[np.float32]) -> None:
    bus.samples = ffi.from_buffer("float[]", audio[0])
    bus.stride = audio.strides[0] // audio.itemsize
