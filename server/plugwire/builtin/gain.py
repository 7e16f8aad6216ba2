"""`builtin:gain`: level and balance, with a peak meter."""

import math

import numpy as np

from plugwire.builtin.bypass import BypassFade
from plugwire.sdk import Block, Parameter, Processor, Setup

METER_FALL_DB_PER_SECOND = 40
NEPERS_PER_DB = math.log(10) / 20


class Gain(Processor):
    """A level and balance control.

    Pan turns down one of the first two channels, so the centre leaves both untouched.
    """

    name = "Gain"
    class_id = "builtin:gain"
    vendor = "Plugwire"
    version = "1"
    categories = ("Fx", "Tools")

    gain = Parameter(-60, 12, 0, units="dB", id=0)
    pan = Parameter(-1, 1, 0, id=1)
    bypass = Parameter.bypass(id=2)
    meter = Parameter(-60, 12, units="dB", read_only=True, id=3)

    def prepare(self, setup: Setup) -> None:
        self._fade = BypassFade(self.bypass, setup.rate)
        self._fall_per_frame = METER_FALL_DB_PER_SECOND / setup.rate
        self._level = self.meter.minimum

    def process(self, block: Block) -> None:
        dry = self._fade.dry_share(block)
        if block.input_silent:
            # The host may stop calling now, which would freeze a falling meter.
            block.output_silent = True
            self._level = self.meter.minimum
        else:
            if isinstance(dry, np.ndarray):
                self._amplify(block)
                block.output[:] = block.output * (1 - dry) + block.input * dry
            elif dry:
                block.output[:] = block.input
            else:
                self._amplify(block)
            self._measure(block)
        block.report(self.meter, self._level)

    def _amplify(self, block: Block) -> None:
        output = block.output
        if block.moving(self.gain):
            factors = np.exp(block.curve(self.gain) * NEPERS_PER_DB)
            np.multiply(block.input, factors.astype(np.float32), out=output)
        else:
            np.multiply(block.input, math.exp(block.value(self.gain) * NEPERS_PER_DB), out=output)
        if len(output) < 2:
            return
        if block.moving(self.pan):
            pans = block.curve(self.pan).astype(np.float32)
            output[0] *= np.minimum(1 - pans, 1)
            output[1] *= np.minimum(1 + pans, 1)
        elif pan := block.value(self.pan):
            output[0 if pan > 0 else 1] *= 1 - abs(pan)

    def _measure(self, block: Block) -> None:
        # On a short block, argmax costs far less than max.
        sizes = np.abs(block.output)
        peak = sizes.item(sizes.argmax())
        self._level = max(self._level - self._fall_per_frame * block.frames, self.meter.minimum)
        if peak > 0:
            self._level = min(max(self._level, 20 * math.log10(peak)), self.meter.maximum)
