"""Finds the threads that native code has started in this process."""

import threading
from pathlib import Path


def native_threads() -> set[int]:
    """The IDs of those that Python did not start. Empty where the system does not list them."""
    try:
        running = {int(task.name) for task in Path("/proc/self/task").iterdir()}
    except OSError:
        return set()
    return running - {thread.native_id for thread in threading.enumerate()}
