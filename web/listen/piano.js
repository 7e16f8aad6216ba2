// The on-screen piano keys.

import { clamp } from "../core/clamp.js";
import { h } from "../core/dom.js";
import { LETTERS, PLAIN_VELOCITY } from "./typing.js";

const NAMES = "C C♯ D D♯ E F F♯ G G♯ A A♯ B".split(" ");
const WHITE_KEY_PIXELS = 42;
const [FEWEST_WHITES, MOST_WHITES] = [8, 43];
const SOFTEST = 0.15;
const TAP_MS = 300;
const FOCUS_STEPS = new Map([
  ["ArrowLeft", -1],
  ["ArrowRight", 1],
]);

/** @param {number} pitch */
export const noteName = (pitch) => `${NAMES[pitch % 12]}${Math.floor(pitch / 12) - 1}`;

/** The on-screen piano: as many keys as fit, around the octave that the computer's keys play. */
export class Piano {
  element = h("div", { class: "piano", role: "toolbar", "aria-label": "Piano. Enter plays a key" });
  #instrument;
  /** @type {Map<Element, number>} */
  #pitches = new Map();
  /** @type {Set<number>} */
  #pointers = new Set();
  #home = 0;
  #drawnRange = "";

  /** @param {import("./instrument.js").Instrument} instrument */
  constructor(instrument) {
    const { element } = this;
    this.#instrument = instrument;
    instrument.on("change", () => this.#light());
    new ResizeObserver(() => this.show(this.#home)).observe(element);
    element.onpointerdown = (event) => {
      if (event.button) return;
      element.setPointerCapture(event.pointerId);
      this.#pointers.add(event.pointerId);
      this.#touch(event);
    };
    element.onpointermove = (event) => this.#touch(event);
    element.onpointerup = element.onpointercancel = (event) => this.#lift(event);
    element.onlostpointercapture = (event) => this.#lift(event);
    element.oncontextmenu = (event) => event.preventDefault();
    element.onkeydown = (event) => this.#keyDown(event);
    element.onclick = (event) => this.#tap(event);
  }

  /** @param {number} home The C that the computer's keys start from. */
  show(home) {
    const fitting = Math.floor(this.element.clientWidth / WHITE_KEY_PIXELS);
    const wanted = clamp(fitting, FEWEST_WHITES, MOST_WHITES);
    this.#home = home;
    if (this.#drawnRange === `${home}/${wanted}`) return;
    this.#drawnRange = `${home}/${wanted}`;
    const focused = this.element.contains(document.activeElement);
    this.#pitches.clear();
    let whites = 0;
    const lowest = Math.max(home - 12 * Math.floor((wanted - 8) / 14 + 0.25), 0);
    for (let pitch = lowest; pitch <= 127 && whites < wanted; pitch++) {
      const key = this.#key(pitch);
      key.style.setProperty("--place", String(whites));
      if (key.classList.contains("white")) whites++;
      this.#pitches.set(key, pitch);
    }
    this.element.style.setProperty("--whites", String(whites));
    this.element.replaceChildren(...this.#pitches.keys());
    if (focused) this.#focus(home);
    this.#light();
  }

  /** @param {number} pitch */
  #key(pitch) {
    const name = noteName(pitch);
    return h(
      "div",
      {
        class: name.includes("♯") ? "key black" : "key white",
        role: "button",
        tabindex: pitch === this.#home ? 0 : -1,
        "aria-label": name.replace("♯", " sharp "),
        "data-letter": LETTERS[pitch - this.#home] ?? null,
      },
      pitch % 12 === 0 && name,
    );
  }

  #light() {
    for (const [key, pitch] of this.#pitches) {
      key.classList.toggle("down", this.#instrument.holds(pitch));
    }
  }

  /** @param {PointerEvent} event */
  #touch({ pointerId, clientX, clientY }) {
    if (!this.#pointers.has(pointerId)) return;
    const key = document.elementFromPoint(clientX, clientY);
    const pitch = key ? this.#pitches.get(key) : undefined;
    if (!key || pitch === undefined) return this.#instrument.release(pointerId);
    const { top, height } = key.getBoundingClientRect();
    const velocity = Math.min(SOFTEST + Math.max(clientY - top, 0) / height, 1);
    this.#instrument.press(pointerId, pitch, velocity);
  }

  /** @param {PointerEvent} event */
  #lift({ pointerId }) {
    this.#pointers.delete(pointerId);
    this.#instrument.release(pointerId);
  }

  /** @param {KeyboardEvent} event */
  #keyDown(event) {
    const pitch = this.#pitches.get(/** @type {Element} */ (event.target));
    const step = FOCUS_STEPS.get(event.key);
    if (pitch === undefined || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) this.#focus(pitch + step);
    else if (!event.repeat) this.#instrument.press(event.code, pitch, PLAIN_VELOCITY);
  }

  /**
   * A screen reader clicks without a pointer.
   * @param {MouseEvent} event
   */
  #tap({ target, detail }) {
    const pitch = this.#pitches.get(/** @type {Element} */ (target));
    if (detail || pitch === undefined) return;
    this.#instrument.press(`tap ${pitch}`, pitch, PLAIN_VELOCITY);
    setTimeout(() => this.#instrument.release(`tap ${pitch}`), TAP_MS);
  }

  /** @param {number} wanted */
  #focus(wanted) {
    if (![...this.#pitches.values()].includes(wanted)) return;
    for (const [key, pitch] of this.#pitches) {
      key.setAttribute("tabindex", pitch === wanted ? "0" : "-1");
      if (pitch === wanted) /** @type {HTMLElement} */ (key).focus();
    }
  }
}
