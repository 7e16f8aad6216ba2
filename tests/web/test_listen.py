"""Listen and the meters, measured inside the page."""

import base64
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from support.server import wait_until
from support.tone import HERTZ, LEVELS, fit_sine, tone_server

# Takes away what plain HTTP lacks, and listens in on the way to the speakers.
SPY = """
delete BaseAudioContext.prototype.audioWorklet;
delete window.AudioWorkletNode;
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (to) {
  if (to === this.context.destination && this.context instanceof AudioContext) {
    if (window.spy?.context !== to.context)
      window.spy = new AnalyserNode(to.context, {fftSize: 16384});
    connect.call(this, spy);
  }
  return connect.call(this, to);
};
// Playwright is so slow to carry an array that it would starve the player.
window.pack = (samples) =>
  btoa(Array.from(new Uint8Array(samples.buffer), (byte) => String.fromCharCode(byte)).join(""));
window.sockets = [];
window.WebSocket = class extends WebSocket {
  constructor(url) { super(url); sockets.push(this); }
};
window.openTo = (path) => sockets.filter((s) => s.url.endsWith(path) && s.readyState === 1);
"""
HEARD = """() => {
  const samples = new Float32Array(16384);
  window.spy?.getFloatTimeDomainData(samples);
  return [pack(samples), window.spy?.context.sampleRate ?? 48000];
}"""
# An offline context stands still while packets arrive, so that the machine's load plays no part.
SIMULATE = """async ({rate, seconds, drift, jitter, stalls}) => {
  const {Player} = await import("./listen/player.js");
  const context = new OfflineAudioContext(1, seconds * 16000, 16000);
  const player = new Player(context), size = Math.round(rate / 50), queued = [];
  const arrival = (n) => {
    const time = n * size / rate / (1 + drift) + jitter * (n * 0.618 % 1);
    return stalls.find(([from, to]) => from <= time && time < to)?.[1] ?? time;
  };
  let n = 0;
  for (let step = 0; step < seconds * 125 - 1; step++) context.suspend(step / 125).then(() => {
    for (; arrival(n) <= context.currentTime; n++) {
      const packet = new ArrayBuffer(12 + 2 * size), samples = new Int16Array(packet, 12);
      new Uint32Array(packet, 0, 3).set([rate, 1, n]);
      for (let i = 0; i < size; i++)
        samples[i] = Math.round(16384 * Math.sin(2 * Math.PI * 200 * (n * size + i) / rate));
      player.play(packet);
      queued.push(player.queued);
    }
    context.resume();
  });
  return [pack((await context.startRendering()).getChannelData(0)), queued];
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with tone_server(tmp_path_factory.mktemp("tone")) as server:
        yield server


@pytest.fixture
def page(console, server):
    return console(server, before=lambda page: page.add_init_script(SPY))


def unpack(data):
    return np.frombuffer(base64.b64decode(data), np.float32)


def hears_the_tone(page):
    """A third of a second in which no sample is out of place."""

    def clean():
        data, rate = page.evaluate(HEARD)
        hertz, level, error = fit_sine(unpack(data), rate)
        return abs(hertz - HERTZ) < 4 and abs(level - np.mean(LEVELS)) < 0.004 and error < 0.004

    return wait_until(clean, timeout=60, interval=0.3)


def simulate(page, rate, seconds, drift=0, jitter=0, stalls=()):
    options = {"rate": rate, "seconds": seconds, "drift": drift, "jitter": jitter}
    data, queued = page.evaluate(SIMULATE, options | {"stalls": list(stalls)})
    return unpack(data), queued


def roughness(samples):
    """What is left when 200 Hz is cancelled. A single missing sample leaves 0.04."""
    return np.abs(np.convolve(samples, [1, -2 * np.cos(np.pi / 40), 1], "valid")).max()


def test_listen_plays_the_output_through_a_new_rate_and_a_lost_connection(page, server):
    assert page.evaluate("openTo('listen').length") == 0
    page.get_by_role("button", name="Listen").click()
    assert hears_the_tone(page)

    page.evaluate("openTo('rpc')[0].close()")
    server.client().call("engine.configure", rate=32000)
    wait_until(
        lambda: page.evaluate(
            "openTo('listen').some((s) => s !== sockets.find((t) => t.url === s.url))"
        )
    )
    since = page.evaluate("spy.context.currentTime")
    wait_until(lambda: page.evaluate("spy.context.currentTime") > since + 0.8)
    assert hears_the_tone(page)

    page.get_by_role("button", name="Listen").click()
    assert page.evaluate("openTo('listen').length") == 0
    wait_until(lambda: page.evaluate("spy.context.state") == "closed")


def test_play_starts_listening_without_a_card_unless_it_was_turned_off(page):
    played = "import('./core/server.js').then(({server}) => server.emit('played'))"
    button = page.get_by_role("button", name="Listen")
    page.evaluate(played)
    expect(button).to_have_attribute("aria-pressed", "true")
    button.click()
    page.evaluate(played)
    expect(button).to_have_attribute("aria-pressed", "false")


def test_jitter_drift_and_odd_rates_leave_no_gap(page):
    for rate, drift in [(8000, 0.001), (44100, -0.001)]:
        samples, queued = simulate(page, rate, 8, drift, jitter=0.012)
        steady = samples[1600:-1600]
        assert roughness(steady) < 1e-3
        assert np.abs(steady[:120000]).reshape(-1, 80).max(axis=1) == pytest.approx(0.5, abs=0.01)
        assert max(queued) < 0.08


def test_a_long_hiccup_fades_without_a_click_and_the_delay_comes_back_down(page):
    samples, queued = simulate(page, 16000, 4, stalls=[[0.5, 1.0]])
    assert not samples[12000:15000].any()
    # Where two fades of 64 samples meet, the slope turns by 2 * 0.5 / 64. A cut leaves up to 0.5.
    assert roughness(samples) < 0.016
    assert max(queued) > 0.4
    assert queued[-1] < 0.12


def test_meters_show_the_level_and_keep_a_clip_until_it_is_cleared(page, server):
    meter, client = page.locator("pw-meters button"), server.client()
    expect(meter).to_have_accessible_name(re.compile(r"peak .6\.0 dB$"))
    expect(page.locator("pw-meters")).to_have_attribute("title", re.compile("virtual"))
    expect(page.locator("pw-meters .stats")).to_have_text(re.compile(r"DSP \d+%Late \d+"))
    client.call("edit.set", slot="amp", param="gain", text="9 dB")
    expect(page.locator("pw-meters .level.clipped")).to_have_count(1)
    client.call("edit.set", slot="amp", param="gain", text="0 dB")
    expect(meter).to_have_accessible_name(re.compile(r"peak .6\.0 dB, has clipped"))
    meter.click()
    expect(page.locator("pw-meters .clipped")).to_have_count(0)


def test_a_hidden_tab_asks_for_no_meters(page):
    for hidden, sockets in [(False, 1), (True, 0), (False, 1)]:
        page.evaluate(
            """(value) => {
              Object.defineProperty(document, "hidden", {value, configurable: true});
              document.dispatchEvent(new Event("visibilitychange"));
            }""",
            hidden,
        )
        assert wait_until(lambda n=sockets: page.evaluate("openTo('meters').length") == n)
