// The Surfaces tab's section for the selected parameter.

import { h, iconButton, setText } from "../core/dom.js";
import { CLOSE } from "../core/icons.js";
import { keyOf, rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { badge, copyable, oscAddress, section } from "./parts.js";

/** @import {Address, Binding} from "../core/types.js" */

const CHANNELS = 16;
const CONTROLS = "button, select, input";

/** The selected parameter's address, its bindings, and Learn. */
export class Selected {
  /** @type {Address | null} The parameter that waits for a control, on any page. */
  #learning = null;
  #shown = "";
  #learn = h("button", { class: "sf-learn edits", onclick: () => this.#toggleLearn() });
  #waiting = h("p", { class: "sf-waiting", role: "status" });
  #title = h("h3");
  #address = h("code");
  #bindings = h("ul", { class: "sf-bindings", "aria-label": "Bindings" });
  #hint = h("p", { class: "sf-hint" });
  #details = h("div", {}, this.#title, copyable("Copy the address", this.#address), this.#bindings);
  element = section("Parameter", [this.#learn], this.#waiting, this.#details, this.#hint);

  constructor() {
    for (const event of ["structure", "selection", "bindings"]) rig.on(event, () => this.#draw());
    server.on("learn.changed", (change) => this.#wait(change.slot === null ? null : change));
    server.on("close", () => this.#wait(null));
    this.element.addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && this.#learning && server.mayEdit) this.#toggleLearn();
    });
    this.#draw();
  }

  /** @param {Address | null} address */
  #wait(address) {
    this.#learning = address;
    this.#draw();
  }

  #toggleLearn() {
    if (this.#learning) server.ask("learn.stop");
    else if (rig.selection) {
      server.ask("learn.start", { slot: rig.selection.slot, param: rig.selection.param });
    }
  }

  #draw() {
    const address = rig.selection;
    const parameter = address && rig.parameter(address);
    const awaited = this.#learning && rig.parameter(this.#learning);
    setText(this.#learn, this.#learning ? "Cancel" : "Learn");
    this.#learn.classList.toggle("sf-armed", Boolean(this.#learning));
    this.#learn.disabled =
      !this.#learning && (!parameter || parameter.flags.includes("is_read_only"));
    setText(this.#waiting, awaited ? `Move an OSC or MIDI control for ${awaited.title}…` : "");
    this.#details.hidden = !parameter;
    this.#hint.hidden = Boolean(
      parameter?.bindings.length || this.#learning || (parameter && server.viewOnly),
    );
    if (!address || !parameter) {
      setText(this.#hint, "Touch a control in the rack, or pick an address from the list.");
      return;
    }
    const advice = "Send 0 to 1 to this address, or press Learn and move any control.";
    setText(this.#hint, this.#learn.disabled ? "It is read-only: surfaces can show it." : advice);
    this.#title.replaceChildren(parameter.title, h("small", {}, address.slot));
    setText(this.#address, oscAddress(address.slot, parameter));
    this.#drawBindings(address, parameter.bindings);
    for (const control of this.#bindings.querySelectorAll(CONTROLS)) {
      control.toggleAttribute("disabled", server.viewOnly);
    }
  }

  /**
   * @param {Address} address
   * @param {Binding[]} bindings
   */
  #drawBindings({ slot, param }, bindings) {
    const shown = JSON.stringify([keyOf({ slot, param }), bindings]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    const controls = () => [...this.#bindings.querySelectorAll(CONTROLS)];
    const focused = controls().findIndex((control) => control.matches(":focus"));
    /** @type {(Binding | null)[]} With the changes that the server has yet to confirm. */
    const edited = [...bindings];
    const rows = bindings.map((binding, index) =>
      row(binding, (changes) => {
        edited[index] = changes && { ...binding, ...edited[index], ...changes };
        server.ask("bindings.set", { slot, param, bindings: edited.filter(Boolean) });
      }),
    );
    this.#bindings.replaceChildren(...rows);
    if (focused >= 0) /** @type {HTMLElement} */ (controls()[focused] ?? this.#learn).focus();
  }
}

/**
 * @param {Binding} binding
 * @param {(changes: Partial<Binding> | null) => void} change Null removes it.
 */
function row({ kind, source, channel, soft }, change) {
  const item = h("li", {}, badge(kind), h("code", {}, source));
  if (kind === "midi") {
    const names = Array.from({ length: CHANNELS }, (_, index) => `Ch ${index + 1}`);
    const menu = h("select", { "aria-label": `Channel of ${source}` });
    menu.append(...["Any ch", ...names].map((name) => new Option(name)));
    menu.selectedIndex = channel === null ? 0 : channel + 1;
    menu.onchange = () => change({ channel: menu.selectedIndex ? menu.selectedIndex - 1 : null });
    const label = `Soft take-over for ${source}`;
    const box = h("input", { type: "checkbox", checked: soft, "aria-label": label });
    box.onchange = () => change({ soft: box.checked });
    const title = "The knob takes over only once it has passed the parameter's value";
    item.append(menu, h("label", { title }, box, "Soft"));
  }
  item.append(iconButton(`Remove ${source}`, CLOSE, () => change(null)));
  return item;
}
