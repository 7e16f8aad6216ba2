"""A processor that halves its input, and misbehaves on request."""

import ctypes
import os
import resource
import threading
import time
from pathlib import Path

from plugwire.sdk import Parameter, Processor

FAULTS = ["None", "Loop", "Raise", "Infinity", "Exit", "Dawdle"]


def _crash_while_marked(marker):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    while not marker.exists():
        time.sleep(0.05)
    ctypes.string_at(1)


class Troublemaker(Processor):
    class_id = "test:troublemaker"
    fault = Parameter.choice(FAULTS)

    def prepare(self, setup):
        if marker := os.environ.get("TROUBLE_MARKER"):
            threading.Thread(target=_crash_while_marked, args=[Path(marker)], daemon=True).start()

    def process(self, block):
        fault = FAULTS[int(block.curve(self.fault)[-1])]
        block.output[:] = float("inf") if fault == "Infinity" else block.input / 2
        while fault == "Loop":
            pass
        if fault == "Raise":
            raise ValueError("out of cheese")
        if fault == "Exit":
            os._exit(3)
        if fault == "Dawdle":
            time.sleep(0.05)
