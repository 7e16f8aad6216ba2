"""The rack, used as a musician would, against a real server."""

import pytest
from playwright.sync_api import expect

from support.console import act, card, chain, press, submit
from support.server import Server, wait_until

HOSTILE = "<img src=x onerror=alert(1)>"
SOURCE = """
from plugwire.sdk import Parameter, Processor

class Odd(Processor):
    class_id = "test:odd"
    name = {name!r}
    kept = Parameter(0, 1, 0, title={name!r})
    {more}

    def process(self, block):
        if block.curve(self.kept)[-1] > 0.9:
            raise ValueError({name!r})
"""
# Gives the page a listing, and keeps `slot.add` waiting until `refuse` is called.
STAND_IN = """async (listing) => {
  const { server } = await import("./core/server.js");
  const call = server.call.bind(server);
  server.call = async (method, params) => {
    if (method === "plugins.list") return listing;
    if (method !== "slot.add") return call(method, params);
    window.asked = params;
    return new Promise((_, reject) => (window.refuse = reject));
  };
}"""


@pytest.fixture(scope="module")
def shared():
    with Server("--plugin", "builtin:gain") as server:
        yield server, server.client()


@pytest.fixture
def host(shared):
    """The rig is `main` with gain and filter, and `aux` with synth."""
    _, host = shared
    for track in host.rig().tracks:
        host.call("track.remove", track=track.name)
    for track, plugins in {"main": ["gain", "filter"], "aux": ["synth"]}.items():
        host.call("track.add", name=track)
        for name in plugins:
            host.call("slot.add", plugin=f"builtin:{name}", name=name, track=track)
    return host


@pytest.fixture
def page(console, shared, host):
    return console(shared[0], has_touch=True)


def layout(host):
    return {track.name: [slot.name for slot in track.slots] for track in host.rig().tracks}


def slot(host, name):
    return next(s for track in host.rig().tracks for s in track.slots if s.name == name)


def centre(locator):
    box = locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def test_a_chain_is_built_and_undone_by_keyboard_alone(page, host):
    def tab_to(name):
        target = page.get_by_role("button", name=name, exact=True)
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("button => button === document.activeElement"):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {name}")

    tab_to("Add plug-in")
    page.keyboard.type("python dela")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(chain(page)).to_have_text(["gain", "filter", "delay"])
    tab_to("Actions for gain")
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(chain(page)).to_have_text(["filter", "delay"])
    expect(page.get_by_role("button", name=f"Undo: {host.rig().history.undo}")).to_be_enabled()
    page.keyboard.press("Control+z")
    expect(chain(page)).to_have_text(["gain", "filter", "delay"])
    page.keyboard.press("Control+Shift+z")
    expect(chain(page)).to_have_text(["filter", "delay"])
    page.get_by_role("tab", name="main").press("ArrowDown")
    expect(chain(page)).to_have_text(["synth"])


