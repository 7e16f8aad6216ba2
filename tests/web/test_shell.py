"""What frames the console: the guide, the dock, the settings and the connection."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.console import card, chain, opened, press, submit, wait_until_ready
from support.server import Server, wait_until


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "filter=builtin:filter") as running:
        yield running


def test_the_guide_leads_to_a_replayed_take_and_then_stays_away(console, server):
    host, page = server.client(), console(server)
    guide = page.locator("pw-guide")
    host.call("transport.set_loop", end=1000.0)
    # Far from the start, so that the lane's first value is still there once the key is let go.
    host.locate(500)
    expect(guide).to_contain_text("Press play")
    host.call("transport.play")
    expect(guide).to_contain_text("press record")
    host.call("transport.record")
    expect(guide).to_contain_text("Recording")
    card(page, "filter").get_by_role("slider", name="Cutoff").press("PageDown")
    expect(guide).to_contain_text("Got it")
    host.call("transport.play")
    host.call("transport.locate", position=0)
    page.wait_for_function("() => localStorage['plugwire.guide']?.includes('true')")
    page.reload()
    wait_until_ready(page)
    expect(guide).to_be_hidden()
    host.call("transport.stop")


def test_the_dock_switches_resizes_folds_and_remembers(console, server):
    page = console(server)
    pane = page.locator("#dock-pane")
    page.get_by_role("tab", name="Keys").click()
    expect(page.locator("pw-timeline")).to_be_hidden()
    height = pane.bounding_box()["height"]
    grip = page.get_by_role("separator", name="Dock height")
    grip.press("ArrowUp")
    box = grip.bounding_box()
    page.mouse.move(box["x"] + 50, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 50, box["y"] - 40)
    page.mouse.up()
    page.reload()
    expect(page.locator("pw-keyboard")).to_be_visible()
    assert pane.bounding_box()["height"] == height + 24 + 50
    press(page, "Dock")
    expect(pane).to_be_hidden()


def test_engine_settings_reach_the_server(console, server):
    page = console(server)
    press(page, "Engine settings")
    page.get_by_label("Block size").select_option("256")
    page.get_by_label("Glide").fill("40")
    page.get_by_label("Thinning").fill("0.5")
    submit(page)
    audio = server.client().rig().audio
    assert (audio.rate, audio.block, audio.glide, audio.thinning) == (48000, 256, 0.04, 0.005)


def test_a_long_call_is_no_lost_connection(console, server):
    sockets = []

    def before(page):
        page.clock.install()
        page.on("websocket", lambda socket: sockets.append(socket))

    page = console(server, before=before)
    meters = wait_until(lambda: page.evaluate("1") and [s for s in sockets if "meters" in s.url])[0]
    # Behind a long import, no call is answered.
    page.evaluate("() => { WebSocket.prototype.send = () => {}; }")
    for _ in range(6):
        meters.wait_for_event("framereceived")
        page.clock.fast_forward(1000)
        assert page.locator("body").get_attribute("data-link") == "ready"


def test_the_policy_blocks_inline_scripts(browser, server):
    with pytest.raises(AssertionError, match="CSP: script-src"), opened(browser, server) as page:
        page.evaluate("""() => new Promise((resolve) => {
          addEventListener("securitypolicyviolation", () => setTimeout(resolve));
          document.body.append(Object.assign(document.createElement("script"), {text: "1"}));
        })""")


def test_a_lost_server_is_plain_and_the_next_gets_no_stale_edit(console, serve):
    first = serve("--plugin", "filter=builtin:filter")
    untouched = [each.value for each in first.client().rig().tracks[0].slots[0].parameters]
    page = console(first)
    box = card(page, "filter").get_by_role("slider", name="Cutoff").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 20, box["y"] + 40)
    first.stop()
    expect(page.locator("pw-link")).to_contain_text("The connection is lost")
    expect(page.locator("main")).to_have_attribute("inert", "")
    page.mouse.move(box["x"] + 20, box["y"] + 60)

    plugins = ["--plugin", "filter=builtin:filter", "--plugin", "gain=builtin:gain"]
    second = serve(*plugins, "--port", first.port)
    expect(chain(page)).to_have_text(["filter", "gain"])
    expect(page.locator("pw-link")).to_be_hidden()
    page.mouse.move(box["x"] + 20, box["y"] + 80)
    page.mouse.up()
    # Calls keep their order, so whatever was stale has arrived once this shows.
    press(page, "Bypass gain")
    expect(page.get_by_role("button", name="Bypass gain", pressed=True)).to_be_visible()
    assert [each.value for each in second.client().rig().tracks[0].slots[0].parameters] == untouched


def test_a_problem_stays_on_show_until_it_ends(console, server):
    rig, early = Path(server.printed("Rig")), console(server)
    away = rig.rename(rig.with_name("away"))
    expect(early.get_by_role("status", name="Problems")).to_contain_text("cannot save")
    late = console(server, width=820, height=1180)
    expect(late.get_by_role("status", name="Problems")).to_contain_text("cannot save")
    away.rename(rig)
    for page in early, late:
        expect(page.locator("pw-problems")).to_be_empty()
