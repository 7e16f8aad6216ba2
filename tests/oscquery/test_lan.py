"""`--lan` runs only inside network namespaces that these tests make."""

import json
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from support.netns import network
from support.server import wait_until

VISITOR = (sys.executable, Path(__file__).with_name("lan_visitor.py"))
GAIN = ("--plugin", "builtin:gain")


@pytest.fixture
def machines():
    with network() as pair:
        yield pair


def query_port(server):
    return urlsplit(server.printed("OSCQuery")).port


def test_without_lan_the_ports_are_closed_to_the_network(machines, serve):
    stage, tablet = machines
    server = serve(*GAIN, prefix=stage.prefix)
    for port in (server.port, query_port(server)):
        assert tablet.run(*VISITOR, "get", stage.address, port, "/") == "closed\n"


def test_lan_opens_the_ports_and_refuses_other_machines(machines, serve):
    stage, tablet = machines
    server = serve(*GAIN, "--lan", prefix=stage.prefix)
    assert server.printed("LAN") == server.url.replace("127.0.0.1", stage.address)
    assert tablet.run(*VISITOR, "get", stage.address, server.port, "/rpc").startswith("401")
    answer = tablet.run(*VISITOR, "get", stage.address, query_port(server), "/")
    assert answer.startswith(f"403 {tablet.address} may not")

    def value(key):
        path = f"/param/gain/{key}?VALUE"
        return stage.run(*VISITOR, "get", "127.0.0.1", query_port(server), path).strip()

    tablet.run(*VISITOR, "send", stage.address, server.osc_port, "/param/gain/pan")
    stage.run(*VISITOR, "send", "127.0.0.1", server.osc_port, "/param/gain/gain")
    wait_until(lambda: value("gain") == '200 {"VALUE":[0.125]}')
    assert value("pan") == '200 {"VALUE":[0.5]}'


def test_two_servers_are_announced_apart_and_withdrawn(machines, serve):
    stage, tablet = machines
    servers = [serve(*GAIN, "--lan", prefix=stage.prefix) for _ in range(2)]
    command, seen = [*tablet.prefix, *VISITOR, "browse", tablet.address], {}

    def services(server):
        ports = {"osc._udp": server.osc_port, "osc._tcp": server.osc_port}
        ports |= {"oscjson._tcp": query_port(server), "http._tcp": server.port}
        return [(f"_{kind}.local.", [stage.address, port]) for kind, port in ports.items()]

    def browse_until(count):
        while len(found := [(n.partition(".")[2], at) for n, at in seen.items() if at]) != count:
            seen.update([json.loads(browser.stdout.readline())])
        return sorted(found)

    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as browser:
        assert browse_until(8) == sorted(services(servers[0]) + services(servers[1]))
        assert servers[0].stop() == 0
        assert browse_until(4) == sorted(services(servers[1]))
    assert servers[0].errors == ""


def test_a_network_that_comes_later_is_served_and_announced(machines, serve):
    stage, tablet = machines
    stage.run("ip", "address", "flush", "dev", "lan")
    server = serve(*GAIN, "--lan", prefix=stage.prefix)
    wait_until(lambda: "on no network" in server.errors)
    command = [*tablet.prefix, *VISITOR, "browse", tablet.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as browser:
        stage.run("ip", "address", "add", f"{stage.address}/24", "dev", "lan")
        wait_until(lambda: f"http://{stage.address}:{server.port}/" in server.errors)
        _, (address, _) = json.loads(browser.stdout.readline())
    assert address == stage.address
    lowest = min(server.port, server.osc_port, query_port(server))
    name = f"plugwire-{stage.address.replace('.', '-')}-{lowest}.local"
    assert tablet.run(*VISITOR, "get", stage.address, server.port, "/", name).startswith("200")
    assert server.stop() == 0
    assert server.url.partition("token=")[2] not in server.errors


def test_a_failure_to_announce_is_only_a_notice(machines, serve, tmp_path):
    stage, _ = machines
    (tmp_path / "zeroconf.py").write_text("raise OSError('no multicast')")
    server = serve(*GAIN, "--lan", prefix=stage.prefix, env={"PYTHONPATH": tmp_path})
    wait_until(lambda: "cannot announce by mDNS: no multicast" in server.errors)
    assert stage.run(*VISITOR, "get", "127.0.0.1", server.port, "/").startswith("200")
