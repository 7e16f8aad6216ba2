"""JSON-RPC as a program with no client library sees it."""

import json
import urllib.error
import urllib.request

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from plugwire_schemas import METHODS, NOTIFICATIONS
from support import probe
from support.server import Server


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", f"p={probe.build()}", "--plugin", "builtin:gain") as server:
        yield server


class Raw:
    def __init__(self, socket):
        self.socket, self.heard = socket, []

    def ask(self, message):
        self.socket.send(message if isinstance(message, str) else json.dumps(message))
        while "method" in (reply := json.loads(self.socket.recv(30))):
            self.heard.append(reply)
        return reply

    def call(self, method, **params):
        return self.ask({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})

    def hear(self, method, wanted):
        while True:
            message = self.heard.pop(0) if self.heard else json.loads(self.socket.recv(30))
            params = NOTIFICATIONS[message["method"]].params.model_validate(message["params"])
            if message["method"] == method and (found := wanted(params)):
                return found


@pytest.fixture
def raw(server):
    with connect(f"ws://127.0.0.1:{server.port}/rpc") as socket:
        yield Raw(socket)


@pytest.mark.parametrize("method", ["rig.get", "transport.get", "engine.stats", "plugins.list"])
def test_results_are_exactly_their_schemas(raw, method):
    result = raw.call(method)["result"]
    assert METHODS[method].result.model_validate(result).model_dump(mode="json") == result


def test_every_remote_hears_of_an_edit_with_the_plug_ins_text(server, raw):
    other = server.client(name="other")
    other.set("gain", "gain", plain=-6)
    change = raw.hear(
        "params.changed",
        lambda params: next((c for c in params.changes if abs(c.plain + 6) < 1e-6), None),
    )
    assert (change.slot, change.param, change.origin) == ("gain", 0, "other")
    assert change.text == other.get("gain", "gain").text
    assert change.text.startswith("-6")


def test_a_call_without_an_id_gets_no_reply_and_still_acts(server, raw):
    for params in {"slot": "nowhere"}, {"slot": "p", "param": probe.OTHER, "value": 0.25}:
        raw.socket.send(json.dumps({"jsonrpc": "2.0", "method": "edit.set", "params": params}))
    assert "time" in raw.call("clock.get")["result"]
    assert server.client().get("p", "other").value == 0.25


@pytest.mark.parametrize(
    ("message", "code"),
    [("{", -32700), ("[" * 100_000, -32700), ("[]", -32600), ("7", -32600), ('{"id":1}', -32600)],
    ids=["cut", "deep", "empty", "number", "bare"],
)
def test_a_malformed_message_is_refused_and_the_connection_lives(raw, message, code):
    assert raw.ask(message)["error"]["code"] == code
    assert "result" in raw.call("clock.get")


@pytest.mark.parametrize(
    ("method", "params", "code", "words"),
    [
        ("edit.preform", {}, -32601, "edit.perform"),
        ("edit.perform", {"slot": "p", "param": "level"}, -32602, "one of value"),
        ("edit.perform", {"slot": "p", "param": "level", "value": 1.5}, -32602, "value"),
        ("edit.perform", {"slot": "p", "param": "level", "value": float("nan")}, -32602, "finite"),
        ("edit.perform", {"slot": "p", "param": "levle", "value": 1}, -32000, "nearest: level"),
        ("edit.perform", {"slot": "gian", "param": 0, "value": 1}, -32000, "nearest: gain"),
        ("edit.perform", {"slot": "p", "param": "meter", "value": 1}, -32000, "read-only"),
        ("edit.perform", {"slot": "p", "param": probe.HIDDEN, "value": 1}, -32000, "no parameter"),
        ("edit.perform", {"slot": "gain", "param": "gain", "plain": 900}, -32000, "out of range"),
        ("edit.perform", {"slot": "gain", "param": "gain", "text": "loud"}, -32000, "cannot read"),
        *(
            ("bindings.set", {"slot": "gain", "param": 0, "bindings": [bound]}, -32000, "be bound")
            for source in ("/transport/play", "/ping", "/a/*", "/a/z", "/a\0b")
            for bound in [{"kind": "osc", "source": source}]
        ),
    ],
)
def test_a_bad_call_is_refused_in_words(raw, method, params, code, words):
    error = raw.call(method, **params)["error"]
    assert (error["code"], words in error["message"]) == (code, True), error


def test_a_batch_is_answered_in_order_and_one_bad_call_spoils_no_other(raw):
    names = ["clock.get", "nothing", "rig.get"]
    replies = raw.ask([{"jsonrpc": "2.0", "id": name, "method": name} for name in names])
    assert [(reply["id"], "result" in reply) for reply in replies] == [
        ("clock.get", True),
        ("nothing", False),
        ("rig.get", True),
    ]


def test_a_disconnect_ends_a_remotes_gestures(server, raw):
    with connect(f"ws://127.0.0.1:{server.port}/rpc") as socket:
        Raw(socket).call("edit.begin", slot="p", param="angle")
        assert raw.hear("gesture.changed", lambda p: p.param == probe.ANGLE and p.holder)
        refusal = raw.call("edit.perform", slot="p", param="angle", value=0.1)["error"]
        assert "holds p/angle" in refusal["message"]
    assert raw.hear("gesture.changed", lambda p: p.param == probe.ANGLE and p.holder is None)


def test_a_page_from_another_site_is_refused(server):
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://127.0.0.1:{server.port}/rpc", origin="http://example.test")
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(urllib.request.Request(server.url, headers={"Host": "example.test"}))
