"""`builtin:delay`: echoes in time with the transport."""

import math

from plugwire.builtin._kernels import lib
from plugwire.builtin.effect import Kernel, whole
from plugwire.sdk import Block, Parameter, Processor, Setup

DIVISION_BEATS = {
    "1/16": 1 / 4,
    "1/8 triplet": 1 / 3,
    "1/16 dotted": 3 / 8,
    "1/8": 1 / 2,
    "1/4 triplet": 2 / 3,
    "1/8 dotted": 3 / 4,
    "1/4": 1.0,
    "1/4 dotted": 3 / 2,
    "1/2": 2.0,
}
BEATS = list(DIVISION_BEATS.values())
SLOWEST_TEMPO = 30
TIME_FADE_SECONDS = 0.05
TAIL_TEMPO = 60
"""The tail is declared before any tempo is known, so it assumes a slow one."""
TAIL_FLOOR = 0.001


class Delay(Processor):
    """An echo effect that follows the tempo."""

    name = "Delay"
    class_id = "builtin:delay"
    vendor = "Plugwire"
    version = "1"
    categories = ("Fx", "Delay")

    division = Parameter.choice(list(DIVISION_BEATS), "1/8 dotted", id=0)
    feedback = Parameter(0, 95, 35, units="%", format=whole, id=1)
    tone = Parameter(200, 20000, 5000, units="Hz", log=True, format=whole, id=2)
    ping_pong = Parameter.switch(title="Ping-pong", id=3)
    mix = Parameter(0, 100, 25, units="%", format=whole, id=4)
    bypass = Parameter.bypass(id=5)

    def prepare(self, setup: Setup) -> None:
        controls = (self.division, self.feedback, self.tone, self.ping_pong, self.mix)
        self._kernel = kernel = Kernel(lib.fx_delay_run, "fx_delay", setup, controls, self.bypass)
        self._frames_a_minute = 60 * setup.rate
        state = kernel.state
        state.length = math.ceil(max(BEATS) * self._frames_a_minute / SLOWEST_TEMPO) + 1
        state.line = kernel.allocate("float", state.length * setup.output_channels)
        state.tone = kernel.allocate("double", setup.output_channels)
        state.division_beats = kernel.allocate("double", len(BEATS))
        state.division_beats[0 : len(BEATS)] = BEATS
        state.fade_step = 1 / (TIME_FADE_SECONDS * setup.rate)
        self.tail = self._tail_beats() * self._frames_a_minute / TAIL_TEMPO

    def process(self, block: Block) -> None:
        tempo = max(SLOWEST_TEMPO, block.transport.tempo)
        self._kernel.state.beat_frames = self._frames_a_minute / tempo
        self._kernel.run(block)

    def _tail_beats(self) -> float:
        feedback = max(self.controller_value(self.feedback) / 100, TAIL_FLOOR)
        repeats = 1 + math.ceil(math.log(TAIL_FLOOR, feedback))
        return repeats * BEATS[round(self.controller_value(self.division))]
