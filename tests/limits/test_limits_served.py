"""One server is pushed past each limit, under a cap on its memory, while a bystander plays."""

import json
import re
import resource
import socket
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from pythonosc.tcp_client import SimpleTCPClient
from websockets.frames import Frame, Opcode
from websockets.sync.client import connect

from plugwire.remote import connection_limits
from plugwire.remote.osc import tcp
from plugwire.remote.rpc.files import LARGEST_FILE
from plugwire_client import ClientError
from plugwire_schemas.limits import MAX_MESSAGE, MAX_POINTS
from support import probe
from support.osc import HOST, Surface
from support.server import Server

pytestmark = pytest.mark.timeout(60)
MOST_GROWTH_MB = 450
LEVEL = {"slot": "p", "param": "level"}


@pytest.fixture(scope="module")
def server():
    plugins = ("--plugin", "p=Probe Many", "--plugin", "builtin:gain")
    path = ("--plugin-path", probe.build().parent)
    with Server(*path, *plugins, env={"PROBE_PARAMETERS": 2000}) as server:
        server.query_port = urlsplit(server.printed("OSCQuery").split()[0]).port
        yield server


@pytest.fixture(scope="module")
def bystander(server):
    return server.client(reconnect=False)


@pytest.fixture(autouse=True)
def capped(server, bystander):
    folder = Path(f"/proc/{server.process.pid}")

    def peak_mb():
        return int(re.search(r"VmHWM:\s+(\d+)", (folder / "status").read_text())[1]) >> 10

    (folder / "clear_refs").write_text("5")
    before = peak_mb()
    yield
    assert peak_mb() - before < MOST_GROWTH_MB
    bystander.set("gain", "pan", 0.25)
    assert "Traceback" not in server.errors


def dial(server):
    return connect(f"ws://{HOST}:{server.port}/rpc", max_size=MAX_MESSAGE, max_queue=None)


@pytest.fixture
def remote(server):
    with dial(server) as opened:
        yield opened


def call(method, **params):
    return {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}


def ask(remote, message):
    remote.send(message if isinstance(message, str) else json.dumps(message))
    while "method" in (reply := json.loads(remote.recv(50))):
        pass
    return reply


def refusal(remote, message):
    return ask(remote, message)["error"]["message"]


def setting(points, **params):
    return json.dumps(call("automation.set", **LEVEL, **params, points="@")).replace('"@"', points)


@contextmanager
def bare(port, path="/rpc"):
    """A WebSocket that reads nothing after its handshake."""
    with socket.create_connection((HOST, port), 30) as link:
        link.sendall(
            f"GET {path} HTTP/1.1\r\nHost: {HOST}:{port}\r\nUpgrade: websocket\r\n"
            f"Connection: Upgrade\r\nSec-WebSocket-Key: {'A' * 22}==\r\n"
            "Sec-WebSocket-Version: 13\r\n\r\n".encode()
        )
        assert b" 101 " in link.recv(4096)
        yield link


def header(size):
    return b"\x81\xff" + size.to_bytes(8) + bytes(4)


