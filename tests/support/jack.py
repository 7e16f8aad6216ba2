"""A private JACK server on the dummy driver. Needs jackd2 and its tools."""

import fcntl
import itertools
import os
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import soundfile

from support.server import PATIENCE, environment, wait_until


class Jack:
    def __init__(self, name):
        self.name = name
        self.env = {"JACK_DEFAULT_SERVER": name, "JACK_NO_START_SERVER": "1"}
        self.process = None

    def start(self, rate=48000, block=128):
        # Synchronous, so that on a loaded machine a late client delays a cycle and loses none.
        server = ["jackd", "--name", self.name, "--no-realtime", "--sync"]
        self.process = subprocess.Popen(
            [*server, "-d", "dummy", "-r", str(rate), "-p", str(block)],
            env=environment({"JACK_NO_AUDIO_RESERVATION": "1"}),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        wait_until(lambda: self.process.poll() is not None or self.connections(), interval=0.05)
        assert self.process.poll() is None, f"jackd exited with {self.process.returncode}"

    def stop(self, how=signal.SIGTERM):
        if self.process:
            self.process.send_signal(how)
            try:
                self.process.wait(PATIENCE / 2)
            finally:
                self.process.kill()
                self.process.wait()

    def connections(self):
        """Each port, with the ports that it is connected to."""
        ports, peers = {}, []
        for line in self.run("jack_lsp", "--connections").stdout.splitlines():
            if line.startswith(" "):
                peers.append(line.strip())
            else:
                peers = ports[line] = []
        return ports

    def playing(self):
        """The ports that feed the card, in the order of its channels."""
        ports = self.connections()
        return [peer for port in ports if "system:playback" in port for peer in ports[port]]

    def record(self, seconds=1, ports=None):
        """Whole seconds of what the card is sent, as (frames, channels). Keep it within ±1."""
        if ports is None:
            wait_until(self.playing, interval=0.05)
            # A client connects its ports one by one.
            ports = self.playing()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "card.wav")
            options = ["-f", path, "-d", str(seconds), "-b", "32", "-B", "1048576"]
            done = self.run("jack_rec", *options, *ports)
            assert done.returncode == 0, done.stderr
            return soundfile.read(path, always_2d=True)[0]

    @contextmanager
    def tone(self):
        """A client that plays a sine. Gives a function that plugs it into an input, or out."""
        # Clients of one name get in each other's way, even on different servers.
        name = f"tone-{os.getpid()}"
        (port,) = wait_until(lambda: self.connections().get("system:capture_1"), interval=0.05)
        client = subprocess.Popen(
            ["jack_simple_client", name],
            env=environment(self.env),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

        def plug(*, out=False):
            done = self.run("jack_disconnect" if out else "jack_connect", f"{name}:output1", port)
            assert done.returncode == 0, done.stderr

        try:
            wait_until(lambda: self.connections().get(f"{name}:output2"), interval=0.05)
            yield plug
        finally:
            client.terminate()
            client.wait()

    def run(self, *command):
        return subprocess.run(
            command, env=environment(self.env), capture_output=True, text=True, timeout=PATIENCE
        )


@contextmanager
def _free_name():
    """JACK has room for eight names, and a killed server's stays taken until it is used again."""
    for number in itertools.count():
        name = f"plugwire-test-{os.getuid()}-{number}"
        with Path(tempfile.gettempdir(), f"{name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield name
            return


@contextmanager
def private_jack():
    with _free_name() as name:
        jack = Jack(name)
        try:
            jack.start()
            yield jack
        finally:
            jack.stop()
