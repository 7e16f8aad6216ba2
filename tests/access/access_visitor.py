"""What a device does on the network. The tests run it inside their network namespaces."""

import socket
import sys
from pathlib import Path

from pythonosc.osc_message_builder import build_msg


def osc(host, port):
    """Obeys lines: `send ADDRESS`, or `wait` and `look`, which say if anything came back."""
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.connect((host, int(port)))
        for line in sys.stdin:
            command, _, address = line.strip().partition(" ")
            if command == "send":
                udp.send(build_msg(address, [0.125] if "param" in address else []).dgram)
            udp.settimeout(30 if command == "wait" else 0)
            heard = False
            try:
                while command != "send" and udp.recv(65536):
                    heard = True
                    udp.settimeout(0)
            except (BlockingIOError, TimeoutError):
                pass
            print(heard, flush=True)


def allow(url):
    """Presses Allow in the console."""
    sys.path.append(str(Path(__file__).parents[1]))
    from support.browser import chromium

    with chromium() as browser:
        page = browser.new_page()
        page.goto(url)
        page.get_by_role("tab", name="Surfaces").click()
        page.get_by_role("button", name="Allow").click()
        page.get_by_role("button", name="Revoke").wait_for()


def revoke(url, host):
    from plugwire_client import Client

    with Client(url) as client:
        client.call("surfaces.allow", host=host, allowed=False)


if __name__ == "__main__":
    {"osc": osc, "allow": allow, "revoke": revoke}[sys.argv[1]](*sys.argv[2:])
