"""`--allow-host` asks for the token as `--lan` does, so these stay on loopback."""

import http.client
import subprocess
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from plugwire.errors import PlugwireError
from plugwire.remote.access import devices, private, tls, tokens
from plugwire.remote.rpc import request  # noqa: F401 - it fills HANDLERS
from plugwire.remote.rpc.registry import HANDLERS
from plugwire.rig.model import Remote
from plugwire_client import Client, ClientError
from plugwire_schemas import METHODS
from support.console import opened

GUARDED = ("--plugin", "builtin:gain", "--allow-host", "stage.example")
READING = {
    *("remote.identify", "clock.get", "rig.get", "transport.get", "engine.stats", "plugins.list"),
    *("automation.get", "automation.export", "slot.get_preset", "layout.export"),
    *("surfaces.list", "surfaces.monitor", "files.list", "render.get", "render.read", "notes.get"),
}
TRY_EVERYTHING = """async () => {
  const { server } = await import("./core/server.js");
  const sent = [];
  server.call = (method) => new Promise(() => sent.push(method));
  const offered = (part) => part.checkVisibility() && !part.matches(":disabled, [inert] *");
  const keys = [" ", "r", "a", "Home", "ArrowRight", "ArrowUp", "Enter", "Delete"];
  for (const tab of document.querySelectorAll("pw-dock [role=tab]")) {
    tab.click();
    for (const part of document.querySelectorAll("button, select, input, [tabindex]")) {
      if (!offered(part) || part.matches("[role=tab], .dock-fold, pw-listen *, .sf-copy")) continue;
      for (const key of keys) {
        const init = { key, code: `Key${key.toUpperCase()}`, bubbles: true };
        for (const type of ["keydown", "keyup"]) part.dispatchEvent(new KeyboardEvent(type, init));
      }
      part.dispatchEvent(new Event("change"));
      part.click();
      for (const item of document.querySelectorAll("[role=menuitem]")) item.click();
    }
  }
  return [...sent, ...[...document.querySelectorAll("dialog")].map((dialog) => dialog.innerText)];
}"""


def status(port, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        return response.status


def test_every_socket_needs_a_token_and_every_request_a_known_site(serve):
    server = serve(*GUARDED)
    bearer = {"Authorization": f"Bearer {tokens.get('full')}"}
    for path in ("rpc", "listen", "meters"):
        url = f"ws://127.0.0.1:{server.port}/{path}"
        for query in ("", "?token=", "?token=%C3%A9", f"?token={'0' * 32}"):
            with pytest.raises(InvalidStatus, match="401"), connect(url + query, proxy=None):
                pass
        foreign = {"additional_headers": bearer, "origin": "http://other.example", "proxy": None}
        with pytest.raises(InvalidStatus, match="403"), connect(url, **foreign):
            pass
        with connect(url, additional_headers=bearer, proxy=None) as socket:
            assert socket.response.status_code == 101
    text = "/text?slot=gain&param=pan&value="
    assert (status(server.port, f"{text}1"), status(server.port, f"{text}1", **bearer)) == (
        401,
        200,
    )
    for wrong in ("/text", text, f"{text}nan", f"{text}2", f"{text}1&slot=none"):
        assert status(server.port, wrong, **bearer) == 400
    for port in (server.port, urlsplit(server.printed("OSCQuery")).port):
        assert status(port, Host="stage.example", Origin="https://stage.example") == 200
        assert status(port, Host="rebound.example", Origin="http://rebound.example") == 403
        assert status(port, Host="rebound.example@localhost") == 403
        assert status(port, Origin="null") == 403

    with Client(server.url, token=tokens.get("view")) as viewer:
        with pytest.raises(ClientError, match="view-only"):
            viewer.call("edit.set", slot="gain", param="pan", value=1)
        with connect(url, additional_headers=bearer, proxy=None) as old:
            tokens.renew("full")
            with pytest.raises(ConnectionClosed):
                while True:
                    old.recv(30)
        assert viewer.call("transport.get")["state"] == "stopped"


def test_view_only_is_refused_every_method_that_does_not_just_read():
    assert METHODS.keys() > READING
    for method in METHODS.keys() - READING:
        with pytest.raises(PlugwireError, match="view-only"):
            HANDLERS[method].function(None, Remote("viewer", view_only=True), None)


def what_a_viewer_can_send(server, page):
    """Tries every control that is on offer, and gives the methods that the page then called."""
    host = server.client()
    host.call("slot.add", plugin="builtin:synth")
    host.call("transport.set_loop", end=8)
    host.set_lane("gain", "pan", [(0, 0), (4, 1)])
    host.call(
        "bindings.set", slot="gain", param="pan", bindings=[{"kind": "midi", "source": "cc7"}]
    )
    page.locator(".row .name").click()
    page.locator(".sf-bindings li").wait_for(state="attached")
    return set(page.evaluate(TRY_EVERYTHING))


def test_the_console_keeps_its_token_and_says_what_is_the_matter(serve, browser):
    server = serve(*GUARDED)
    bare = server.url.partition("?")[0]
    with opened(browser, SimpleNamespace(url=f"{bare}?token={tokens.get('view')}")) as page:
        assert page.url == bare
        page.reload()
        page.get_by_text("View only").wait_for()
        assert what_a_viewer_can_send(server, page) <= READING
        tokens.renew("view")
        page.get_by_text("The token is wrong").wait_for()
        page.evaluate("localStorage.clear()")
        page.reload()
        page.get_by_text("needs a token").wait_for()


def test_the_token_file_is_private_and_a_damaged_one_is_refused():
    token, file = tokens.get("full"), private.path_of("token")
    assert file.stat().st_mode & 0o777 == 0o600
    file.chmod(0o644)
    assert (tokens.get("full"), file.stat().st_mode & 0o777) == (token, 0o600)
    file.write_text("")
    with pytest.raises(PlugwireError, match="--renew"):
        tokens.get("full")


def test_a_crowd_of_strangers_costs_bounded_memory_and_log():
    warnings = []
    known = devices.Devices([], warnings.append)
    assert all(known.refusal(f"10.77.{n >> 8}.{n & 255}") for n in [*range(1000)] * 2)
    assert len(warnings) == len(known.listed()) == devices.MOST_REFUSED


def test_tls_serves_the_console_and_explains_mistakes(serve, plugwire, tmp_path):
    cert, key, other = (tmp_path / name for name in ("cert", "key", "other"))
    curve = "-pkeyopt ec_paramgen_curve:P-256"
    for command in (
        f"req -x509 -newkey ec {curve} -nodes -subj /CN=stage -keyout key -out cert "
        "-addext subjectAltName=IP:127.0.0.1",
        f"genpkey -algorithm ec {curve} -out other",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True)
    mistakes = {"go together": None, "cannot read": tmp_path, "not the key": other, "PEM": cert}
    for words, wrong in mistakes.items():
        with pytest.raises(PlugwireError, match=words):
            tls.context(cert, wrong)
    server = serve(*GUARDED, "--tls-cert", cert, "--tls-key", key)
    assert server.url.startswith("https://")
    assert "gain/pan" in plugwire("get", "--url", server.url, env={"SSL_CERT_FILE": cert}).stdout
