// The control for a read-only parameter.

import { h, setText } from "../core/dom.js";
import { Control, setAttribute } from "./control.js";

/** @import {Parameter} from "../core/types.js" */

/** A value that only the plug-in sets. */
export class Meter extends Control {
  #readout = h("span", { class: "control-value", "aria-hidden": "true" });

  /**
   * @param {string} slot
   * @param {Parameter} parameter
   */
  constructor(slot, parameter) {
    super(slot, parameter, h("div", { role: "meter", "aria-valuemin": 0, "aria-valuemax": 1 }));
    this.append(this.#readout);
  }

  paint() {
    super.paint();
    const value = this.value.toFixed(3);
    this.input.style.setProperty("--value", value);
    setAttribute(this.input, "aria-valuenow", value);
    setAttribute(this.input, "aria-valuetext", this.text);
    setText(this.#readout, this.text);
  }
}

customElements.define("pw-readout", Meter);
