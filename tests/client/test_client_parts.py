import subprocess
import sys

import pytest

from plugwire_client import AsyncClient, Client, ClientError, Notification
from plugwire_client._address import Address
from plugwire_client._clock import Clock
from plugwire_client._feed import BACKLOG, Feed
from plugwire_schemas.notifications import Change, GestureChanged, Notice, ParamsChanged


@pytest.mark.parametrize(
    ("url", "uri"),
    [
        ("localhost", "ws://localhost:8765/rpc"),
        ("127.0.0.1:80", "ws://127.0.0.1:80/rpc"),
        ("[::1]", "ws://[::1]:8765/rpc"),
        (" http://localhost:1/\n", "ws://localhost:1/rpc"),
        ("ws://localhost:1/rpc", "ws://localhost:1/rpc"),
        ("https://localhost/stage/", "wss://localhost/stage/rpc"),
        ("localhost:1?token=a-b", "ws://localhost:1/rpc?token=a-b"),
        ("http://localhost:1/?token=a%2Bb#mixer", "ws://localhost:1/rpc?token=a%2Bb"),
    ],
)
def test_addresses_are_taken_as_users_write_them(url, uri):
    assert Address(url).uri == uri


def test_a_token_given_apart_wins_and_is_never_shown():
    address = Address("localhost:1/?token=old", "new")
    assert (address.uri, str(address)) == ("ws://localhost:1/rpc?token=new", "ws://localhost:1/rpc")


@pytest.mark.parametrize("url", ["", "udp://localhost:1", "localhost:x?token=secret", "[::1"])
def test_a_bad_address_gets_an_example(url):
    with pytest.raises(ClientError, match="give one like http://") as caught:
        Client(url)
    assert "secret" not in str(caught.value)


def test_the_clock_trusts_the_quickest_round_trip():
    clock = Clock()
    for sent, out, back in [(0, 0.2, 0.01), (1, 0.001, 0.001), (2, 0.01, 0.3)]:
        clock.observe(sent, 500 + sent + out, sent + out + back)
    assert clock.offset == pytest.approx(500, abs=1e-9)


def test_the_clock_follows_drift_and_jumps():
    clock = Clock()
    clock.observe(0, 0.0001, 0.0002)
    for second in range(2, 3601, 2):
        clock.observe(second, (second + 0.001) * (1 + 50e-6), second + 0.002)
    assert clock.offset == pytest.approx(3600 * 50e-6, abs=0.001)
    clock.observe(3602, 10.05, 3602.1)
    assert clock.offset == pytest.approx(-3592)


async def test_an_unread_feed_stays_small_and_keeps_the_last_word():
    feed = Feed((), None)
    last = 3 * BACKLOG
    feed.put(Notification("gesture.changed", GestureChanged(slot="a", param=0, holder="tablet")))
    for n in range(last + 1):
        change = Change(slot="a", param=min(n, 1), value=0, text="", plain=n, origin="plugin")
        feed.put(Notification("params.changed", ParamsChanged(changes=[change])))
        feed.put(Notification("notice", Notice(level="info", message=str(n), slot=None)))
    feed.end(None)
    heard = [params async for _, params in feed]
    assert len(heard) < BACKLOG
    changes = [change for p in heard if isinstance(p, ParamsChanged) for change in p.changes]
    assert {change.param: change.plain for change in changes} == {0: 0, 1: last}
    assert [p.holder for p in heard if isinstance(p, GestureChanged)] == ["tablet"]
    assert [p.message for p in heard if isinstance(p, Notice)][-1] == str(last)


def test_both_clients_have_the_same_names():
    def names(kind):
        return {name for name in vars(kind) if not name.startswith("_")}

    assert names(Client) == names(AsyncClient) - {"connect"}


def test_importing_it_loads_neither_numpy_nor_the_server():
    code = "import sys, plugwire_client; print({'numpy', 'plugwire'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
