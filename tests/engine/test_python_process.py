import random

import numpy as np
import pytest

from plugwire.formats.python.process import FAILED
from plugwire.hosting import INFINITE_TAIL, Setup
from plugwire.sdk import Note, Transport
from support.processors import Bench, note_off, note_on, write

SPY = """
class P(Processor):
    line = Parameter(-3, 5)
    curved = Parameter(20, 20000, log=True)
    stepped = Parameter(3, 9, steps=3)
    program = Parameter.program({"A": {}, "B": {"line": 1}})

    def process(self, block):
        self.curves = {p.name: block.curve(p) for p in (self.line, self.curved, self.stepped)}
        self.value, self.moving = block.value(self.line), block.moving(self.line)
        self.notes, self.transport = block.notes, block.transport
"""
PLAIN = {
    "line": lambda value: -3 + 8 * value,
    "curved": lambda value: 20 * 1000**value,
    "stepped": lambda value: 3 + 2 * min(3, int(value * 4)),
}


def ideal(start, points, frame):
    left, low = -1, start
    for right, high in points:
        if frame <= right:
            return low + (high - low) * (frame - left) / (right - left)
        left, low = right, high
    return low


@pytest.mark.parametrize("name", PLAIN)
def test_curves_join_the_points_from_the_implicit_one(tmp_path, name):
    bench, chance, start = Bench(write(tmp_path, SPY)), random.Random(2), 0.0
    for _ in range(200):
        frames = chance.choice([1, 37, 128])
        scattered = sorted(chance.sample(range(frames), min(frames, chance.randint(1, 5))))
        points = [(at, chance.random()) for at in chance.choice([[], [frames - 1], scattered])]
        bench.run(frames, **({name: points} if points else {}))
        expected = [PLAIN[name](ideal(start, points, frame)) for frame in range(frames)]
        np.testing.assert_allclose(bench.processor.curves[name], expected, rtol=1e-9, atol=1e-9)
        start = points[-1][1] if points else start


def test_the_processor_hears_only_its_queues(tmp_path):
    bench = Bench(write(tmp_path, SPY))
    bench.plugin.set_value(bench.id("line"), 0.5)
    bench.run()
    assert (bench.processor.value, bench.processor.moving) == (-3, False)
    bench.run(line=[(5, 1.0)])
    assert (bench.processor.value, bench.processor.moving) == (5, True)
    assert bench.plugin.get_value(bench.id("line")) == 0.5


def test_a_flush_keeps_its_values_and_notes(tmp_path):
    bench = Bench(write(tmp_path, SPY))
    bench.run(0, [note_off(0, 60)], line=[(0, 1.0)])
    bench.run(events=[note_on(7, 62, 0.5)])
    assert bench.processor.value == 5
    assert bench.processor.notes == [Note("off", 0, 60, 0, id=0), Note("on", 7, 62, 0.5, id=0)]
    bench.run()
    assert not bench.processor.notes


def test_a_program_loads_on_its_sample_and_a_repeat_loses_no_edit(tmp_path):
    bench = Bench(write(tmp_path, SPY))
    bench.run(4, program=[(1, 0.0), (2, 1.0)])
    assert bench.processor.curves["line"].tolist() == [-3, -3, 1, 1]
    bench.run(line=[(0, 1.0)])
    bench.run(program=[(0, 1.0)])
    assert bench.processor.value == 5


def test_the_transport_comes_from_the_context(tmp_path):
    bench = Bench(write(tmp_path, SPY))
    context = bench.data.context
    context.state, context.position, context.quarter_notes, context.tempo = 2, 96000, 3, 90
    context.numerator, context.denominator = 7, 8
    bench.run()
    assert bench.processor.transport == Transport(True, False, False, 96000, 3, 0, 90, (7, 8))


def test_buses_latency_and_tail_are_as_declared(tmp_path):
    source = """
    class P(Processor):
        input_channels, side_chain_channels, output_channels, tail = 1, None, 2, math.inf
        def prepare(self, setup):
            self.latency, self.setup = setup.rate / 1000, setup
        def process(self, block):
            block.output[:] = block.input + block.side_chain[2]
            block.output_silent = block.side_chain_silent
    """
    bench = Bench(write(tmp_path, source))
    bench.activate(Setup(96000, 64, 3, side_chain=True, offline=True))
    activation = bench.activation
    assert [(bus.channels, bus.main) for bus in activation.inputs] == [(1, True), (3, False)]
    assert (activation.latency, activation.tail) == (96, INFINITE_TAIL)
    assert bench.processor.setup.offline and bench.processor.setup.side_chain_fed
    bench.inputs[1][2] = 2
    bench.data.inputs[1].silence = 0b011
    assert bench.run(2).tolist() == [[3, 3], [3, 3]]
    bench.data.inputs[1].silence = 0b111
    assert not bench.run(2).any()
    assert bench.data.outputs[0].silence == 0b11


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("raise SystemExit", "SystemExit"),
        ("raise ValueError('two' + chr(10) + 'lines')", "ValueError: two lines"),
        ("yield block.input", "block.output[:] ="),
        ("block.output = block.input", "block.output[:] ="),
        ("return block.input * 2", "block.output[:] ="),
        ("block.input[:] = 0", "read-only"),
        ("block.curve('gain')", "as in self.gain"),
    ],
)
def test_a_failure_is_reported_once(tmp_path, line, message):
    bench = Bench(write(tmp_path, f"class P(Processor):\n def process(self, block): {line}"))
    for _ in range(2):
        bench.run()
        assert bench.result == FAILED
    ((call, details),) = bench.host.calls
    assert call == "fail"
    assert message in details.splitlines()[-1]
    assert "python_process.py" not in details
