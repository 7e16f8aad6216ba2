"""Runs what the manual shows, against a server."""

import json
import re
from itertools import islice
from pathlib import Path
from urllib.request import urlopen

import pytest
from websockets.sync.client import connect

import plugwire_client
from plugwire.remote.osc.input.commands import CommandRoutes
from support.osc import Surface
from support.server import wait_until
from support.sounds import LOOPER, steady

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def host(server):
    return server.client()


@pytest.fixture
def run(server, show, host, monkeypatch):
    """Runs a page's examples in order, and returns their names. They all reach `server`."""
    client = plugwire_client.Client

    def run_page(page, **given):
        names = {"host": host, **given}
        with monkeypatch.context() as patch:
            patch.setattr(plugwire_client, "Client", lambda url=None: client(server.url))
            patch.chdir(show.parent)
            for block in blocks(page, "python"):
                exec(compile(block, page, "exec"), names)
        return names

    return run_page


def test_every_page_with_python_is_run_here():
    pages = ["README.md", *(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
    for page in pages:
        assert not blocks(page, "python") or f'run("{page}"' in Path(__file__).read_text(), page


def test_the_readme_sets_a_value_and_draws_a_lane(run, host, capsys):
    run("README.md")
    assert capsys.readouterr().out == "-6.00\n"
    assert host.lane("gain", "pan").points == [(0, 0), (4, 1)]
    host.call("automation.clear", slot="gain", param="pan")


def test_the_client_page(run, host, monkeypatch, capsys):
    listen = plugwire_client.Client.notifications

    def hear_one(self, *methods):
        heard = listen(self, *methods, timeout=30)
        host.set("synth", "width", 0.125)
        return islice(heard, 1)

    monkeypatch.setattr(plugwire_client.Client, "notifications", hear_one)
    run("docs/client.md")
    printed = capsys.readouterr().out.splitlines()
    assert printed[0] == "-6.00"
    assert printed[1].startswith(("params.changed ", "notice "))
    assert host.get("comp", "threshold").units == "dB"
    host.call("slot.remove", slot="comp")


def test_the_midi_page_binds_a_knob(run, host):
    run("docs/midi.md")
    assert [binding.source for binding in host.get("synth", "cutoff").bindings] == ["cc74"]


def test_the_rigs_page_feeds_a_side_chain(run, host):
    run("docs/rigs.md")
    assert host.rig().tracks[1].slots[0].side_chain.track == "main"
    host.call("track.remove", track="bass")


def test_the_rig_file_page_reads_a_lane(run, host):
    host.call("slot.add", plugin="builtin:compressor", name="comp")
    host.set_lane("comp", "threshold", [(0, 1), (2.5, 0.4)])
    names = run("docs/rig-file.md")
    names["db"].close()
    assert names["points"] == [(0, 1), (2.5, 0.4)]
    host.call("slot.remove", slot="comp")


def test_the_processor_page_declares_a_successor(run):
    names = run("docs/processors.md")
    assert names["Fader"].remap["example:fader"] == {0: names["Fader"].level}


def test_the_processor_page_declares_a_file(run):
    assert run("docs/processors.md")["Shaper"].curve.title == "Curve"


def test_the_files_page_uploads_and_loads_a_sample(run, serve, show):
    show.with_name("drums.wav").write_bytes(steady(0.5, 600_000))
    looping = serve("--plugin", LOOPER).client()
    run("docs/files.md", host=looping)
    assert looping.rig().tracks[0].slots[0].files[0].file == "drums.wav"


def test_the_websocket_page_gets_its_replies(server):
    messages = blocks("docs/websocket.md", "json")
    with connect(f"ws://127.0.0.1:{server.port}/rpc", proxy=None) as socket:
        for call, reply in zip(messages[::2], messages[1::2], strict=True):
            socket.send(call)
            answer = next(heard for heard in map(json.loads, socket) if "method" not in heard)
            assert answer == json.loads(reply)


def leaves(node):
    if "TYPE" in node or "CONTENTS" not in node:
        yield node["FULL_PATH"]
    for child in node.get("CONTENTS", {}).values():
        yield from leaves(child)


def test_the_osc_page_lists_every_address_that_the_server_offers(server, surface):
    with urlopen(server.printed("OSCQuery")) as response:
        offered = {*leaves(json.load(response)), *CommandRoutes(None, None, None).routes}
    listed = "|".join(re.sub("<.*?>", "[^/]+", address) for address in surface.osc_addresses())
    assert "/param/synth/cutoff/plain" in offered
    assert [address for address in offered if not re.fullmatch(listed, address)] == []


def test_the_server_takes_every_address_on_the_osc_page(server, surface):
    taken = sorted(surface.osc_addresses() - {"/error", "/restart/<slot>", "/unsubscribe"})
    arguments = {"text": ["1 kHz"], "mode": ["touch"], "note": [60, 0], "subscribe": []}
    with Surface(server) as tablet:
        for pattern in taken:
            address = pattern.replace("<slot>", "synth").replace("<param>", "cutoff")
            last = address.rpartition("/")[2]
            tablet.send(address.replace("<pitch>", "60"), *arguments.get(last, [0]))
        tablet.send("/transport/nonsense", 1)
        assert "nonsense" in tablet.next("/error")


def test_the_notes_page_records_a_note(run, host):
    def notes():
        return host.call("notes.get", slot="synth")["notes"]

    run("docs/notes.md", input=lambda prompt: wait_until(notes))
    assert [note["pitch"] for note in notes()] == [60]
    host.call("history.undo")


def test_the_recording_page_leaves_a_fade(run, host):
    """It comes last, since it stops the take early and its gesture holds the gain for 2 s."""

    def press_enter(prompt):
        wait_until(lambda: host.get("gain", "gain").plain < -2)

    host.locate(0)
    host.set("gain", "gain", plain=0)
    wait_until(lambda: host.get("gain", "gain").plain == 0)
    run("docs/recording.md", input=press_enter)
    values = [value for _, value in host.lane("gain", "gain").points]
    assert min(values) < values[0]
