// Knobs and faders.

import { h, setText } from "../core/dom.js";
import { Bubble } from "./bubble.js";
import { Control, setAttribute } from "./control.js";
import { listenToDrags } from "./drag.js";
import { listenToNudges } from "./nudge.js";
import { originOf, wraps } from "./scale.js";
import { tidy } from "./text.js";

/** @import {Parameter} from "../core/types.js" */

const KNOB_TRAVEL_PIXELS = 200;
const LONGEST_TEXT = 127;

/** What knobs and faders share. CSS draws them from `--value` and `--origin`. */
export class Slider extends Control {
  dragged = false;
  /** @type {Bubble | null} */
  bubble = null;
  readout = h("span", { class: "control-value", "aria-hidden": "true" });

  /**
   * @param {string} slot
   * @param {Parameter} parameter
   * @param {...Node} drawing
   */
  constructor(slot, parameter, ...drawing) {
    const range = { "aria-valuemin": 0, "aria-valuemax": 1, "aria-orientation": "vertical" };
    super(slot, parameter, h("div", { role: "slider", tabindex: 0, ...range }, ...drawing));
    this.append(this.readout);
    this.readout.onclick = () => this.type();
    // A long press must not open a menu.
    this.input.oncontextmenu = () => !this.dragged;
    listenToDrags(this);
    listenToNudges(this);
  }

  get readoutText() {
    return this.text;
  }

  /** How many pixels of a drag cross the range. */
  travel() {
    return KNOB_TRAVEL_PIXELS;
  }

  /**
   * Whether a press starts a drag.
   * @param {PointerEvent} _down
   */
  grips(_down) {
    return true;
  }

  /** @param {boolean} byFinger */
  showBubble(byFinger) {
    if (byFinger) this.bubble = new Bubble(this, "Slide sideways for fine");
  }

  hideBubble() {
    this.bubble?.remove();
    this.bubble = null;
  }

  /** @param {number} timeStamp */
  reset(timeStamp) {
    this.hand.set({ value: this.parameter.default }, timeStamp);
  }

  /** Opens a field over the value. Enter or leaving it sends what was typed, and Escape does not. */
  type() {
    if (!this.enabled || this.querySelector("input")) return;
    const field = h("input", {
      "aria-label": `${this.parameter.title} value`,
      maxlength: LONGEST_TEXT,
      autocapitalize: "off",
      enterkeyhint: "done",
      spellcheck: "false",
    });
    let typed = false;
    field.value = this.text;
    field.oninput = () => {
      typed = true;
    };
    field.onkeydown = (event) => {
      event.stopPropagation();
      if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
      typed &&= event.key === "Enter";
      this.input.focus();
    };
    field.onblur = ({ timeStamp }) => {
      const text = field.value.trim();
      field.onblur = null;
      // Half a number must not sound because the window lost the focus.
      if (typed && text && this.enabled && document.hasFocus()) this.hand.set({ text }, timeStamp);
      queueMicrotask(() => field.remove());
    };
    this.append(field);
    field.focus();
    field.select();
  }

  describe() {
    this.input.style.setProperty("--origin", String(originOf(this.parameter)));
    setAttribute(this.input, "aria-disabled", !this.enabled);
  }

  paint() {
    super.paint();
    const value = String(Number(this.value.toFixed(4)));
    if (value !== this.input.getAttribute("aria-valuenow")) {
      this.input.setAttribute("aria-valuenow", value);
      this.input.style.setProperty("--value", value);
    }
    setAttribute(this.input, "aria-valuetext", this.text);
    setText(this.readout, this.readoutText);
    this.bubble?.show(this.text);
  }
}

/** A whole circle from the lower left. A turned one would cost each knob time in every frame. */
const RING = "M-14.5 14.5A20.5 20.5 0 0 1 14.5 -14.5A20.5 20.5 0 0 1 -14.5 14.5";
const dial = document.createElementNS("http://www.w3.org/2000/svg", "svg");
dial.setAttribute("viewBox", "-24 -24 48 48");
dial.setAttribute("aria-hidden", "true");
for (const [tag, attributes] of /** @type {const} */ ([
  ["path", { class: "knob-track", d: RING, pathLength: 360 }],
  ["path", { class: "knob-arc", d: RING, pathLength: 360 }],
  ["circle", { class: "knob-cap", r: 15 }],
  ["path", { class: "knob-pointer", d: "M0 -5.5V-12.5" }],
])) {
  const shape = dial.appendChild(document.createElementNS(dial.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
}

export class Knob extends Slider {
  /**
   * @param {string} slot
   * @param {Parameter} parameter
   */
  constructor(slot, parameter) {
    super(slot, parameter, dial.cloneNode(true));
  }

  describe() {
    super.describe();
    const steps = this.parameter.step_count;
    const endless = wraps(this.parameter);
    setAttribute(this, "data-endless", endless);
    if (endless) this.input.style.setProperty("--turn", String(steps ? steps / (steps + 1) : 1));
  }
}

export class Fader extends Slider {
  #cap = h("div", { class: "fader-cap" });

  /**
   * @param {string} slot
   * @param {Parameter} parameter
   */
  constructor(slot, parameter) {
    super(slot, parameter, h("div", { class: "fader-bar" }));
    this.input.append(this.#cap);
  }

  get readoutText() {
    return tidy(this.parameter, this.parameter.text);
  }

  travel() {
    return this.input.clientHeight - this.#cap.offsetHeight;
  }

  /**
   * A finger beside the cap scrolls the page.
   * @param {PointerEvent} down
   */
  grips({ pointerType, target }) {
    return pointerType === "mouse" || target === this.#cap;
  }

  /** @param {boolean} byFinger */
  showBubble(byFinger) {
    if (byFinger) super.showBubble(byFinger);
    else this.bubble = new Bubble(this, this.parameter.title);
  }
}

customElements.define("pw-knob", Knob);
customElements.define("pw-fader", Fader);
