"""`--lan` runs only inside network namespaces that these tests make."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from support.netns import network
from support.server import COMMAND, wait_until

VISITOR = (sys.executable, Path(__file__).with_name("access_visitor.py"))
BROWSER = (sys.executable, Path(__file__).parents[1] / "oscquery/lan_visitor.py", "get")
ON_THE_LAN = ("--plugin", "builtin:gain", "--lan")


@pytest.fixture
def machines():
    with network() as pair:
        yield pair


def query(stage, tablet, server, path="/"):
    return tablet.run(*BROWSER, stage.address, urlsplit(server.printed("OSCQuery")).port, path)


@contextmanager
def osc_app(stage, tablet, server):
    command = [*tablet.prefix, *VISITOR, "osc", stage.address, str(server.osc_port)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as app:

        def tell(line):
            print(line, file=app.stdin, flush=True)
            return app.stdout.readline() == "True\n"

        yield tell


def test_the_full_token_pairs_a_device_until_it_is_renewed(machines, serve, plugwire, user_folders):
    stage, tablet = machines
    server = serve(*ON_THE_LAN, prefix=stage.prefix)
    token, view = (plugwire("token", *flag).stdout.strip() for flag in ([], ["--view-only"]))
    bare = f"http://{stage.address}:{server.port}/"
    assert server.printed("LAN") == f"{bare}?token={token}"
    assert "█" in server.output.partition("Ready.")[0]
    assert "gain/pan 0.5" in stage.run(COMMAND, "get", "--url", f"localhost:{server.port}")

    # The tablet can read the same token file, and still must not send it to another host.
    with pytest.raises(AssertionError, match="401"):
        tablet.run(COMMAND, "get", "--url", bare)
    tablet.run(COMMAND, "get", "--url", f"{bare}?token={view}")
    assert query(stage, tablet, server).startswith("403")
    tablet.run(COMMAND, "get", "--url", server.printed("LAN"))
    with osc_app(stage, tablet, server) as app:
        app("send /param/gain/pan")
        wait_until(lambda: "0.125" in query(stage, tablet, server, "/param/gain/pan?VALUE"))
    plugwire("token", "--renew")
    wait_until(lambda: query(stage, tablet, server).startswith("403"))
    log = next(user_folders.rglob("plugwire.log")).read_text()
    assert tablet.address in log
    assert token not in log + server.errors


def test_the_owner_allows_a_refused_device_and_takes_it_back(machines, serve):
    stage, tablet = machines
    with serve(*ON_THE_LAN, prefix=stage.prefix) as first, osc_app(stage, tablet, first) as app:
        for address in ("/subscribe", "/param/gain/pan", "/nonsense"):
            app(f"send {address}")
        wait_until(lambda: f"--osc-allow {tablet.address}" in first.errors)
        stage.run(*VISITOR, "allow", first.url)
        assert query(stage, tablet, first, "/param/gain/pan?VALUE") == '200 {"VALUE":[0.5]}\n'
        assert not app("look")
        assert first.errors.count("may not use OSC") == 1

    server = serve(*ON_THE_LAN, prefix=stage.prefix)
    with osc_app(stage, tablet, server) as app:
        app("send /subscribe")
        assert app("wait")
    stage.run(*VISITOR, "revoke", server.url, tablet.address)
    assert query(stage, tablet, server).startswith("403")


def test_osc_allow_lets_in_a_network(machines, serve):
    stage, tablet = machines
    server = serve(*ON_THE_LAN, "--osc-allow", "10.77.0.0/24", prefix=stage.prefix)
    assert query(stage, tablet, server).startswith("200")
