"""Describes plug-ins in a child process, so that one that crashes or hangs harms nothing.

The child reads one request from its stdin and answers each location with a line of JSON. It moves
both pipes to private descriptors before it runs any plug-in's code.
"""

import contextlib
import json
import logging
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any, Self

from plugwire.errors import PlugwireError
from plugwire.formats.lv2 import discovery as lv2_discovery
from plugwire.hosting import PluginInfo
from plugwire.system import processes

TIME_LIMIT = 15.0
"""Seconds for each location."""
_START_LIMIT = 60.0
_READY = b"plugwire scanner ready\n"
_LOGGED_BYTES = 16384

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Scan:
    """The result of scanning one location: its plug-ins, or why they are not known."""

    plugins: tuple[PluginInfo, ...] = ()
    error: str = ""
    fatal: bool = False
    """Whether it took the child down."""
    source: str = ""
    """The file that defines a Python processor."""
    refusals: dict[str, str] = field(default_factory=dict)
    """By class ID, why one of the plug-ins cannot be used."""
    changeable: bool = False
    """Whether its plug-ins may be others next time, although its files are the same."""

    @property
    def faulty(self) -> bool:
        return bool(self.error or self.refusals)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        plugins = tuple(
            PluginInfo(
                kind=info["kind"] if info["kind"] in ("vst3", "lv2") else "python",
                class_id=str(info["class_id"]),
                name=str(info["name"]),
                location=str(info["location"]),
                vendor=str(info["vendor"]),
                version=str(info["version"]),
                categories=tuple(map(str, info["categories"])),
                replaces=tuple(map(str, info["replaces"])),
            )
            for info in fields["plugins"]
        )
        return cls(
            plugins,
            error=str(fields["error"]),
            fatal=bool(fields["fatal"]),
            source=str(fields["source"]),
            refusals={str(key): str(reason) for key, reason in dict(fields["refusals"]).items()},
            changeable=bool(fields["changeable"]),
        )


def is_bundle(location: str) -> bool:
    return location.lower().endswith(".vst3")


def is_manifest(location: str) -> bool:
    """An LV2 bundle may have any name, so its manifest stands for it."""
    return location.endswith(f"/{lv2_discovery.MANIFEST}")


def scan(locations: Sequence[str], time_limit: float = TIME_LIMIT) -> dict[str, Scan]:
    """Takes VST3 bundles, LV2 manifests, `module:Class` and `/path/file.py:Class`. It blocks."""
    results: dict[str, Scan] = {}
    while pending := [location for location in locations if location not in results]:
        with _child(pending) as (process, lines):
            for location in pending:
                try:
                    results[location] = Scan.from_json(json.loads(lines.get(timeout=time_limit)))
                except queue.Empty:
                    reason = f"hung: no answer in {time_limit:g} s; update or remove it"
                    results[location] = Scan(error=reason, fatal=True)
                    break
                except (ValueError, KeyError, TypeError):
                    # An earlier plug-in may have done the damage, so blame only a child's first.
                    if location == pending[0]:
                        reason = f"crashed ({_ending(process)}); update or remove it"
                        results[location] = Scan(error=reason, fatal=True)
                    break
    return results


def _ending(process: subprocess.Popen[bytes]) -> str:
    try:
        code = process.wait(timeout=2)
    except subprocess.TimeoutExpired:
        return "it broke the scanner's pipe"
    return (signal.strsignal(-code) or f"signal {-code}") if code < 0 else f"exit code {code}"


@contextlib.contextmanager
def _child(locations: list[str]) -> Iterator[tuple[subprocess.Popen[bytes], queue.Queue[bytes]]]:
    with tempfile.TemporaryFile() as prints:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=prints,
            **processes.detached(),
        )
        assert process.stdin and process.stdout
        lines: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=_forward, args=(process.stdout, lines), daemon=True).start()
        try:
            request = {"path": list(map(str, sys.path)), "locations": locations}
            try:
                process.stdin.write(json.dumps(request).encode() + b"\n")
                process.stdin.flush()
                # Start-up hooks may have printed, and their time is not the first plug-in's.
                while not (line := lines.get(timeout=_START_LIMIT)).endswith(_READY):
                    if not line:
                        raise BrokenPipeError
            except (OSError, queue.Empty):
                raise PlugwireError(
                    f"the plug-in scanner did not start; check that {sys.executable} has plugwire"
                ) from None
            yield process, lines
        finally:
            _stop(process)
            with contextlib.suppress(OSError):
                process.stdin.close()
            prints.seek(0)
            if text := prints.read(_LOGGED_BYTES).decode(errors="replace").strip():
                log.debug("printed during the scan: %s", text)


def _stop(process: subprocess.Popen[bytes]) -> None:
    # The whole group, for the helpers that a plug-in may have started.
    processes.kill_group(process.pid)
    process.kill()
    process.wait()


def _forward(pipe: IO[bytes], lines: queue.Queue[bytes]) -> None:
    with pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")


def _describe(location: str) -> Scan:
    # Imported here, since the parent must load neither, and bundles need no numpy.
    try:
        if is_bundle(location):
            from plugwire.formats.vst3 import discovery
            from plugwire.formats.vst3.module import open_module

            with contextlib.ExitStack() as cleanup:
                changeable = open_module(Path(location), None, cleanup).classes_may_change()
                plugins = discovery.describe(Path(location))
            lack = "" if plugins else "it holds no audio plug-in"
            return Scan(tuple(plugins), lack, changeable=changeable)
        if is_manifest(location):
            plugins, refusals = lv2_discovery.describe(Path(location).parent)
            return Scan(tuple(plugins), refusals=refusals)
        from plugwire.formats.python import loader as python_loader

        info, source = python_loader.describe(location)
        return Scan((info,), source=source)
    except PlugwireError as error:
        return Scan(error=str(error))
    except Exception as error:
        return Scan(error=" ".join(f"{type(error).__name__}: {error}".split()))


def _exit_at_end_of(pipe: IO[bytes]) -> None:
    pipe.read()
    os._exit(1)


def _serve() -> None:
    processes.die_with_parent()
    sys.stdout.flush()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    request = json.loads(requests.readline())
    sys.path[:] = request["path"]
    threading.Thread(target=_exit_at_end_of, args=(requests,), daemon=True).start()
    answers.write(_READY)
    answers.flush()
    for location in request["locations"]:
        result = _describe(location)
        sys.stdout.flush()
        answers.write(json.dumps(asdict(result)).encode() + b"\n")
        answers.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve()
