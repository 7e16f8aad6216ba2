"""The base class of every Python processor."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ClassVar

from plugwire.errors import PlugwireError
from plugwire.hosting import Host, RestartFlags
from plugwire.sdk._block import Block, not_declared
from plugwire.sdk._declaration import Declaration, Values, declare
from plugwire.sdk._parameter import Parameter, check_midi, require


@dataclass(frozen=True)
class Setup:
    """The audio settings that hold from one `prepare` to the next."""

    rate: float
    max_block: int
    input_channels: int
    side_chain_channels: int
    output_channels: int
    side_chain_fed: bool
    """If not, a declared side-chain carries silence."""
    offline: bool


@dataclass
class Controller:
    """The half of an instance that faces the user. `process` never sees these values."""

    host: Host
    values: Values
    titles: dict[Parameter, str] = field(default_factory=dict)
    units: dict[Parameter, str] = field(default_factory=dict)
    midi: dict[Parameter, int | None] = field(default_factory=dict)
    held: Counter[Parameter] = field(default_factory=Counter)


class Processor:
    """The base class of a plug-in written in Python.

    Subclass it, declare `Parameter`s as class attributes, and write `process`.

    `process` runs on the audio thread. The other hooks run on the main thread, and all but
    `prepare` may run while `process` does. A mistake in the class raises PlugwireError.
    """

    name: ClassVar[str] = ""
    """Defaults to the name of the class."""
    class_id: ClassVar[str] = ""
    """How rigs find it. Defaults to `python:module.Class`, so set it before you rename either."""
    vendor: ClassVar[str] = ""
    version: ClassVar[str] = ""
    categories: ClassVar[Sequence[str]] = ()
    replaces: ClassVar[Sequence[str]] = ()
    """Class IDs of plug-ins that this one stands in for."""
    remap: ClassVar[Mapping[str, Mapping[int | str, Parameter | None]]] = {}
    """For an older version or a replaced class ID: what became of each old ID or attribute."""

    input_channels: int | None = None
    """None follows the track's width, here and in the next two. An instrument has 0."""
    side_chain_channels: int | None = 0
    output_channels: int | None = None
    bus_titles: Sequence[str] = ("Input", "Side-chain", "Output")
    takes_notes: bool = False
    latency: int = 0
    """In samples. Read after `prepare`, as is the tail."""
    tail: float = 0
    """Samples of sound that follow the input's end; `math.inf` for a generator."""

    _declaration: ClassVar[Declaration]
    _controller: Controller

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # A subclass is another plug-in, so it does not inherit its parent's identity.
        for name in ("name", "class_id", "replaces", "remap"):
            if name not in vars(cls):
                setattr(cls, name, getattr(Processor, name))
        try:
            cls._declaration = declare(cls, reserved=dir(Processor))
        except PlugwireError as error:
            raise PlugwireError(f"{cls.__name__}: {error}") from None

    def prepare(self, setup: Setup) -> None:
        """Allocate and reset here. Called before audio starts, and again if the set-up changes."""

    def process(self, block: Block) -> None:
        """Fill `block.output`. An exception stops this slot and shows its traceback."""
        raise NotImplementedError

    def on_value(self, parameter: Parameter, plain: float) -> None:
        """The host, a program or a loaded state has changed one of the controller's values."""

    def save_state(self) -> bytes:
        """Whatever must be saved besides the parameters."""
        return b""

    def load_state(self, data: bytes) -> None:
        """Takes what `save_state` gave, perhaps in an older version. Raise to refuse it."""

    def controller_value(self, parameter: Parameter) -> float:
        """The plain value that users see. In `process`, ask the block."""
        self._check(parameter)
        return parameter.to_plain(self._controller.values[parameter])

    def edit(self, values: Mapping[Parameter, float]) -> None:
        """Moves parameters to plain values as a user would, all on one sample.

        Outside a `gesture` it is a whole gesture. The values come back through the queues.
        """
        self._check(*values)
        for parameter in values:
            require(not parameter._read_only, f"{parameter.name} is read-only; use block.report")
        normalized = {parameter: parameter.from_plain(plain) for parameter, plain in values.items()}
        with self._grouped(len(values)), self._holding(*values):
            for parameter, value in normalized.items():
                self._tell_controller(parameter, value)
                self._controller.host.perform_edit(parameter.id, value)

    def begin_gesture(self, *parameters: Parameter) -> None:
        """Holds parameters, as a finger would, so that several edits record as one move."""
        self._check(*parameters)
        with self._grouped(len(parameters)):
            self._hold(parameters)

    def end_gesture(self, *parameters: Parameter) -> None:
        self._check(*parameters)
        with self._grouped(len(parameters)):
            self._release(parameters)

    def retitle(self, parameter: Parameter, title: str, units: str | None = None) -> None:
        """Changes what this instance calls a parameter, and tells the host."""
        self._check(parameter)
        self._controller.titles[parameter] = str(title)
        if units is not None:
            self._controller.units[parameter] = str(units)
        self.restart(RestartFlags.PARAM_TITLES_CHANGED)

    def assign_midi(self, parameter: Parameter, midi: int | None) -> None:
        """Changes a parameter's MIDI controller in this instance, and tells the host."""
        self._check(parameter)
        check_midi(midi)
        self._controller.midi[parameter] = midi
        self.restart(RestartFlags.MIDI_CC_ASSIGNMENT_CHANGED)

    def restart(self, flags: RestartFlags) -> None:
        """Says what has changed. The host acts later; latency and I/O bring a new `prepare`."""
        self._controller.host.restart(RestartFlags(flags))

    def mark_dirty(self) -> None:
        """Says that `save_state` has something new to save."""
        self._controller.host.set_dirty()

    def _tell_controller(self, parameter: Parameter, value: float) -> list[Parameter]:
        """Sets a value and any program that it picks. Returns the parameters that changed."""
        values = self._controller.values
        program = self._declaration.program_change(parameter, values[parameter], value)
        news = {parameter: value} | program
        changed = [target for target, new in news.items() if values[target] != new]
        values.update(news)
        if program:
            self.restart(RestartFlags.PARAM_VALUES_CHANGED)
        return changed

    def _check(self, *parameters: Parameter) -> None:
        for parameter in parameters:
            if parameter not in self._controller.values:
                raise not_declared(parameter)

    def _hold(self, parameters: Sequence[Parameter]) -> None:
        for parameter in parameters:
            self._controller.held[parameter] += 1
            if self._controller.held[parameter] == 1:
                self._controller.host.begin_edit(parameter.id)

    def _release(self, parameters: Sequence[Parameter]) -> None:
        for parameter in parameters:
            if self._controller.held[parameter] == 1:
                self._controller.host.end_edit(parameter.id)
            self._controller.held[parameter] = max(0, self._controller.held[parameter] - 1)

    @contextmanager
    def _holding(self, *parameters: Parameter) -> Iterator[None]:
        self._hold(parameters)
        try:
            yield
        finally:
            self._release(parameters)

    @contextmanager
    def _grouped(self, count: int) -> Iterator[None]:
        if count > 1:
            self._controller.host.start_group_edit()
        try:
            yield
        finally:
            if count > 1:
                self._controller.host.finish_group_edit()