def test_slots_move_by_menu_mouse_and_finger(page, host):
    for menus in (1, 0):
        press(page, "Actions for gain")
        expect(page.get_by_role("menu")).to_have_count(menus)
    act(page, "gain", "Move later")
    expect(chain(page)).to_have_text(["filter", "gain"])
    card(page, "gain").locator(".grip").drag_to(card(page, "filter"))
    expect(chain(page)).to_have_text(["gain", "filter"])

    start = centre(card(page, "gain").locator(".grip"))
    end = centre(page.get_by_role("tab", name="aux"))
    touch = page.context.new_cdp_session(page)
    for kind, points in [("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(chain(page)).to_have_text(["filter"])
    act(page, "filter", "Move to track")
    submit(page)
    expect(page.get_by_text("This track is empty")).to_be_visible()
    assert layout(host) == {"main": [], "aux": ["synth", "gain", "filter"]}


def test_a_drag_outlives_a_change_of_order(page, host):
    def held():
        return [p for p in slot(host, "filter").parameters if p.holder]

    at = centre(card(page, "filter").get_by_role("slider", name="Cutoff"))
    page.mouse.move(**at)
    page.mouse.down()
    page.mouse.move(at["x"], at["y"] + 10)
    wait_until(held)
    host.call("slot.move", slot="filter", index=0)
    expect(chain(page)).to_have_text(["filter", "gain"])
    before = held()[0].value
    page.mouse.move(at["x"], at["y"] + 60)
    wait_until(lambda: held()[0].value < before)


def test_bypass_programs_and_presets(page, host, tmp_path):
    page.get_by_role("tab", name="aux").click()
    press(page, "Bypass synth")
    wait_until(lambda: slot(host, "synth").bypassed)
    host.call("slot.set_bypass", slot="synth", bypassed=False)
    expect(
        page.get_by_role("button", name="Bypass synth", exact=True, pressed=False)
    ).to_be_visible()

    program = page.get_by_label("Program of synth")
    program.select_option("Bass")
    wait_until(lambda: slot(host, "synth").program == 2)
    with page.expect_download() as download:
        act(page, "synth", "Download preset")
    host.call("slot.set_program", slot="synth", program="Pad")
    expect(program).to_have_value("Pad")
    with page.expect_file_chooser() as chooser:
        act(page, "synth", "Load preset…")
    chooser.value.set_files(download.value.path())
    expect(program).to_have_value("Bass")

    (tmp_path / "junk.vstpreset").write_text("junk")
    with page.expect_file_chooser() as chooser:
        act(page, "synth", "Load preset…")
    chooser.value.set_files(tmp_path / "junk.vstpreset")
    expect(page.locator(".toast.error")).to_contain_text("preset")


def test_replace_side_chain_and_split(page, host):
    act(page, "gain", "Replace")
    page.get_by_role("option", name="ZamComp").first.click()
    expect(card(page, "gain")).to_contain_text("ZamComp")
    act(page, "gain", "Side-chain")
    page.get_by_label("Source").select_option("aux")
    submit(page)
    act(page, "gain", "Split")
    page.get_by_label("Frames").fill("32")
    submit(page)
    expect(card(page, "gain").locator(".tag")).to_have_text(["Side-chain: aux", "Split 32"])


def test_tracks_are_added_routed_and_removed(page, host):
    press(page, "Add track")
    page.get_by_label("Name", exact=True).fill("voice")
    page.get_by_label("Outputs").fill("left")
    press(page, "Add")
    expect(page.get_by_role("dialog")).to_contain_text("“left” is no channel")
    page.get_by_label("Outputs").fill("2")
    submit(page)
    expect(page.get_by_role("tab", name="voice", selected=True)).to_be_visible()
    assert host.rig().tracks[2].outputs == [1]
    page.get_by_title("Routing").click()
    page.get_by_label("Heard").uncheck()
    submit(page)
    assert host.rig().tracks[2].outputs == []
    for name in ("voice", "aux", "main"):
        page.get_by_role("tab", name=name).click()
        press(page, "Track actions")
        page.get_by_role("menuitem", name="Remove track").click()
        expect(page.get_by_role("tab", name=name)).to_have_count(0)
    expect(page.get_by_text("This rig has no tracks")).to_be_visible()


def test_search_covers_all_tracks(page):
    page.keyboard.press("/")
    page.keyboard.type("reson")
    expect(chain(page)).to_have_text(["filter", "synth"])
    expect(page.locator("pw-rack").get_by_role("slider")).to_have_count(2)
    page.keyboard.type("zz")
    expect(page.get_by_text("No parameter matches")).to_be_visible()
    page.keyboard.press("Escape")
    expect(chain(page)).to_have_text(["gain", "filter"])


def test_hostile_names_tracebacks_and_orphans_are_text(console, serve, tmp_path):
    source = tmp_path / "odd.py"
    source.write_text(SOURCE.format(name=HOSTILE, more="gone = Parameter(0, 1, 0)"))
    server = serve("--plugin", f"fx={source}:Odd")
    host, page = server.client(), console(server)
    expect(card(page, "fx").locator(".device-title")).to_contain_text(HOSTILE)
    expect(card(page, "fx").get_by_role("slider", name=HOSTILE)).to_be_visible()
    host.set_lane("fx", "gone", [(0, 0.5)])
    host.call("edit.set", slot="fx", param=slot(host, "fx").parameters[0].id, value=1.0)
    expect(card(page, "fx").locator("pre")).to_contain_text(f"ValueError: {HOSTILE}")
    assert page.locator("img[src=x]").count() == 0

    mended = SOURCE.replace("> 0.9", "> 9").format(name=HOSTILE, more="version = '2'")
    source.write_text(mended)
    press(page, "Reload")
    expect(card(page, "fx")).to_have_attribute("data-status", "running")
    press(page, "Delete lane gone")
    wait_until(lambda: not slot(host, "fx").orphans)


def test_the_picker_groups_explains_and_shows_a_load(console, shared, host):
    def plugin(name, kind, vendor, *categories):
        fields = {"name": name, "kind": kind, "vendor": vendor, "categories": categories}
        return {**fields, "class_id": f"urn:{name}"}

    listing = {
        "plugins": [
            plugin("Squash", "vst3", "Zed VST3", "Fx", "Dynamics"),
            plugin("Squash more", "lv2", HOSTILE, "Fx", "Compressor"),
            plugin("Hall", "lv2", "Zed LV2", "Fx", "Reverb"),
        ],
        "failures": {"lv2:urn:old": "Old organ cannot be used: it needs urn:magic"},
    }
    page = console(shared[0])
    page.evaluate(STAND_IN, listing)
    press(page, "Add plug-in")
    options = page.get_by_role("listbox").get_by_role("option")
    zed = page.get_by_role("group", name="Zed", exact=True).get_by_role("option")
    expect(zed).to_have_text(["HallReverbLV2", "SquashDynamicsVST3"])
    page.keyboard.type("organ\n")
    expect(options).to_contain_text("it needs urn:magic")
    expect(options).to_be_disabled()
    page.get_by_label("Search plug-ins").fill("squash")
    expect(page.get_by_role("listbox").get_by_role("option", selected=True)).to_contain_text("VST3")
    page.get_by_label("Search plug-ins").fill("")
    page.get_by_role("button", name="Dynamics").click()
    expect(options.locator("b")).to_have_text(["Squash more", "Squash"])
    expect(page.get_by_text(HOSTILE)).to_be_visible()
    options.first.click()
    expect(page.get_by_text("Loading Squash more…")).to_be_visible()
    assert page.evaluate("asked") == {"track": "main", "plugin": "lv2:urn:Squash more"}
    page.evaluate("refuse(new Error('it would not start'))")
    expect(page.get_by_text("it would not start")).to_be_visible()
    expect(page.get_by_text("Loading Squash more…")).to_have_count(0)
