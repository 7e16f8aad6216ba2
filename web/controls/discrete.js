// Switches and menus, for stepped parameters.

import { h, setText } from "../core/dom.js";
import { Control, setAttribute } from "./control.js";
import { stepOf } from "./scale.js";
import { withUnits } from "./text.js";

/** @import {Parameter} from "../core/types.js" */

/** The control for a parameter with two steps. */
export class Switch extends Control {
  #readout = h("span", { class: "control-value", "aria-hidden": "true" });

  /**
   * @param {string} slot
   * @param {Parameter} parameter
   */
  constructor(slot, parameter) {
    super(slot, parameter, h("button", { type: "button", role: "switch" }));
    this.append(this.#readout);
    this.input.onclick = ({ timeStamp }) => this.hand.set({ value: 1 - this.#step }, timeStamp);
  }

  get #step() {
    return stepOf(this.parameter, this.value);
  }

  describe() {
    this.input.toggleAttribute("disabled", !this.enabled);
  }

  paint() {
    super.paint();
    const { labels, text } = this.parameter;
    setAttribute(this.input, "aria-checked", String(this.#step === 1));
    setText(this.#readout, withUnits(this.parameter, labels[this.#step] ?? text));
  }
}

/** The control for a parameter whose steps have names. */
export class Menu extends Control {
  #select;
  #labels = "";
  #step = -1;

  /**
   * @param {string} slot
   * @param {Parameter} parameter
   */
  constructor(slot, parameter) {
    const select = h("select");
    super(slot, parameter, select);
    this.#select = select;
    select.onchange = ({ timeStamp }) => {
      this.#step = select.selectedIndex;
      this.hand.set({ value: this.#step / (this.parameter.step_count || 1) }, timeStamp);
    };
  }

  describe() {
    const labels = this.parameter.labels.map((label) => withUnits(this.parameter, label));
    this.#select.disabled = !this.enabled;
    if (labels.join("\n") === this.#labels) return;
    this.#labels = labels.join("\n");
    this.#select.replaceChildren(...labels.map((label) => h("option", {}, label)));
    this.#step = -1;
  }

  paint() {
    super.paint();
    const step = stepOf(this.parameter, this.value);
    // Setting it needlessly would move the highlight of an open menu.
    if (step !== this.#step) this.#select.selectedIndex = this.#step = step;
  }
}

customElements.define("pw-switch", Switch);
customElements.define("pw-menu", Menu);
