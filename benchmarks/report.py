"""What a group of benchmarks is given and what it yields, and the table made of that."""

import os
import platform
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    seconds: float
    """The length of a sustained run. Shorter measurements may scale with it."""
    folder: Path
    """For the group's files. It is removed afterwards."""

    def compiled(self, source: str, *flags: str) -> Path:
        """Builds a C file that lies beside this one."""
        path = Path(__file__).with_name(source)
        target = self.folder / path.stem
        warnings = ["-Wall", "-Wextra", "-Werror"]
        subprocess.run(["cc", "-O2", *warnings, path, *flags, "-o", target], check=True)
        return target


@dataclass(frozen=True)
class Row:
    """One measurement. `baseline` is None against a fixed limit, `met` where there is no target."""

    work: str
    ours: float | None
    baseline: float | None
    unit: str
    target: str
    met: bool | None

    @classmethod
    def at_most(cls, work: str, ours: float, baseline: float, unit: str, ratio: float) -> "Row":
        return cls(work, ours, baseline, unit, f"at most {ratio:g}x", ours <= baseline * ratio)

    @classmethod
    def at_least(cls, work: str, ours: float, baseline: float, unit: str, ratio: float) -> "Row":
        return cls(work, ours, baseline, unit, f"at least {ratio:g}x", ours >= baseline * ratio)

    @classmethod
    def under(cls, work: str, ours: float, limit: float, unit: str) -> "Row":
        return cls(work, ours, None, unit, f"under {_amount(limit, unit)}", ours < limit)

    @classmethod
    def noted(cls, work: str, ours: float, unit: str, baseline: float | None = None) -> "Row":
        return cls(work, ours, baseline, unit, "", None)

    def __str__(self) -> str:
        ratio = f"{self.ours / self.baseline:.2f}x" if self.ours and self.baseline else ""
        amounts = [_amount(each, self.unit) for each in (self.ours, self.baseline)]
        verdict = {True: "yes", False: "**no**", None: ""}[self.met]
        return f"| {' | '.join([self.work, *amounts, ratio, self.target, verdict])} |"


def _amount(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    return f"{value:{',.0f' if abs(value) >= 100 else '.3g'}} {unit}".strip()


def stolen_seconds() -> float:
    """For how long a hypervisor has kept this machine's cores from running."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def _machine() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(models, platform.machine())
    system = f"{platform.system()} {platform.machine()}"
    return f"{processor}, {os.cpu_count()} cores, {system}, Python {platform.python_version()}"


def table(rows: Iterable[Row]) -> str:
    head = ["| Work | Plugwire | Baseline | Ratio | Target | Met |", "|---|--:|--:|--:|---|---|"]
    return "\n".join([*head, *map(str, rows), "", f"Measured on {_machine()}."])
