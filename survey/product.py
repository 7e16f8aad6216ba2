"""Runs the installed `plugwire` command, in a folder of its own and against the clock."""

import contextlib
import os
import signal
import subprocess
import sysconfig
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from plugwire_client import Client, ClientError

COMMAND = Path(sysconfig.get_path("scripts"), "plugwire")
_NO_DEVICES = ("--device", "virtual", "--port", 0, "--osc-port", 0, "--oscquery-port", 0)
_STOP_SECONDS = 30


class RunError(Exception):
    """A program failed, crashed or hung."""


class Product:
    """Plugwire, kept away from the user's files. What outlasts `time_limit` seconds is killed."""

    def __init__(self, folder: Path, cache: Path, time_limit: float) -> None:
        self.folder, self._time_limit = folder, time_limit
        homes = {f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "DATA", "STATE")}
        self.library = folder / "DATA" / "plugwire" / "files"
        self._environment = os.environ | homes
        self._environment |= {"XDG_CACHE_HOME": str(cache), "OPENBLAS_NUM_THREADS": "1"}
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(self, *command: object, **environment: str) -> tuple[str, str]:
        """Any program's stdout and stderr."""
        with self._started(command, environment) as process:
            printed = process.communicate()[0]
        return printed, self._errors()

    @contextlib.contextmanager
    def serving(self, *args: object) -> Iterator[Client]:
        with self._started((COMMAND, "serve", *args, *_NO_DEVICES), {}) as process:
            assert process.stdout
            try:
                lines = list(iter(lambda: process.stdout.readline() or "Ready.\n", "Ready.\n"))
                urls = [line.split()[1] for line in lines if line.startswith("Console ")]
                if not urls:
                    raise RunError(f"serve did not start: {self._errors()}")
                with Client(urls[0], reconnect=False, timeout=_STOP_SECONDS) as host:
                    yield host
            except ClientError as error:
                raise RunError(str(error)) from None
            process.terminate()
            process.communicate()

    @contextlib.contextmanager
    def _started(
        self, command: Sequence[object], environment: dict[str, str]
    ) -> Iterator[subprocess.Popen[str]]:
        overdue = threading.Event()
        with (self.folder / "stderr").open("w") as errors:
            process = subprocess.Popen(
                list(map(str, command)),
                cwd=self.folder,
                env=self._environment | environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                errors="replace",
            )

        timer = threading.Timer(self._time_limit, lambda: (overdue.set(), process.kill()))
        timer.start()
        try:
            yield process
        finally:
            timer.cancel()
            if process.poll() is None:
                process.kill()
                process.communicate()
            if overdue.is_set():
                raise RunError(f"hung for {self._time_limit:g} s")
        if (code := process.returncode) != 0:
            ending = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            last_line = self._errors().rpartition("\n")[2].partition("; the details are in")[0]
            raise RunError(f"{last_line} ({ending})".strip())

    def _errors(self) -> str:
        return (self.folder / "stderr").read_text(errors="replace").strip()
