"""What the survey has found, kept in a JSON file and told in Markdown."""

import json
import re
import threading
from dataclasses import asdict, dataclass, field
from pathlib import Path

PASSES = {
    "scan": "It is listed as usable",
    "load": "It loads and runs in a server",
    "note": "An instrument sounds a note",
    "render": "It renders finite samples while its parameters move",
    "reopen": "A saved rig shows the same values, and sounds as lanes at those values do",
    "reload": "It shows and sounds the same after a reload",
    "peer": "It nulls against pedalboard (VST3) or lv2file (LV2), if it repeats itself",
    "cut": "Cutting blocks does not change it grossly, or it is given whole ones",
    "replay": "A live take nulls against its render, if it repeats itself",
}
LIVE_PASSES = ("load", "note", "replay")
FORMATS = {"vst3": "VST3", "lv2": "LV2"}


@dataclass
class Result:
    """One plug-in's way through the survey."""

    spec: str
    name: str
    kind: str
    location: str = ""
    instrument: bool = False
    faults: dict[str, str] = field(default_factory=dict)
    """For each pass that it was put to, what went wrong. Empty text is a success."""
    remarks: dict[str, str] = field(default_factory=dict)
    """For a pass that was left out, why."""

    @property
    def failed(self) -> bool:
        return any(self.faults.values())

    def judge(self, name: str, fault: str = "") -> None:
        """A pass may have several checks. The first fault stands."""
        self.faults[name] = self.faults.get(name) or " ".join(fault.split())

    def leave_out(self, name: str, reason: str) -> None:
        self.faults.pop(name, None)
        self.remarks[name] = reason


class Results:
    """The results so far, by SPEC. Threads may share it."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        stored = json.loads(path.read_text()) if path.exists() else []
        self.by_spec = {entry["spec"]: Result(**entry) for entry in stored}

    def keep(self, results: list[Result]) -> None:
        with self._lock:
            self.by_spec |= {result.spec: result for result in results}
            self._path.parent.mkdir(parents=True, exist_ok=True)
            draft = self._path.with_suffix(".partial")
            draft.write_text(json.dumps([asdict(r) for r in self.by_spec.values()], indent=1))
            draft.replace(self._path)


def markdown(results: list[Result]) -> str:
    """A table of counts, and one of exceptions."""
    kinds = [kind for kind in FORMATS if any(result.kind == kind for result in results)]
    lines = [_row("Pass", "Meaning", *map(FORMATS.get, kinds)), "|---|---|" + "--:|" * len(kinds)]
    for name, meaning in PASSES.items():
        tried = [
            [r.faults[name] for r in results if r.kind == k and name in r.faults] for k in kinds
        ]
        lines.append(_row(name, meaning, *map(_share, tried)))
    exceptions = [
        _row(name, _plain(result.name), FORMATS[result.kind], _plain(fault))
        for name in PASSES
        for result in sorted(results, key=lambda result: result.name.casefold())
        if (fault := result.faults.get(name))
    ]
    if exceptions:
        lines += ["", _row("Pass", "Plug-in", "Format", "What happened"), "|---|---|---|---|"]
    return "\n".join(lines + exceptions)


def _share(faults: list[str]) -> str:
    passed = faults.count("")
    return f"{passed} of {len(faults)} ({passed / len(faults):.1%})" if faults else ""


def _plain(text: str) -> str:
    return re.sub(r"([\\`*_|<\[])", r"\\\1", " ".join(text.split()))


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"
