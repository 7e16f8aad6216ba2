"""`builtin:limiter`: a look-ahead limiter for sample peaks."""

from plugwire.builtin._kernels import lib
from plugwire.builtin.effect import Kernel, tenths, whole
from plugwire.sdk import Block, Parameter, Processor, Restart, Setup

LOOK_AHEAD_MS = (0.5, 1, 2, 5, 10)


class Limiter(Processor):
    """Keeps sample peaks under a ceiling, by looking ahead."""

    name = "Limiter"
    class_id = "builtin:limiter"
    vendor = "Plugwire"
    version = "1"
    categories = ("Fx", "Dynamics")

    gain = Parameter(-12, 24, 0, units="dB", format=tenths, id=0)
    ceiling = Parameter(-24, 0, -1, units="dB", format=tenths, id=1)
    release = Parameter(10, 1000, 100, units="ms", log=True, format=whole, id=2)
    look_ahead = Parameter.choice(
        [f"{ms} ms" for ms in LOOK_AHEAD_MS], "2 ms", title="Look-ahead", automate=False, id=3
    )
    reduction = Parameter(0, 30, units="dB", format=tenths, read_only=True, id=4)
    bypass = Parameter.bypass(id=5)

    _prepared_choice: int | None = None

    def prepare(self, setup: Setup) -> None:
        choice = round(self.controller_value(self.look_ahead))
        self.latency = round(LOOK_AHEAD_MS[choice] * setup.rate / 1000)
        controls = (self.gain, self.ceiling, self.release)
        kernel = Kernel(lib.fx_limiter_run, "fx_limiter", setup, controls, self.bypass)
        state = kernel.state
        state.length = self.latency + 1
        state.line = kernel.allocate("float", state.length * setup.output_channels)
        state.frames = kernel.allocate("fx_limiter_frame", state.length)
        state.dips = kernel.allocate("fx_limiter_dip", state.length)
        self._kernel = kernel
        self._prepared_choice = choice

    def process(self, block: Block) -> None:
        block.report(self.reduction, self._kernel.run(block))

    def on_value(self, parameter: Parameter, plain: float) -> None:
        if parameter is self.look_ahead and self._prepared_choice not in (None, plain):
            self.restart(Restart.LATENCY_CHANGED)
