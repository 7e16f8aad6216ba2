"""`builtin:filter`: a resonant filter of 12 dB an octave."""

from plugwire.builtin._kernels import lib
from plugwire.builtin.effect import Kernel, tenths, whole
from plugwire.sdk import Block, Parameter, Processor, Setup

TAIL_SECONDS = 1
"""Full resonance at 25 Hz takes this long to fall by 60 dB."""


class Filter(Processor):
    """A resonant filter effect."""

    name = "Filter"
    class_id = "builtin:filter"
    vendor = "Plugwire"
    version = "1"
    categories = ("Fx", "Filter")

    mode = Parameter.choice(["Low-pass", "High-pass", "Band-pass", "Notch"], id=0)
    cutoff = Parameter(20, 20000, 1000, units="Hz", log=True, format=whole, midi=74, id=1)
    resonance = Parameter(0, 100, 0, units="%", format=whole, midi=71, id=2)
    drive = Parameter(0, 24, 0, units="dB", format=tenths, id=3)
    bypass = Parameter.bypass(id=4)

    def prepare(self, setup: Setup) -> None:
        controls = (self.mode, self.cutoff, self.resonance, self.drive)
        self._kernel = kernel = Kernel(lib.fx_filter_run, "fx_filter", setup, controls, self.bypass)
        kernel.state.integrators = kernel.allocate("double", 2 * setup.output_channels)
        self.tail = TAIL_SECONDS * setup.rate

    def process(self, block: Block) -> None:
        self._kernel.run(block)
