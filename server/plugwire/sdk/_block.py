"""The block of audio, notes and transport that a processor's `process` is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from plugwire.errors import PlugwireError
from plugwire.sdk._parameter import Parameter

Audio = NDArray[np.float32]
Curve = NDArray[np.float64]
Points = list[tuple[int, float]]


@dataclass(slots=True)
class Note:
    """A note event, `offset` frames into its block."""

    kind: Literal["on", "off", "pressure"]
    offset: int
    pitch: int
    velocity: float
    """From 0 to 1. For "pressure", the amount."""
    channel: int = 0
    id: int = -1
    tuning: float = 0.0
    """In cents."""


@dataclass(slots=True)
class Transport:
    """The transport at a block's first frame."""

    playing: bool = False
    recording: bool = False
    looping: bool = False
    position: int = 0
    """In samples."""
    quarter_notes: float = 0.0
    bar_start: float = 0.0
    """In quarter notes."""
    tempo: float = 120.0
    time_signature: tuple[int, int] = (4, 4)


class Block:
    """The audio, parameter changes and notes of one call. The host makes it and reuses it.

    Buffers are float32, channels by frames; a bus that was not declared has no channels.
    Copy whatever must outlive the call.
    """

    __slots__ = (
        "_constants",
        "_counts",
        "_drawn",
        "_put",
        "_read_transport",
        "_starts",
        "_values",
        "frames",
        "input",
        "input_silent",
        "normalized",
        "notes",
        "output",
        "output_silent",
        "queues",
        "side_chain",
        "side_chain_silent",
    )

    frames: int
    input: Audio
    side_chain: Audio
    output: Audio
    """Starts as zeros. Write into it: `block.output[:] = ...`."""
    input_silent: bool
    side_chain_silent: bool
    output_silent: bool
    """Set it to send silence, and to tell the host so."""
    notes: Sequence[Note]
    queues: dict[Parameter, Points]
    """VST3's own view: (offset, normalized value) for each parameter that changes."""
    normalized: MappingProxyType[Parameter, float]
    """Every value at the last frame. Compare it with a `copy()` to see any change at once."""
    _counts: Curve
    """1, 2, ... frames: each frame's distance from the implicit point."""

    def __init__(
        self,
        values: dict[Parameter, float],
        read_transport: Callable[[], Transport],
        put: Callable[[int, int, float], None],
    ) -> None:
        self.queues = {}
        self._values = values
        self.normalized = MappingProxyType(values)
        self._starts: dict[Parameter, float] = {}
        self._drawn: dict[Parameter, Curve] = {}
        self._constants: dict[Parameter, tuple[float, int, Curve]] = {}
        self._read_transport = read_transport
        self._put = put

    @property
    def transport(self) -> Transport:
        return self._read_transport()

    def moving(self, *parameters: Parameter) -> bool:
        """Whether any of them changes within this block. If not, `value` holds throughout.

        Loading a state changes values between blocks, so key caches on the value itself.
        """
        return not self.queues.keys().isdisjoint(parameters)

    def value(self, parameter: Parameter) -> float:
        """The plain value at the block's last frame."""
        try:
            value = self._values[parameter]
        except KeyError:
            raise not_declared(parameter) from None
        return parameter.to_plain(value)

    def curve(self, parameter: Parameter) -> Curve:
        """The plain value at every frame, as float64. Do not write to it."""
        points = self.queues.get(parameter)
        if points is None:
            # Nearly every call ends here, so this path makes no further call.
            cached = self._constants.get(parameter)
            if cached and cached[0] == self._values[parameter] and cached[1] == self.frames:
                return cached[2]
            return self._constant(parameter)
        if (curve := self._drawn.get(parameter)) is not None:
            return curve
        curve = self._through(parameter, self._starts[parameter], points)
        return np.exp(curve, out=curve) if parameter.log else curve

    def report(self, parameter: Parameter, plain: float, offset: int = 0) -> None:
        """Sets a read-only parameter, such as a meter."""
        if parameter not in self._values:
            raise not_declared(parameter)
        if not parameter._read_only:
            raise PlugwireError(f"declare {parameter.name} with read_only=True, or use self.edit")
        if not 0 <= offset < self.frames:
            raise PlugwireError(f"the offset {offset} is outside a block of {self.frames} frames")
        self._values[parameter] = value = parameter.from_plain(plain)
        self._put(parameter.id, offset, value)

    def _constant(self, parameter: Parameter) -> Curve:
        value = self._values.get(parameter)
        if value is None:
            raise not_declared(parameter)
        curve = np.empty(self.frames)
        curve.fill(parameter.to_plain(value))
        curve.setflags(write=False)
        self._constants[parameter] = (value, self.frames, curve)
        return curve

    def _through(self, parameter: Parameter, start: float, points: Points) -> Curve:
        """Joins the implicit point at -1 and the queue's points with lines."""
        counts, values = [0], [start]
        for offset, value in points:
            counts.append(offset + 1)
            values.append(value)
        curve: Curve = np.interp(self._counts, counts, values)
        if steps := parameter.steps:
            curve = np.minimum(steps, np.floor(curve * (steps + 1)))
        curve *= parameter._span / (steps or 1)
        curve += parameter._origin
        return curve


def not_declared(parameter: object) -> PlugwireError:
    return PlugwireError(
        f"{parameter!r} is not a parameter of this processor; pass its attribute, as in self.gain"
    )
