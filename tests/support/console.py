"""Opens the console in a browser, and keeps what goes wrong in it."""

from contextlib import contextmanager

_REPORT_VIOLATIONS = """
addEventListener("securitypolicyviolation", (event) =>
  reportError(new Error(`CSP: ${event.violatedDirective} blocked ${event.blockedURI}`)));
"""


@contextmanager
def opened(browser, server, width=1440, height=900, before=None, **options):
    """A page that shows the rig. A page error or CSP violation fails on the way out.

    `before(page)` runs ahead of loading, and other options go to `new_context`.
    """
    faults = []
    with browser.new_context(viewport={"width": width, "height": height}, **options) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.add_init_script(_REPORT_VIOLATIONS)
        if before:
            before(page)
        try:
            page.goto(server.url)
            wait_until_ready(page)
            yield page
        finally:
            assert not faults, "\n".join(faults)


def wait_until_ready(page):
    page.locator("body[data-link=ready]").wait_for()


def card(page, slot):
    return page.locator(f'.device[data-slot="{slot}"]')


def chain(page):
    """The headings of the cards that show."""
    return page.locator(".device:visible h3")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def act(page, slot, item):
    """Pick from a slot's menu."""
    press(page, f"Actions for {slot}")
    page.get_by_role("menuitem", name=item).click()


def submit(page):
    """Send the open dialog's form, and wait until the server has taken it."""
    page.locator("dialog .primary").click()
    page.locator("dialog.sheet").wait_for(state="detached")
