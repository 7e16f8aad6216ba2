// The level bar of the output meters.

import { h } from "../core/dom.js";

const FLOOR_DB = -60;
const FALL_DB_PER_SECOND = 24;
const HOLD_SECONDS = 1.5;

/** @param {number} decibels */
const share = (decibels) => Math.min(1 - decibels / FLOOR_DB, 1).toFixed(3);

/** One channel's bar: it rises at once, falls slowly, and marks its recent peak. */
export class Level {
  element = h(
    "span",
    { class: "level" },
    h("span", { class: "bar" }),
    h("span", { class: "clip" }),
  );
  /** The recent peak, in decibels. */
  held = FLOOR_DB;
  #shown = FLOOR_DB;
  #age = 0;

  get clipped() {
    return this.element.classList.contains("clipped");
  }

  set clipped(on) {
    this.element.classList.toggle("clipped", on);
  }

  get silent() {
    return this.held <= FLOOR_DB;
  }

  /**
   * @param {number} peak
   * @param {number} seconds Since the last.
   */
  show(peak, seconds) {
    const decibels = Math.max(20 * Math.log10(peak), FLOOR_DB);
    this.#shown = Math.max(decibels, this.#shown - FALL_DB_PER_SECOND * seconds);
    this.#age += seconds;
    if (decibels >= this.held) this.#age = 0;
    if (decibels >= this.held || this.#age > HOLD_SECONDS) this.held = this.#shown;
    if (peak > 1) this.clipped = true;
    this.element.style.setProperty("--level", share(this.#shown));
    this.element.style.setProperty("--held", share(this.held));
  }
}
