"""OSC clients that share no code with the server's decoder: python-osc and liblo's tools."""

import socket
import subprocess
from contextlib import contextmanager

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.osc_packet import OscPacket

from support.server import wait_until

HOST = "127.0.0.1"


def message(address, *arguments, tags=None):
    builder = OscMessageBuilder(address)
    for index, argument in enumerate(arguments):
        builder.add_arg(argument, tags[index] if tags else None)
    return builder.build()


def bundle(*contents, at=IMMEDIATELY):
    builder = OscBundleBuilder(at)
    for content in contents:
        builder.add_content(content)
    return builder.build()


def oscsend(server, address, *words):
    """Each call comes from a new port."""
    subprocess.run(["oscsend", HOST, str(server.osc_port), address, *map(str, words)], check=True)


class Surface:
    """One socket that sends and listens. `heard` holds (address, *arguments), oldest first."""

    def __init__(self, server):
        self._server = (HOST, server.osc_port)
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        self._socket.bind((HOST, 0))
        self._socket.settimeout(30)
        self.port = self._socket.getsockname()[1]
        self.heard, self.sizes = [], []

    def send(self, address, *arguments, tags=None):
        self.send_raw(message(address, *arguments, tags=tags).dgram)

    def send_raw(self, data):
        self._socket.sendto(data, self._server)

    def expect(self, address, *arguments):
        """Forgets what it heard up to the first match, and returns that much."""
        wanted, index = (address, *arguments), 0
        while True:
            while index == len(self.heard):
                self._receive()
            index += 1
            if self.heard[index - 1][: len(wanted)] == wanted:
                before, self.heard = self.heard[:index], self.heard[index:]
                return before

    def next(self, address):
        """The first argument of the next message at that address."""
        return self.expect(address)[-1][1]

    def ask(self, address):
        self.send(address)
        return self.next(address)

    def _receive(self):
        data = self._socket.recv(65536)
        self.sizes.append(len(data))
        self.heard += [(m.message.address, *m.message.params) for m in OscPacket(data).messages]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.send("/unsubscribe", self.port)
        self._socket.close()


@contextmanager
def oscdump(path):
    """Runs liblo's listener, which prints to that file, and yields its port once it listens."""
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((HOST, 0))
        port = udp.getsockname()[1]
    with path.open("w") as output, socket.socket(type=socket.SOCK_DGRAM) as udp:
        process = subprocess.Popen(["oscdump", "-L", str(port)], stdout=output)
        try:
            hello = message("/hello").dgram
            wait_until(lambda: udp.sendto(hello, (HOST, port)) and path.read_text())
            yield port
        finally:
            process.kill()
            process.wait()
