"""What a tablet does on the network. The tests run it inside their network namespaces."""

import http.client
import json
import socket
import sys
from contextlib import suppress

from pythonosc.udp_client import SimpleUDPClient
from zeroconf import ServiceBrowser, ServiceStateChange, Zeroconf

KINDS = ["_osc._udp", "_osc._tcp", "_oscjson._tcp", "_http._tcp"]


def browse(address):
    """Prints a line for each service that comes or goes, until its input ends."""

    def changed(zeroconf, service_type, name, state_change):
        if state_change is ServiceStateChange.Removed:
            print(json.dumps([name, None]), flush=True)
        elif info := zeroconf.get_service_info(service_type, name, 20_000):
            print(json.dumps([name, [*info.parsed_addresses(), info.port]]), flush=True)

    with Zeroconf([address]) as zeroconf:
        ServiceBrowser(zeroconf, [f"{kind}.local." for kind in KINDS], [changed])
        sys.stdin.read()


def get(host, port, path, name="localhost"):
    """It gives a Host that the server takes, so only its own address can get it refused."""
    connection = http.client.HTTPConnection(host, int(port), timeout=30)
    try:
        connection.request("GET", path, headers={"Host": name})
    except ConnectionRefusedError:
        print("closed")
    else:
        print((response := connection.getresponse()).status, response.read().decode())


def send(host, port, address):
    """By UDP, and by TCP."""
    client = SimpleUDPClient(host, int(port))
    client.send_message(address, 0.125)
    packet = address.encode() + bytes(4 - len(address) % 4) + b",f\0\0\x3e\0\0\0"
    with suppress(ConnectionError), socket.create_connection((host, int(port)), 30) as stream:
        stream.sendall(len(packet).to_bytes(4) + packet)


if __name__ == "__main__":
    {"browse": browse, "get": get, "send": send}[sys.argv[1]](*sys.argv[2:])