def last_words(link):
    return b"".join(iter(lambda: link.recv(65536), b""))


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (lambda: "[" + "[]," * 20_000_000 + "0]", "250000 values"),
        (lambda: "[" * 202 + "]" * 202, "recursion limit"),
        (lambda: [{}] * 10_001, "1 to 10000 calls"),
        (lambda: [call("rig.get")] * 10_000, "1000 calls that have a result"),
        (lambda: call("rig.get", **{f"k{n}": 0 for n in range(100_000)}), "no method takes"),
        (lambda: setting("[" + "[0,0]," * MAX_POINTS + "[0,0]]"), "2000000 points"),
        (lambda: setting("[" + "[0,0]," * 20_000 + "[0,NaN]]"), "points.20000: .*finite"),
        (lambda: setting("[" + "[0,0]," * 20_000 + "[0,1.5]]"), "points.20000: .*equal to 1"),
        (lambda: setting("[" + "[]," * 5_000_000 + "[]]"), "points.0"),
        (lambda: setting("[[" + "0," * 5_000_000 + "0]]"), "pairs"),
        (lambda: call("slot.set_preset", slot="p", data="AAAA" * (LARGEST_FILE // 3 + 1)), "47 MB"),
        (lambda: call("edit.set", **LEVEL, value=1, at=float("nan")), "finite"),
        (lambda: call("edit.set", **LEVEL, value=1, at=1e12), "3600 s ahead"),
    ],
)
def test_past_a_limit_comes_a_refusal_and_the_connection_lives(remote, message, words):
    assert re.search(words, refusal(remote, message()))
    assert "result" in ask(remote, call("clock.get"))


def test_a_message_too_large_is_refused_by_its_header(server):
    for port, path, size in (server.port, "/rpc", MAX_MESSAGE), (server.query_port, "/", 65536):
        with bare(port, path) as link:
            link.sendall(header(size + 1))
            assert b"exceeds limit" in last_words(link)


def test_endless_fragments_are_refused(server):
    with bare(server.port) as link:
        link.sendall(b"\x01\x80\0\0\0\0" + b"\x00\x80\0\0\0\0" * connection_limits.MOST_FRAGMENTS)
        assert b"fragments" in last_words(link)


def test_unfinished_messages_share_one_allowance(server):
    part = header(MAX_MESSAGE) + bytes(60 << 20)
    with ExitStack() as stack:
        links = [stack.enter_context(bare(server.port)) for _ in range(5)]
        for link in links:
            link.sendall(part)
        assert b"too many large messages" in last_words(links[-1])


def test_a_long_lane_is_cut_up_both_ways_and_cannot_outgrow_the_limit(remote, bystander):
    points = np.stack([np.arange(20_000) / 7, np.random.default_rng(1).random(20_000)], 1).tolist()
    assert "result" in ask(remote, setting(json.dumps(points, indent=1)))
    assert ask(remote, call("automation.get", **LEVEL))["result"]["points"] == points

    full = ",".join(f"[{n}e-3,{n & 1}]" for n in range(MAX_POINTS))
    assert "result" in ask(remote, setting(f"[{full}]"))
    more = setting("[[5000,0],[5001,1],[5002,0]]", start=5000, end=5002)
    assert "over 2000000 points" in refusal(remote, more)
    bystander.set_lane("p", "level", [])


def test_the_replies_to_a_batch_fit_one_message(server, bystander):
    bystander.set_lane("p", "level", np.random.default_rng(1).random((100_000, 2)))
    with dial(server) as remote:
        remote.send(json.dumps([call("automation.get", **LEVEL)] * 1000))
        while not (text := remote.recv(50)).startswith("["):
            pass
    assert text.count('"result"') == 16
    assert text.count("would be over 64 MB") == 984
    bystander.set_lane("p", "level", [])


@pytest.mark.parametrize(
    ("method", "params", "count"),
    [
        ("edit.perform", {**LEVEL, "value": 0.5}, 20_000),
        ("edit.perform", {"slot": "p", "param": "extra-wrong", "value": 0.5}, 100),
        ("transport.locate", {"position": 1}, 100),
        ("history.redo", {}, 100),
    ],
)
def test_a_flood_is_worked_off_and_others_are_answered(server, remote, method, params, count):
    one = json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode()
    last = json.dumps(call("remote.identify", name="flooder")).encode()
    frames = [Frame(Opcode.TEXT, text).serialize(mask=True) for text in (one, last)]
    with bare(server.port) as link:
        link.sendall(frames[0] * count + frames[1])
        assert "result" in ask(remote, call("clock.get"))
        heard = b""
        while b'"result":{"name":"flooder' not in heard:
            heard = heard[-100:] + (data := link.recv(65536))
            assert data


def test_wrong_names_in_a_batch_spoil_no_right_one(remote):
    wrong, right = call("edit.set", slot="q", param=0, value=1), call("edit.set", **LEVEL, value=1)
    assert ["result" in reply for reply in ask(remote, [wrong, right] * 20)] == [False, True] * 20


def test_a_remote_that_asks_and_never_reads_is_dropped_and_lets_go(server, bystander):
    texts = [call("edit.begin", slot="gain", param="gain"), *[call("rig.get")] * 500]
    frames = (Frame(Opcode.TEXT, json.dumps(text).encode()).serialize(mask=True) for text in texts)
    with bare(server.port) as link:
        changes = bystander.notifications("gesture.changed", timeout=30)
        link.sendall(b"".join(frames))
        assert any((c.slot, c.holder) == ("gain", None) for _, c in changes if c.param == 0)


def test_a_dense_schedule_is_refused_for_that_remote_only(remote, bystander):
    at = bystander.now() + 3000
    edit = call("edit.set", slot="gain", param="gain", value=0.5, at=at)
    assert all("result" in reply for reply in ask(remote, [edit] * 10_000))
    assert "around that time" in refusal(remote, edit)
    bystander.set("gain", "gain", 0.5, at=at)


def test_a_full_port_refuses_but_half_open_connections_make_way(server):
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    port = server.query_port
    with ExitStack() as stack:
        links = []
        for still_due in reversed(range(connection_limits.MOST_CONNECTIONS - 1)):
            links.append(stack.enter_context(bare(port, "/")))
            # Or on a slow machine the first would be dropped as dead before the last has come.
            for link in () if still_due % 64 else links:
                link.sendall(Frame(Opcode.PONG, b"").serialize(mask=True))
        silent = stack.enter_context(socket.create_connection((HOST, port), 30))
        stack.enter_context(bare(port, "/"))
        assert b"1024 connections are open" in last_words(silent)
        with socket.create_connection((HOST, port), 30) as late:
            assert last_words(late).startswith(b"HTTP/1.1 503")


def test_idle_tcp_connections_make_way_for_an_osc_sender(server):
    with ExitStack() as stack:
        address = (HOST, server.osc_port)
        idle = [
            stack.enter_context(socket.create_connection(address, 30))
            for _ in range(tcp.MOST_CONNECTIONS)
        ]
        with SimpleTCPClient(*address) as client:
            client.send_message("/transport/tempo")
            assert next(client.get_messages(30)).params == [120]
        assert idle[0].recv(1) == b""


def test_an_osc_packet_too_large_closes_its_connection(server):
    with socket.create_connection((HOST, server.osc_port), 30) as link:
        link.sendall((65537).to_bytes(4))
        assert b"/error" in last_words(link)


def test_what_osc_clamps_json_rpc_refuses(server, bystander):
    with pytest.raises(ClientError, match="equal to 1"):
        bystander.set("p", "other", 2)
    with Surface(server) as surface:
        surface.send("/param/p/other", 2.0)
        surface.send("/param/p/other", float("nan"))
        assert "finite" in surface.next("/error")
        assert surface.ask("/param/p/other") == 1
