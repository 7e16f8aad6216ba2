"""The console fits each width, and axe finds no serious fault in it."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.console import act, press
from support.server import Server

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
# To preload, axe would write inline styles, which the page's policy refuses.
SERIOUS_FAULTS = """async () => (await axe.run({resultTypes: ["violations"], preload: false}))
  .violations.filter(({impact}) => impact === "serious" || impact === "critical")
  .flatMap(({id, nodes}) => nodes.map(({html}) => `${id}: ${html}`))"""
TOO_WIDE = """() =>
  [...document.querySelectorAll("html, header, .chain-scroller, .device, pw-dock")]
  .filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.cloneNode().outerHTML)
"""


@pytest.fixture(scope="module")
def demo():
    with Server() as server:
        server.client().call("slot.add", plugin="ZamGEQ31", track="input")
        yield server


def dock_tabs(page):
    return page.get_by_role("tablist", name="Dock").get_by_role("tab").all()


@pytest.mark.parametrize("width", [390, 820, 1440])
def test_nothing_overflows_or_overlaps(console, demo, width):
    page = console(demo, width=width, has_touch=width < 1000)
    for tab in [page.get_by_role("tab", name="input"), *dock_tabs(page)]:
        assert page.evaluate(TOO_WIDE) == []
        tab.click()
    assert page.evaluate(TOO_WIDE) == []
    for _ in range(16):
        page.get_by_role("separator", name="Dock height").press("ArrowUp")
    bar, guide, dock = (
        page.locator(part).bounding_box() for part in (".rack-bar", "pw-guide", "pw-dock")
    )
    assert bar["y"] + bar["height"] <= guide["y"]
    assert dock["y"] + dock["height"] <= page.viewport_size["height"]


def test_axe_finds_no_serious_fault(console, demo):
    assert AXE.exists(), "axe is missing; run `npm ci`"
    page = console(demo)
    page.evaluate(AXE.read_text())
    faults = set()

    def audit():
        faults.update(page.evaluate(SERIOUS_FAULTS))
        page.keyboard.press("Escape")

    for tab in dock_tabs(page):
        tab.click()
        audit()
        page.get_by_role("tab", name="pad", exact=True).click()
    for name in ("Engine settings", "Add track", "Actions for duck"):
        press(page, name)
        audit()
    for item in ("Side-chain", "Split", "Move to track"):
        act(page, "duck", item)
        audit()
    press(page, "Add plug-in")
    expect(page.get_by_role("option", name="ZamGEQ31")).to_be_visible()
    audit()
    assert not faults, "\n".join(sorted(faults))
