"""From sending an edit to the first changed sample that a JACK client gets."""

import random
import time
from collections.abc import Iterator

import numpy as np
from benchmarks.live_jack import RATE, Witness, serve, stage_jack
from benchmarks.report import Options, Row

from support import probe

BLOCK = 128


def run(options: Options) -> Iterator[Row]:
    delays, chance = [], random.Random(1)
    # The Probe puts out its parameter's curve.
    with (
        stage_jack(BLOCK) as jack,
        serve(jack, "--plugin", f"probe={probe.build()}", "--glide", 0) as server,
    ):
        host = server.client()
        with (
            Witness(options, jack, jack.playing()[0]) as witness,
            host.gesture("probe", probe.LEVEL) as knob,
        ):
            for turn in range(max(200, round(15 * options.seconds))):
                time.sleep(chance.uniform(2, 3) * BLOCK / RATE)
                sent = time.monotonic()
                knob.set(0.25 + turn % 2 / 2)
                # JACK hands over silence for a block that is late, which is a change too.
                while (heard := witness.next_change()) < sent:
                    pass
                delays.append(1000 * (heard - sent))
    low, high = np.percentile(delays, [1, 99]).tolist()
    work = "Edit sent to first changed sample"
    yield Row.at_most(f"{work}, p99; one block", high, 1000 * BLOCK / RATE, "ms", 2)
    yield Row.under(f"{work}, jitter from p1 to p99", high - low, 1, "ms")
