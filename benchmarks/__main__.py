"""Measures Plugwire beside its peers: python -m benchmarks [GROUP...] [--seconds N].

A group is a module here with `run(options) -> Iterable[Row]`, or with a list of such functions as
`PARTS`. It may import tests/support.
"""

import argparse
import importlib
import os
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benchmarks.report import Options, Row, stolen_seconds, table

GROUPS = "live block render latency remotes start catalog recovery scaling console".split()  # noqa: SIM905
_MOST_STOLEN = 0.005
_TRIES = 4

Part = Callable[[Options], Iterable[Row]]


class Overdue(BaseException):
    """Not an Exception, so that nothing in a group takes it for a failure of its own."""


def _give_up(*_: object) -> None:
    raise Overdue


def _isolate(folder: str) -> None:
    """Keeps away from the user's files and sound, and caches bytecode as an install does."""
    for kind in ("CONFIG", "DATA", "STATE", "CACHE"):
        os.environ[f"XDG_{kind}_HOME"] = f"{folder}/{kind.lower()}"
    os.environ.update(JACK_NO_START_SERVER="1", JACK_DEFAULT_SERVER="plugwire-bench-absent")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def _attempt(group: str, part: Part, seconds: float) -> Iterator[Row]:
    """One that fails or hangs ends with a row that says so."""
    signal.signal(signal.SIGALRM, _give_up)
    signal.alarm(round(120 + 5 * seconds))
    try:
        with tempfile.TemporaryDirectory(prefix="plugwire-bench-") as folder:
            _isolate(folder)
            yield from part(Options(seconds, Path(folder)))
    except (Exception, Overdue) as error:
        traceback.print_exc()
        yield Row(f"`{group}` failed: {type(error).__name__}", None, None, "", "", False)
    finally:
        signal.alarm(0)


def measure(group: str, seconds: float) -> Iterator[Row]:
    """Repeats a part during which a hypervisor held the machine up, whatever its figures were."""
    module = importlib.import_module(f"benchmarks.{group}")
    for part in getattr(module, "PARTS", None) or [module.run]:
        for _ in range(_TRIES):
            start, stolen = time.monotonic(), stolen_seconds()
            rows = list(_attempt(group, part, seconds))
            share = (stolen_seconds() - stolen) / (time.monotonic() - start) / (os.cpu_count() or 1)
            if share <= _MOST_STOLEN or any(row.ours is None for row in rows):
                break
            print(f"{group}: a hypervisor took {share:.1%} of the time", file=sys.stderr)
        else:
            rows.append(Row.noted(f"`{group}`, above: taken by a hypervisor", 100 * share, "%"))
        yield from rows


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--seconds", type=float, default=60, help="length of a sustained run")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no group {unknown.pop()}: choose from {', '.join(GROUPS)}")
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    rows = []
    for group in arguments.groups or GROUPS:
        start = time.monotonic()
        for row in measure(group, arguments.seconds):
            print(row, file=sys.stderr, flush=True)
            rows.append(row)
        print(f"{group} took {time.monotonic() - start:.0f} s", file=sys.stderr)
    print(f"\n{table(rows)}")
    return int(any(row.ours is None for row in rows))


if __name__ == "__main__":
    sys.exit(main())
