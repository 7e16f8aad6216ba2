"""The installed server with one slot, `p`, of as many parameters as are wanted."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.soak_usage import sample

from support import probe
from support.server import Server

PLUGIN = "Probe Many"
_FEW_PARAMETERS = 100


@contextmanager
def new_rig() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, "rig.plugwire")


def start(rig: Path, parameters: int = _FEW_PARAMETERS, plugin: str = PLUGIN) -> Server:
    arguments = ["--plugin-path", probe.build().parent, "--plugin", f"p={plugin}"]
    return Server(rig, *arguments, env={"PROBE_PARAMETERS": parameters})


@contextmanager
def served(parameters: int = _FEW_PARAMETERS, plugin: str = PLUGIN) -> Iterator[Server]:
    with new_rig() as rig, start(rig, parameters, plugin) as server:
        yield server


def megabytes(server: Server) -> float:
    """Resident in both of its processes."""
    return sum(each.amount for each in sample(server.process.pid, 0) if each.unit == "MB")


def processor_seconds(server: Server) -> float:
    """That its control process has used."""
    facts = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(facts[11]) + int(facts[12])) / os.sysconf("SC_CLK_TCK")
