"""From the edit that crashes a plug-in to the next sound at the card."""

import statistics
import time
from collections.abc import Iterator

from benchmarks.live_jack import MONITOR, Witness, serve, stage_jack, zam_rig
from benchmarks.report import Options, Row

from support import faults, probe
from support.jack import Jack

_RUNS = 3


def _silence(options: Options, jack: Jack) -> float:
    with serve(jack, "--plugin", f"probe={probe.build()}", *zam_rig(options)) as server:
        host = server.client()
        host.set("probe", probe.SIGNAL, probe.signal("Through"))
        faults.await_blocks(host, 200)
        with Witness(options, jack, MONITOR) as witness:
            start = time.monotonic()
            host.set("probe", probe.ACTION, probe.action("Crash Process"))
            # No process starts this fast, so an earlier change is a late block of the old engine.
            while (seconds := witness.next_change() - start) < 0.03:
                pass
        assert faults.crashed(host) == ["probe"]
        return seconds


def run(options: Options) -> Iterator[Row]:
    with stage_jack(128) as jack:
        seconds = statistics.median(_silence(options, jack) for _ in range(_RUNS))
    yield Row.under("Sound again after a plug-in crashes beside 8 Zam plug-ins", seconds, 1, "s")
