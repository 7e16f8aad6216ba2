// The panel of controls on a slot's card.

import { arrange, h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Control, setAttribute } from "./control.js";
import { Menu, Switch } from "./discrete.js";
import { Meter } from "./meter.js";
import { SECTION_SIZE, sectionsOf } from "./sections.js";
import { Fader, Knob } from "./slider.js";

/** @import {Cell, Section} from "./sections.js" */

const CLASSES = { knob: Knob, fader: Fader, switch: Switch, menu: Menu, meter: Meter };

/** @param {Event} event From a group that the browser begins or ceases to skip. */
function markSkipped(event) {
  const { target, skipped } = /** @type {ContentVisibilityAutoStateChangeEvent} */ (event);
  const group = /** @type {Element} */ (target);
  setAttribute(group, "data-skipped", skipped);
  for (const control of group.querySelectorAll(".control")) {
    if (control instanceof Control) control.repaint();
  }
}

/** One slot's controls, in a section for each parameter group. */
export class Panel extends HTMLElement {
  /** How many controls the search has left. The name `matches` belongs to every element. */
  matchCount = 0;
  #slot = "";
  #search = "";
  /** @type {Map<string, HTMLElement>} All that has been drawn, which a search only takes out. */
  #parts = new Map();
  /** @type {Map<number, Control>} */
  #controls = new Map();
  /** @type {Control | undefined} */
  #selected;
  /** @type {(() => void)[]} */
  #stops = [];

  constructor() {
    super();
    for (const type of ["pointerdown", "click", "focusin"]) {
      this.addEventListener(type, (event) => this.#select(event));
    }
    this.addEventListener("contentvisibilityautostatechange", markSkipped, { capture: true });
  }

  connectedCallback() {
    this.#stops = [
      rig.on("selection", () => this.#markSelection()),
      server.on("close", () => this.show(this.#slot, this.#search)),
    ];
    this.#markSelection();
  }

  disconnectedCallback() {
    for (const stop of this.#stops) stop();
  }

  /**
   * @param {string} slotName
   * @param {string} search
   */
  show(slotName, search = "") {
    if (slotName !== this.#slot) {
      this.#controls.clear();
      this.#parts.clear();
    }
    this.#slot = slotName;
    this.#search = search;
    const slot = rig.slots.find(({ name }) => name === slotName);
    const sections = slot ? sectionsOf(slot, search) : [];
    const enabled = slot?.status === "running" && server.mayEdit;
    this.matchCount = sections.reduce((count, { cells }) => count + cells.length, 0);
    setAttribute(this, "data-large", this.matchCount > SECTION_SIZE);
    arrange(
      this,
      sections.map((section) => this.#section(section, enabled)),
    );
    this.#markSelection();
  }

  /**
   * @param {string} key
   * @param {string} className
   */
  #part(key, className) {
    const part = this.#parts.get(`${className}/${key}`) ?? h("div", { class: className });
    this.#parts.set(`${className}/${key}`, part);
    return part;
  }

  /**
   * @param {Section} section
   * @param {boolean} enabled
   */
  #section({ key, name, cells }, enabled) {
    /** @type {Map<HTMLElement, Control[]>} Each item of the row, and the faders in it. */
    const items = new Map();
    let bankKey = null;
    for (const cell of cells) {
      const control = this.#control(cell, enabled);
      bankKey = cell.kind === "fader" ? (bankKey ?? String(cell.parameter.id)) : null;
      const bank = bankKey ? this.#part(bankKey, "fader-bank") : null;
      items.set(bank ?? control, bank ? [...(items.get(bank) ?? []), control] : []);
    }
    for (const [bank, faders] of items) {
      if (!faders.length) continue;
      bank.style.setProperty("--faders", String(faders.length));
      arrange(bank, faders);
    }
    const [group, heading, row] = ["", "-name", "-row"].map((suffix) =>
      this.#part(key, `control-group${suffix}`),
    );
    setText(heading, name);
    setAttribute(group, "role", name ? "group" : null);
    setAttribute(group, "aria-label", name || null);
    group.style.setProperty("--cells", String(cells.length));
    arrange(row, [...items.keys()]);
    arrange(group, name ? [heading, row] : [row]);
    return group;
  }

  /**
   * @param {Cell} cell
   * @param {boolean} enabled
   */
  #control({ parameter, kind, label }, enabled) {
    const known = this.#controls.get(parameter.id);
    const control =
      known?.constructor === CLASSES[kind] ? known : new CLASSES[kind](this.#slot, parameter);
    this.#controls.set(parameter.id, control);
    control.update(parameter, label, enabled);
    return control;
  }

  /** @param {Event} event */
  #select(event) {
    // A finger may only be scrolling. If it is not, a focus or a click follows.
    if (event.type === "pointerdown" && /** @type {PointerEvent} */ (event).pointerType === "touch")
      return;
    const control = /** @type {Element} */ (event.target).closest(".control");
    if (control instanceof Control && !(control instanceof Meter)) rig.select(control.address);
  }

  #markSelection() {
    const { selection } = rig;
    const control =
      selection?.slot === this.#slot ? this.#controls.get(selection.param) : undefined;
    if (control === this.#selected) return;
    this.#selected?.removeAttribute("data-selected");
    control?.setAttribute("data-selected", "true");
    this.#selected = control;
  }
}

customElements.define("pw-panel", Panel);
