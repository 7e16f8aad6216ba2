"""The Surfaces tab, with liblo as the tablet."""

import json
import subprocess

import pytest
from playwright.sync_api import expect

from support.console import press
from support.server import Server, wait_until


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "builtin:synth") as running:
        yield running


def oscsend(server, *message):
    subprocess.run(["oscsend", "127.0.0.1", str(server.osc_port), *message], check=True)


def show(page, key=None):
    page.get_by_role("tab", name="Surfaces").click()
    if key:
        page.get_by_label("Search addresses and bindings").fill(key)
        page.locator(".sf-addresses button").first.click()
    return page


def parameter(host, key):
    return next(p for p in host.rig().tracks[0].slots[0].parameters if p.key == key)


def test_learn_binds_the_next_fader_which_can_be_found_and_removed(server, console):
    page, host = show(console(server), "attack"), server.client()
    press(page, "Learn")
    expect(page.locator(".sf-waiting")).to_contain_text("Attack")
    page.keyboard.press("Escape")
    expect(page.locator(".sf-waiting")).to_be_empty()
    press(page, "Learn")
    expect(page.locator(".sf-waiting")).to_contain_text("Attack")
    expect(show(console(server)).locator(".sf-waiting")).to_contain_text("Attack")
    oscsend(server, "/1/fader3", "f", "0.5")
    expect(page.locator(".sf-bindings code")).to_have_text("/1/fader3")
    expect(page.locator(".sf-waiting")).to_be_empty()
    oscsend(server, "/1/fader3", "f", "0.75")
    wait_until(lambda: parameter(host, "attack").value == 0.75)
    expect(page.locator(".sf-devices li").first).to_contain_text("127.0.0.1, UDP")

    page.get_by_label("Search addresses and bindings").fill("fader3")
    expect(page.locator(".sf-addresses code")).to_have_text(["/param/synth/attack"])
    press(page, "Remove /1/fader3")
    expect(page.locator(".sf-addresses code")).to_have_count(0)
    assert parameter(host, "attack").bindings == []


def test_a_phone_edits_a_midi_binding_copies_an_address_and_downloads_a_layout(server, console):
    host = server.client()
    host.call(
        "bindings.set", slot="synth", param="volume", bindings=[{"kind": "midi", "source": "cc7"}]
    )
    page = show(console(server, width=390, height=844, has_touch=True), "cc7")
    page.get_by_label("Channel of cc7").select_option("Ch 10")
    expect(page.locator(".sf-addresses small")).to_have_text("cc7 ch 10")
    page.get_by_label("Soft take-over for cc7").check()
    wait_until(
        lambda: [(b.channel, b.soft) for b in parameter(host, "volume").bindings] == [(9, True)]
    )
    assert page.locator(".dock-pane").evaluate("pane => pane.scrollWidth <= pane.clientWidth")

    press(page, "Copy the address")
    search = page.get_by_label("Search addresses and bindings")
    search.fill("")
    search.press("Control+V")
    expect(search).to_have_value("/param/synth/volume")
    expect(page.get_by_role("region", name="Connect")).to_contain_text(f":{server.osc_port}")
    for app, suffix in (("TouchOSC", ".tosc"), ("Open Stage Control", ".json")):
        with page.expect_download() as download:
            press(page, f"Download a layout for {app}")
        assert download.value.suggested_filename.endswith(suffix)


def test_the_monitor_gives_reasons_as_text_and_listens_only_while_it_shows(server, console):
    switches = []

    def note(frame):
        if (call := json.loads(frame))["method"] == "surfaces.monitor":
            switches.append(call["params"]["enabled"])

    def spy(page):
        page.on("websocket", lambda socket: socket.on("framesent", note))

    page, host = show(console(server, before=spy)), server.client()
    expect(page.get_by_role("region", name="Connect")).to_contain_text(f":{server.osc_port}")
    unasked = host.notifications("surfaces.heard", timeout=0.1)
    oscsend(server, "/param/synth/volume", "f", "0.25")
    oscsend(server, "/param/synth/volum", "s", "<img src=x>")
    lines = page.locator(".sf-heard li:visible")
    expect(lines).to_contain_text(['"<img src=x>"', "/param/synth/volume 0.25"])
    page.get_by_label("Refused only").check()
    expect(lines.locator("p")).to_contain_text(["nearest: volume"])
    expect(lines).to_have_count(1)
    assert list(unasked) == []
    page.get_by_role("tab", name="Keys").click()
    wait_until(lambda: page.evaluate("1") and switches == [True, False])
