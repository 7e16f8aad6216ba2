// The bubble that shows a control's value while it moves.

import { clamp } from "../core/clamp.js";
import { h, setText } from "../core/dom.js";

const MARGIN_PIXELS = 80;

/** Shows a value above its control, where no finger covers it. */
export class Bubble {
  fine = false;
  #value = h("b");
  #note = h("span");
  #element = h("div", { class: "control-bubble", "aria-hidden": "true" }, this.#value, this.#note);
  #hint;

  /**
   * @param {Element} control
   * @param {string} hint
   */
  constructor(control, hint) {
    const { left, width, top } = control.getBoundingClientRect();
    const middle = clamp(left + width / 2, MARGIN_PIXELS, innerWidth - MARGIN_PIXELS);
    this.#hint = hint;
    this.#element.style.left = `${middle}px`;
    this.#element.style.top = `${Math.max(top, MARGIN_PIXELS)}px`;
    document.body.append(this.#element);
  }

  /** @param {string} text */
  show(text) {
    setText(this.#value, text);
    setText(this.#note, this.fine ? "Fine" : this.#hint);
  }

  remove() {
    this.#element.remove();
  }
}
