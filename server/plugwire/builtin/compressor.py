"""`builtin:compressor`: a soft-knee compressor with a side-chain."""

from plugwire.builtin._kernels import lib
from plugwire.builtin.effect import Kernel, tenths, two_digits, whole
from plugwire.sdk import Block, Parameter, Processor, Setup


class Compressor(Processor):
    """Turns the sound down while it, or the side-chain, is above a threshold."""

    name = "Compressor"
    class_id = "builtin:compressor"
    vendor = "Plugwire"
    version = "1"
    categories = ("Fx", "Dynamics")
    side_chain_channels = None

    threshold = Parameter(-60, 0, -18, units="dB", format=tenths, group="Curve", id=0)
    ratio = Parameter(1, 20, 4, units=":1", log=True, format=two_digits, group="Curve", id=1)
    knee = Parameter(0, 24, 6, units="dB", format=tenths, group="Curve", id=2)
    attack = Parameter(0.1, 100, 10, units="ms", log=True, format=two_digits, group="Timing", id=3)
    release = Parameter(10, 2000, 120, units="ms", log=True, format=whole, group="Timing", id=4)
    makeup = Parameter(0, 24, 0, units="dB", format=tenths, group="Output", id=5)
    reduction = Parameter(0, 30, units="dB", format=tenths, read_only=True, group="Output", id=6)
    bypass = Parameter.bypass(id=7)

    def prepare(self, setup: Setup) -> None:
        controls = (self.threshold, self.ratio, self.knee, self.attack, self.release, self.makeup)
        self._kernel = Kernel(lib.fx_compressor_run, "fx_compressor", setup, controls, self.bypass)

    def process(self, block: Block) -> None:
        block.report(self.reduction, self._kernel.run(block))
