"""Two machines on a network of their own: network namespaces joined by a veth pair.

The namespaces have no names to clash. Each is held by a process that ends when its pipe from the
tests closes, so nothing is left behind even if they are killed. Anyone but root gets a user
namespace around both.
"""

import os
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from support.server import PATIENCE, wait_until

_AS_ROOT = os.geteuid() == 0
_PATH = {"PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}


@dataclass(frozen=True)
class Machine:
    pid: int
    address: str

    @property
    def prefix(self):
        """Put it before a command. The command keeps the process ID, so signals reach it."""
        user = () if _AS_ROOT else ("--user", "--preserve-credentials")
        return ("nsenter", f"--target={self.pid}", *user, "--net", "--")

    def run(self, *command):
        """Its stdout. It must succeed."""
        done = subprocess.run(
            [*self.prefix, *map(str, command)],
            env=os.environ | _PATH,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert done.returncode == 0, f"{command} failed: {done.stderr}"
        return done.stdout


@contextmanager
def _machine(unshare, address):
    command = [*unshare, "--net", "sh", "-c", "echo ready; exec cat"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as holder:
        try:
            assert holder.stdout.readline(), "this needs root, or unprivileged user namespaces"
            made = Machine(holder.pid, address)
            made.run("ip", "link", "set", "lo", "up")
            yield made
        finally:
            holder.kill()


def lone_machine(address="127.0.0.1"):
    """A context with a machine that has only loopback."""
    return _machine(("unshare",) if _AS_ROOT else ("unshare", "--map-root-user"), address)


@contextmanager
def network():
    """Yields two Machines that reach each other and nothing else."""
    with ExitStack() as stack:
        first = stack.enter_context(lone_machine("10.77.0.1"))
        second = stack.enter_context(_machine((*first.prefix, "unshare"), "10.77.0.2"))
        first.run(*f"ip link add lan type veth peer name lan netns {second.pid}".split())
        for machine in (first, second):
            machine.run("ip", "address", "add", f"{machine.address}/24", "dev", "lan")
            machine.run("ip", "link", "set", "lan", "up")
        wait_until(lambda: all("state UP" in m.run("ip", "link") for m in (first, second)))
        yield first, second
