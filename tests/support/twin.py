"""The Probe's classes as Python processors, with its IDs, so that one test serves both."""

import math

import numpy as np

from plugwire.sdk import Parameter, Processor, Restart
from support import probe


class NoBypass(Processor):
    name = "Twin No Bypass"
    side_chain_channels = None
    level = Parameter(0, 1, default=0.5, id=probe.LEVEL)
    meter = Parameter(0, 1, default=0, read_only=True, id=probe.METER)
    signal = Parameter.choice(probe.SIGNALS, id=probe.SIGNAL)
    delay = Parameter.choice([str(n) for n in probe.LATENCIES], id=probe.LATENCY, title="Latency")
    ring = Parameter.choice(probe.TAILS, id=probe.TAIL, title="Tail")

    def prepare(self, setup):
        self.latency = probe.LATENCIES[int(self.controller_value(self.delay))]
        self.tail = [0, 4800, math.inf][int(self.controller_value(self.ring))]
        self.offline, self.line, self.held = setup.offline, None, {}

    def on_value(self, parameter, plain):
        if parameter.id == probe.LATENCY and probe.LATENCIES[int(plain)] != self.latency:
            self.restart(Restart.LATENCY_CHANGED)

    def process(self, block):
        block.output[:] = self.sound(block)
        if self.line is None:
            self.line = np.zeros((len(block.output), self.latency), np.float32)
        line = np.concatenate([self.line, block.output], axis=1)
        block.output[:], self.line = line[:, : block.frames], line[:, block.frames :]

    def sound(self, block):
        level, now = block.curve(self.level), block.transport
        match probe.SIGNALS[int(block.value(self.signal))]:
            case "Through":
                return block.input * level * 2
            case "Side Chain":
                return block.side_chain
            case "Through Plus Curve":
                pair = block.input[0], level
            case "Position":
                ahead = np.arange(block.frames) * now.playing
                pair = now.position + ahead, now.quarter_notes
            case "Tempo":
                pair = now.tempo, now.time_signature[0] * 100 + now.time_signature[1]
            case "Notes":
                pair = self.velocities(block), 0
            case _:
                pair = level, 0
        return [np.broadcast_to(pair[c % 2], block.frames) for c in range(len(block.output))]

    def velocities(self, block):
        total = np.full(block.frames, float(sum(self.held.values())))
        for note in block.notes:
            if note.kind == "off":
                self.held.pop((note.channel, note.pitch), None)
            elif note.kind == "on" or (note.channel, note.pitch) in self.held:
                self.held[note.channel, note.pitch] = note.velocity
            total[note.offset :] = sum(self.held.values())
        return total


class Twin(NoBypass):
    name = "Twin"
    bypass = Parameter.bypass(id=probe.BYPASS)

    def sound(self, block):
        return np.where(block.curve(self.bypass), block.input, super().sound(block))


class Mono(NoBypass):
    name = "Twin Mono"
    input_channels, side_chain_channels, output_channels = 1, 0, 1


class Widener(Mono):
    name = "Twin Widener"
    output_channels = 2


class Synth(NoBypass):
    name = "Twin Synth"
    input_channels, side_chain_channels, takes_notes = 0, 0, True


class Sleeper(NoBypass):
    """Counts its blocks on the meter, and calls its output silent when its input is."""

    name = "Twin Sleeper"
    blocks = 0

    def process(self, block):
        self.blocks += 1
        block.report(self.meter, self.blocks / 1024)
        block.output[:] = 0.5 if self.offline else 0.25
        block.output_silent = block.input_silent


class SleepingGenerator(Sleeper):
    name = "Twin Sleeping Generator"
    categories = ("Fx", "Generator")


class Stubborn(NoBypass):
    name = "Twin Stubborn"

    def prepare(self, setup):
        raise ValueError("not today")


INSTALLED = ["Twin", "NoBypass", "Mono", "Synth", "Stubborn"]
