"""A slot's files and the library's picker, against a real server."""

from playwright.sync_api import expect

from plugwire import library
from support.console import card
from support.server import wait_until
from support.sounds import LOOPER, steady, upload


def test_a_file_is_uploaded_chosen_dropped_missed_and_removed(serve, console):
    server = serve("--plugin", LOOPER)
    host = server.client()
    upload(host, "kick.wav", steady(0.25))
    upload(host, "a&amp;b.txt", b"no sound in here")
    page = console(server, width=1024, height=768, has_touch=True)
    row = card(page, "looper").get_by_role("button", name="Sample of looper", exact=True)
    picker = page.get_by_role("dialog", name="Sample of looper")

    row.tap()
    expect(picker.locator("li .file-name")).to_have_text(["kick.wav", "a&amp;b.txt"])
    picker.get_by_role("button", name="a&amp;b.txt", exact=True).tap()
    expect(picker.get_by_role("alert")).to_contain_text("cannot load a&amp;b.txt")
    long = steady(0.5, 200_000)
    with page.expect_file_chooser() as chooser:
        picker.get_by_role("button", name="Upload…").tap()
    chooser.value.set_files({"name": "pad.wav", "mimeType": "audio/wav", "buffer": long})
    expect(picker).to_have_count(0)
    expect(row).to_contain_text("pad.wav")
    assert library.find("pad.wav").read_bytes() == long

    row.tap()
    picker.get_by_label("Search files").fill("KI")
    expect(picker.locator("li .file-name")).to_have_text(["kick.wav"])
    picker.get_by_label("Search files").press("Enter")
    expect(picker).to_have_count(0)
    expect(row).to_contain_text("kick.wav")

    row.tap()
    picker.get_by_role("button", name="Remove pad.wav").tap()
    page.get_by_role("button", name="Remove", exact=True).tap()
    expect(picker.locator("li")).to_have_count(2)
    picker.get_by_role("button", name="Close").tap()
    host.call("history.undo")
    expect(row).to_contain_text("pad.wavMissing")

    page.get_by_role("button", name="Drop Sample of looper").tap()
    expect(row).to_contain_text("Choose a file")
    wait_until(lambda: not host.rig().problems)
