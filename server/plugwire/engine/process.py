"""Starts an engine process. It imports little, so the engine can boot while the rest loads."""

import os
import socket
import subprocess
import sys

from plugwire.engine.ipc.shared import map_shared, new_shared_file
from plugwire.system import processes


class EngineProcess:
    """A running engine process, with the socket and the shared memory that lead to it.

    Start it from the main thread: the engine dies with the thread that started it.
    """

    def __init__(self) -> None:
        self.socket, far_end = socket.socketpair()
        memory = new_shared_file()
        try:
            self.shared = map_shared(memory)
            self.popen = subprocess.Popen(
                [sys.executable, "-P", "-m", "plugwire.engine", str(far_end.fileno()), str(memory)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONUNBUFFERED": "1"},
                # Ctrl-C is for the control process, which then stops the engine in good order.
                **processes.detached(far_end.fileno(), memory),
            )
        finally:
            far_end.close()
            os.close(memory)
