import json
from urllib.parse import urlsplit

import pytest
import requests
from pythonosc.osc_message import OscMessage
from pythonoscquery.osc_query_client import OSCQueryClient
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect
from zeroconf import ServiceInfo

from support import probe
from support.osc import Surface, message
from support.server import Server, wait_until

PAN, GAIN = "/param/gain/pan", "/param/gain/gain"


@pytest.fixture(scope="module")
def server():
    plugins = ("builtin:gain", "builtin:filter", "builtin:synth", f"probe={probe.build()}")
    with Server(*(f"--plugin={plugin}" for plugin in plugins)) as running:
        running.query = running.printed("OSCQuery").rstrip("/")
        yield running


@pytest.fixture
def socket(server):
    with connect(server.query.replace("http", "ws")) as connected:
        yield connected


def get(server, path, **headers):
    return requests.get(server.query + path, headers=headers, timeout=30)


def command(socket, name, path):
    socket.send(json.dumps({"COMMAND": name, "DATA": path}))


def until(socket, *wanted):
    """All that it hears up to that, as (address, value) and (command, path)."""
    heard = []
    while wanted not in heard:
        if isinstance(frame := socket.recv(30), str):
            heard.append(tuple(json.loads(frame).values()))
        else:
            heard.append((OscMessage(frame).address, *OscMessage(frame).params))
    return heard


def leaves(node):
    if "CONTENTS" not in node:
        yield node
    for name, child in node.get("CONTENTS", {}).items():
        assert child["FULL_PATH"] == f"{node['FULL_PATH'].rstrip('/')}/{name}"
        yield from leaves(child)


def test_an_independent_client_reads_the_whole_tree(server):
    kind, port = "_oscjson._tcp.local.", urlsplit(server.query).port
    client = OSCQueryClient(ServiceInfo(kind, f"a.{kind}", port, parsed_addresses=["127.0.0.1"]))
    host = client.get_host_info()
    assert (host.osc_port, host.extensions["LISTEN"]) == (server.osc_port, True)
    root = client.query_node("/")
    for slot in server.client().call("rig.get")["tracks"][0]["slots"]:
        for param in slot["parameters"]:
            node = root.find_subnode(f"/param/{slot['name']}/{param['key']}")
            assert (node.description, node.type) == (param["title"], [float])
    assert client.query_node(f"{PAN}/mode").value == ["touch"]
    assert client.query_node("/param/nothing") is None


def test_nodes_have_ranges_units_labels_and_access(server):
    slots = {s["name"]: s for s in server.client().call("rig.get")["tracks"][0]["slots"]}
    gain = next(p for p in slots["gain"]["parameters"] if p["key"] == "gain")
    node = get(server, f"{GAIN}/plain").json()
    assert node["RANGE"] == [{"MIN": gain["minimum"], "MAX": gain["maximum"]}]
    assert (node["UNIT"], node["ACCESS"]) == (["gain.decibel"], 3)
    stepped = next(p for p in slots["filter"]["parameters"] if p["step_count"] > 1)
    path = f"/param/filter/{stepped['key']}"
    assert get(server, f"{path}/text?RANGE").json() == {"RANGE": [{"VALS": stepped["labels"]}]}
    assert len(get(server, path).json()["RANGE"][0]["VALS"]) == len(stepped["labels"])
    assert get(server, "/param/probe/meter?ACCESS").json() == {"ACCESS": 1}


def test_osc_takes_every_address_that_the_tree_says_it_does(server):
    nodes = [n for n in leaves(get(server, "/").json()) if n["ACCESS"] & 2]
    assert "/slot/synth/note/60" in [node["FULL_PATH"] for node in nodes]
    with Surface(server) as surface:
        for node in (node for node in nodes if "/probe/" not in node["FULL_PATH"]):
            surface.send(node["FULL_PATH"], *node["VALUE"])
        surface.send("/param/gain/nothing", 0.0)
        assert surface.next("/error").startswith("/param/gain/nothing")


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/none", 404),
        ("/?NONE", 400),
        ("/undo?VALUE", 204),
        ("/param?VALUE", 204),
        ("/param/", 200),
    ],
)
def test_statuses_follow_the_protocol(server, path, status):
    assert get(server, path).status_code == status


def test_other_sites_are_refused(server):
    for headers in ({"Origin": "http://site.test"}, {"Host": "site.test"}, {"Host": "["}):
        assert get(server, "/", **headers).status_code == 403
    with pytest.raises(InvalidStatus, match="403"):
        connect(server.query.replace("http", "ws"), origin="http://site.test").close()


def test_listen_follows_binary_osc_until_ignore(server, socket):
    for junk in ("{", "[" * 60_000, '{"COMMAND": "LISTEN", "DATA": []}', b"junk"):
        socket.send(junk)
    for path in ("/none", PAN, GAIN):
        command(socket, "LISTEN", path)
    socket.send(message(PAN, 0.25).dgram)
    until(socket, PAN, 0.25)
    assert get(server, f"{PAN}?VALUE").json() == {"VALUE": [0.25]}
    command(socket, "IGNORE", PAN)
    socket.send(message(PAN, 0.75).dgram)
    socket.send(message(GAIN, 0.125).dgram)
    assert PAN not in dict(until(socket, GAIN, 0.125))
    wait_until(lambda: get(server, f"{PAN}?VALUE").json() == {"VALUE": [0.75]})


def test_a_flood_of_edits_comes_back_as_the_latest_values(socket):
    command(socket, "LISTEN", PAN)
    for step in range(1000):
        socket.send(message(PAN, step / 2048).dgram)
    socket.send(message(PAN, 1.0).dgram)
    assert len(until(socket, PAN, 1.0)) < 500


def test_a_rig_change_is_noticed(server, socket):
    client = server.client()
    client.call("slot.add", plugin="builtin:delay", name="echo")
    assert ("PATH_ADDED", "/param/echo") in until(socket, "PATH_CHANGED", "/param")
    assert get(server, "/param/echo").json()["CONTENTS"]
    client.call("slot.remove", slot="echo")
    until(socket, "PATH_REMOVED", "/param/echo")
    assert get(server, "/param/echo").status_code == 404


def test_a_restart_is_noticed_and_new_titles_are_served(server, socket):
    def titles():
        return [node["DESCRIPTION"] for node in leaves(get(server, "/param/probe").json())]

    before = titles()
    socket.send(message("/param/probe/action", probe.action("Titles")).dgram)
    until(socket, "PATH_CHANGED", "/param/probe")
    assert titles() != before
