"""Fuzzes the parsers with atheris: run.py [--seconds N] [TARGET...]

Only PlugwireError may escape, in bounded time and memory. The corpus and any input that
fails are kept in build/fuzz/TARGET.
"""

import argparse
import subprocess
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["plugwire"]):
    from targets import TARGETS

    from plugwire.errors import PlugwireError

_WORK = Path(__file__).resolve().parents[1] / "build" / "fuzz"
_LIMITS = ["-timeout=2", "-rss_limit_mb=512", "-max_len=65536"]


def fuzz(name: str, seconds: int) -> None:
    """Ends the process."""
    check, seeds = TARGETS[name]
    corpus = _WORK / name / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        check(seed)
        (corpus / f"seed-{number}").write_bytes(seed)

    def try_input(data: bytes) -> None:
        try:
            check(data)
        except PlugwireError as error:
            assert len(str(error).splitlines()) == 1, f"not one line: {error!r}"

    options = [f"-max_total_time={seconds}", f"-artifact_prefix={corpus.parent}/", *_LIMITS]
    atheris.Setup([name, str(corpus), "-verbosity=0", "-print_final_stats=1", *options], try_input)
    atheris.Fuzz()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=40, help="for each target")
    options = parser.parse_args()
    names = options.targets or list(TARGETS)
    if unknown := set(names) - set(TARGETS):
        parser.error(f"no target named {unknown.pop()!r}; choose from {', '.join(TARGETS)}")
    if len(names) == 1:
        print(f"Fuzzing {names[0]} for {options.seconds} s", flush=True)
        fuzz(names[0], options.seconds)
    command = [sys.executable, __file__, f"--seconds={options.seconds}"]
    failed = [name for name in names if subprocess.call([*command, name])]
    print(f"Failed: {', '.join(failed)}" if failed else "Nothing found")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
