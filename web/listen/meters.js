// The output meters.

import { h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Level } from "./level.js";
import { openStream } from "./stream.js";

const TEXT_MS = 300;
const HIGH_LOAD = 0.8;
const LATE_GLOW_MS = 5000;

/** Output levels with clip lights, DSP load and late blocks. */
class Meters extends HTMLElement {
  /** @type {Level[]} */
  #levels = [];
  #bars = h("span", { class: "levels" });
  #peak = h("span", { class: "peak" });
  #button = h("button", { class: "quiet", onclick: () => this.#clear() }, this.#bars, this.#peak);
  #load = h("b");
  #late = h("b");
  /** @type {number | null} */
  #lateBlocks = null;
  #lateAt = -Infinity;
  #receivedAt = 0;
  #writtenAt = 0;
  #closeStream = () => {};

  constructor() {
    super();
    document.addEventListener("visibilitychange", () => this.#subscribe());
    rig.on("structure", () => this.#describe());
    server.on("close", () => this.#blank());
  }

  connectedCallback() {
    const stats = [h("span", {}, "DSP ", this.#load), h("span", {}, "Late ", this.#late)];
    this.replaceChildren(this.#button, h("span", { class: "stats" }, ...stats));
    this.#blank();
    this.#subscribe();
  }

  #subscribe() {
    this.#closeStream();
    if (document.hidden) return;
    this.#closeStream = openStream("meters", (data) => this.#show(JSON.parse(data)));
  }

  #describe() {
    if (!rig.state) return;
    const { device, rate, block } = rig.state.audio;
    this.title = `Device: ${device}, ${rate / 1000} kHz, blocks of ${block}`;
  }

  /** @param {{peaks: number[], load: number, late_blocks: number}} reading */
  #show({ peaks, load, late_blocks }) {
    const now = performance.now();
    if (peaks.length !== this.#levels.length) {
      this.#levels = peaks.map(() => new Level());
      this.#bars.replaceChildren(...this.#levels.map((level) => level.element));
      this.#bars.classList.toggle("many", peaks.length > 6);
    }
    for (const [channel, level] of this.#levels.entries()) {
      level.show(peaks[channel], (now - this.#receivedAt) / 1000);
    }
    if (late_blocks > (this.#lateBlocks ?? late_blocks)) this.#lateAt = now;
    this.#lateBlocks = late_blocks;
    this.#receivedAt = now;
    if (now - this.#writtenAt < TEXT_MS) return;
    this.#writtenAt = now;
    setText(this.#load, `${Math.round(load * 100)}%`);
    setText(this.#late, late_blocks > 9999 ? "9999+" : String(late_blocks));
    this.#load.classList.toggle("warning", load > HIGH_LOAD);
    this.#late.classList.toggle("warning", now - this.#lateAt < LATE_GLOW_MS);
    this.#writePeak();
  }

  #writePeak() {
    const held = this.#levels.filter((level) => !level.silent).map((level) => level.held);
    const text = (held.length ? Math.max(...held).toFixed(1) : "-∞").replace("-", "−");
    const clipped = this.#levels.some((level) => level.clipped);
    setText(this.#peak, text);
    this.#peak.classList.toggle("clipped", clipped);
    const advice = clipped ? ", has clipped. Press to clear" : "";
    this.#button.setAttribute("aria-label", `Output peak ${text} dB${advice}`);
  }

  #clear() {
    for (const level of this.#levels) level.clipped = false;
    this.#writePeak();
  }

  #blank() {
    for (const level of this.#levels) level.show(0, Infinity);
    for (const figure of [this.#load, this.#late]) setText(figure, "–");
    this.#writePeak();
  }
}

customElements.define("pw-meters", Meters);
