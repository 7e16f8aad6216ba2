"""Runs the installed `plugwire` command."""

import os
import signal
import subprocess
import sysconfig
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import plugwire_client

COMMAND = Path(sysconfig.get_path("scripts"), "plugwire")
PATIENCE = 60
_DEFAULTS = {"--device": "virtual", "--port": "0", "--osc-port": "0", "--oscquery-port": "0"}


def wait_until(condition, timeout=30, interval=0.01):
    """Return the first true result of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still {result!r} after {timeout} s: {condition}"
        time.sleep(interval)
    return result


def environment(changes=None):
    """This process's environment with some changes, where None removes a variable."""
    merged = {**os.environ, **(changes or {})}
    return {name: str(value) for name, value in merged.items() if value is not None}


def run(*args, env=None, timeout=PATIENCE, **options):
    """Run the command to its end, and return its status and text."""
    return subprocess.run(
        [COMMAND, *map(str, args)],
        env=environment(env),
        capture_output=True,
        text=True,
        timeout=timeout,
        **options,
    )


class _Transcript:
    """Drains a pipe, so that the writer never blocks."""

    def __init__(self, pipe):
        self.lines = []
        self.reader = threading.Thread(target=self._drain, args=[pipe], daemon=True)
        self.reader.start()

    def _drain(self, pipe):
        with pipe:
            for line in pipe:
                self.lines.append(line)


class Server:
    """`plugwire serve`, ready once constructed. Use `with Server(...)` in a wider fixture.

    It runs on the virtual device and free ports unless `args` name others; `device=None` leaves
    the choice to the server. `prefix` wraps the command, and other options go to Popen.
    """

    def __init__(self, *args, env=None, device="virtual", prefix=(), command=COMMAND, **options):
        args = [str(arg) for arg in args]
        given = {arg.partition("=")[0] for arg in args}
        for flag, value in (_DEFAULTS | {"--device": device}).items():
            if flag not in given and value is not None:
                args += [flag, value]
        self._clients = ExitStack()
        self.process = subprocess.Popen(
            [*prefix, command, "serve", *args],
            env=environment(env),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            **options,
        )
        self._output = _Transcript(self.process.stdout)
        self._errors = _Transcript(self.process.stderr)
        try:
            wait_until(lambda: self._ready or self.process.poll() is not None, PATIENCE)
        finally:
            if not self._ready:
                status = self.stop(signal.SIGKILL)
                raise AssertionError(f"serve did not start ({status}):\n{self.output}{self.errors}")
        self.url = self.printed("Console").split()[0]
        self.port = urlsplit(self.url).port
        self.osc_port = urlsplit(self.printed("OSC").split()[0]).port

    @property
    def _ready(self):
        return "Ready.\n" in self._output.lines

    @property
    def output(self):
        """Its stdout so far."""
        return "".join(self._output.lines)

    @property
    def errors(self):
        """Its stderr so far."""
        return "".join(self._errors.lines)

    def printed(self, label):
        """What follows a label such as "Rig" in the lines printed at the start."""
        line = next(line for line in self._output.lines if line.startswith(f"{label} "))
        return line.removeprefix(label).strip()

    def client(self, **options):
        """A connected blocking client, which is closed when the server stops."""
        options.setdefault("timeout", PATIENCE)
        return self._clients.enter_context(plugwire_client.Client(self.url, **options))

    def stop(self, how=signal.SIGTERM):
        """Signal it if it still runs, and return its exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE / 2)
        finally:
            self.process.kill()
            self.process.wait()
            self._clients.close()
            for transcript in (self._output, self._errors):
                transcript.reader.join(5)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        # pytest shows this beside a failure.
        print(self.errors, end="")
