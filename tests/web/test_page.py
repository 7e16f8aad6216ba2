import re

import pytest
from playwright.sync_api import expect

from support.server import Server, wait_until

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def server():
    with Server("--plugin", "amp=builtin:gain") as running:
        yield running


@pytest.fixture(scope="module")
def client(server):
    return server.client()


@pytest.fixture(autouse=True)
def opened(page, server):
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.goto(server.url)
    yield
    assert not faults


def parameter(client, key):
    parameters = client.call("rig.get")["tracks"][0]["slots"][0]["parameters"]
    return next(found for found in parameters if found["key"] == key)


def test_a_drag_is_one_gesture_that_ends_wherever_it_is_released(page, client):
    page.get_by_role("slider", name="Pan").hover()
    page.mouse.down()
    assert wait_until(lambda: parameter(client, "pan")["holder"])
    page.mouse.move(0, 0, steps=4)
    assert wait_until(lambda: parameter(client, "pan")["value"] == 0)
    assert parameter(client, "pan")["holder"]
    page.mouse.up()
    assert wait_until(lambda: parameter(client, "pan")["holder"] is None)


def test_keys_move_a_stepped_slider_and_a_meter_cannot_be_moved(page, client):
    page.get_by_role("slider", name="Bypass").press("ArrowRight")
    assert wait_until(lambda: parameter(client, "bypass")["value"] == 1)
    expect(page.get_by_role("slider", name="Meter")).to_be_disabled()


def test_another_remotes_edit_moves_the_slider_and_its_text(page, client):
    slider = page.get_by_role("slider", name="Gain")
    expect(slider).to_be_visible()
    client.call("edit.set", slot="amp", param="gain", value=0.5)
    expect(slider).to_have_value("0.5")
    expect(page.get_by_text(re.compile(r"^-24\.?0* dB$"))).to_be_visible()


def test_the_buttons_drive_the_transport(page, client):
    expect(page.get_by_role("slider", name="Gain")).to_be_visible()
    for button, state in (("Play", "playing"), ("Stop", "stopped")):
        page.get_by_role("button", name=button).click()
        expect(page.locator("#transport")).to_have_text(state)
        assert client.call("transport.get")["state"] == state


def test_a_new_slot_appears(page, client):
    expect(page.get_by_role("slider", name="Gain")).to_be_visible()
    client.call("slot.add", plugin="builtin:gain", name="second")
    expect(page.get_by_role("heading", name="second (Gain)")).to_be_visible()
    client.call("slot.remove", slot="second")
    expect(page.get_by_role("slider", name="Gain")).to_have_count(1)
