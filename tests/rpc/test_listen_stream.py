"""The console's own sockets and files, as the wire carries them."""

import gzip
import http.client
import json
import socket
import struct
from contextlib import closing

import numpy as np
import pytest
from plugwire._core import ffi
from websockets.sync.client import connect

from plugwire.rig.link.tap import Tap
from support.server import wait_until
from support.tone import HERTZ, LEVELS, fit_sine, tone_server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with tone_server(tmp_path_factory.mktemp("tone")) as server:
        yield server


def stream(server, path, **options):
    return connect(f"ws://127.0.0.1:{server.port}/{path}", close_timeout=0.1, **options)


def receive(listener):
    packet = listener.recv(30)
    rate, channels, serial = struct.unpack_from("<III", packet)
    return rate, serial, np.frombuffer(packet, "<i2", offset=12).reshape(-1, channels) / 32767


def test_a_listener_gets_every_sample_of_both_channels(server):
    with stream(server, "listen") as listener:
        frames = np.concatenate([receive(listener)[2] for _ in range(30)])
    for channel, level in zip(frames[-4800:].T, LEVELS, strict=True):
        assert fit_sine(channel, 48000) == pytest.approx((HERTZ, level, 0), abs=2e-3)


def test_the_tap_is_on_only_while_it_has_a_listener():
    shared, tap = ffi.new("pw_shared *"), Tap()
    tap.attach(shared, 2, 48000)
    assert not shared.tap.on
    tap.add(print)
    assert shared.tap.on
    tap.remove(print)
    assert not shared.tap.on


def test_no_packet_is_made_while_nobody_listens(server):
    client = server.client()

    def next_serial():
        with stream(server, "listen") as listener:
            return receive(listener)[1]

    def skips_a_second():
        first, blocks = next_serial(), client.call("engine.stats")["blocks"]
        wait_until(lambda: client.call("engine.stats")["blocks"] > blocks + 375)
        return next_serial() - first < 20

    assert wait_until(skips_a_second)


def test_a_stalled_listener_loses_old_audio_and_holds_up_nobody(tmp_path):
    narrow = socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    with tone_server(tmp_path, "--rate", 192000, "--block", 1024) as server, narrow:
        narrow.connect(("127.0.0.1", server.port))
        with (
            stream(server, "listen", sock=narrow, max_queue=1) as stalled,
            stream(server, "listen", max_queue=None) as keen,
        ):
            heard = [receive(keen)[1] for _ in range(120)]
            late = [receive(stalled)[1]]
            while late[-1] < heard[-1]:
                late.append(receive(stalled)[1])
    assert heard == list(range(heard[0], heard[0] + 120))
    assert len(late) < 80


def test_each_page_gets_the_peaks_and_scripts_get_none(server):
    with (
        stream(server, "rpc") as script,
        stream(server, "meters") as first,
        stream(server, "meters") as second,
    ):
        for page in (first, second):
            assert wait_until(
                lambda page=page: json.loads(page.recv(30))["peaks"] == pytest.approx(LEVELS)
            )
        script.send(json.dumps({"jsonrpc": "2.0", "id": 1, "method": "clock.get"}))
        while "id" not in (message := json.loads(script.recv(30))):
            assert message["method"] == "params.changed"


def test_files_travel_compressed_and_only_once(server):
    def get(**headers):
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as link:
            link.request("GET", "/main.js", headers=headers)
            response = link.getresponse()
            return response.status, response.headers["ETag"], response.read()

    _, tag, plain = get()
    assert gzip.decompress(get(**{"Accept-Encoding": "gzip"})[2]) == plain
    assert get(**{"If-None-Match": tag}) == (304, tag, b"")
    assert get(**{"If-None-Match": 'W/"older"'}) == (200, tag, plain)
