"""Gets at a server's engine, and sees what became of its slots."""

import os
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

from support.server import wait_until

TROUBLEMAKER = f"{Path(__file__).parents[1]}/resilience/troublemaker.py:Troublemaker"


def engine_pid(server):
    def find():
        pid = server.process.pid
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            with suppress(OSError):
                if b"plugwire.engine\0" in Path(f"/proc/{child}/cmdline").read_bytes():
                    return int(child)
        return None

    return wait_until(find)


def slots(host):
    return {slot.name: slot for track in host.rig().tracks for slot in track.slots}


def crashed(host):
    return [name for name, slot in slots(host).items() if slot.status == "crashed"]


def stat(host, name):
    return host.call("engine.stats")[name]


def await_blocks(host, count=10):
    goal = stat(host, "blocks") + count
    wait_until(lambda: stat(host, "blocks") >= goal)


@contextmanager
def rebuilding(host):
    """What is done inside costs the engine its life. Ends when the next one plays."""
    before = host.call("engine.stats")
    yield
    wait_until(lambda: stat(host, "restarts") > before["restarts"])
    assert stat(host, "blocks") >= before["blocks"]
    await_blocks(host)


def kill_engine(server, host, how=signal.SIGKILL):
    with rebuilding(host):
        os.kill(engine_pid(server), how)
