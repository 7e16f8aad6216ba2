from playwright.sync_api import expect

from support import probe


def test_two_thousand_controls_scroll_follow_search_and_stop_with_their_slot(serve, console):
    server = serve("--plugin-path", probe.build().parent, "--plugin", "p=Probe Many")
    page, host = console(server, has_touch=True), server.client()

    title = page.locator(".control-title", has_text="Other").first
    title.scroll_into_view_if_needed()
    box = title.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    devtools = page.context.new_cdp_session(page)
    for kind, up in [("Start", 0), ("Move", 30), ("Move", 60), ("Move", 90), ("End", 90)]:
        finger = {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y - up}]}
        devtools.send("Input.dispatchTouchEvent", finger)
    expect(page.locator("pw-panel")).not_to_have_js_property("scrollTop", 0)

    host.call("edit.set", slot="p", param="extra_1900", value=0.25)
    far = page.locator("[role=slider][aria-label='Extra 1900']")
    far.focus()
    expect(far).to_have_attribute("aria-valuenow", "0.25")

    page.get_by_placeholder("Find a parameter").fill("extra 1900")
    expect(page.locator("pw-panel .control")).to_have_count(1)

    expect(far).to_be_enabled()
    host.call("edit.set", slot="p", param="action", value=probe.action("crash process"))
    expect(far).to_be_disabled()
