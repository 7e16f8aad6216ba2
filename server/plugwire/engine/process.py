"""Starts an engine process. It imports little, so the engine can boot while the rest loads."""

import os
import socket
import subprocess
import sys

from plugwire.engine.ipc.shared import map_shared, new_shared_file


class EngineProcess:
    """Start it from the main thread: the engine dies with the thread that started it."""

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
                pass_fds=(far_end.fileno(), memory),
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONUNBUFFERED": "1"},
                # Ctrl-C is for the control process, which then stops the engine in good order.
                start_new_session=True,
            )
        finally:
            far_end.close()
            os.close(memory)
