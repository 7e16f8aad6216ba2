// The Surfaces tab's list of OSC addresses.

import { h, setText } from "../core/dom.js";
import { keyOf, rig } from "../core/rig.js";
import { stepped } from "../core/tabs.js";
import { oscAddress, section } from "./parts.js";

/** @import {Binding} from "../core/types.js" */

const MOST_ROWS = 200;

/** @param {Binding} binding */
function describe({ source, channel }) {
  return channel === null ? source : `${source} ch ${channel + 1}`;
}

/** Every parameter's address and bindings. The list is one tab stop, and follows the arrows. */
export class Addresses {
  #search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search addresses and bindings",
    oninput: () => this.draw(),
  });
  #list = h("div", { class: "sf-addresses", onkeydown: (event) => this.#step(event) });
  #more = h("p", { class: "sf-hint", role: "status" });
  /** @type {Map<string, HTMLButtonElement>} */
  #rows = new Map();
  element = section("Addresses", [this.#search], this.#list, this.#more);

  constructor() {
    rig.on("selection", () => this.#mark());
  }

  draw() {
    const words = this.#search.value.toLowerCase().split(/\s+/);
    const found = rig.slots
      .flatMap(({ name, parameters }) =>
        parameters.map((parameter) => ({
          address: { slot: name, param: parameter.id },
          title: parameter.title,
          path: oscAddress(name, parameter),
          bound: parameter.bindings.map(describe).join(", "),
        })),
      )
      .filter(({ title, path, bound }) => {
        const text = `${title} ${path} ${bound}`.toLowerCase();
        return words.every((word) => text.includes(word));
      });
    const focused = [...this.#rows].find(([, row]) => row.matches(":focus"))?.[0];
    this.#rows.clear();
    for (const { address, title, path, bound } of found.slice(0, MOST_ROWS)) {
      const attributes = { title, onclick: () => rig.select(address) };
      const row = h("button", attributes, h("code", {}, path), bound && h("small", {}, bound));
      this.#rows.set(keyOf(address), row);
    }
    this.#list.replaceChildren(...this.#rows.values());
    const more = found.length - this.#rows.size;
    const rest = more ? `${more} more. Search to find them.` : "";
    setText(this.#more, found.length ? rest : "Nothing matches.");
    this.#mark();
    this.#rows.get(focused ?? "")?.focus();
  }

  #mark() {
    const rows = [...this.#rows.values()];
    const current = rig.selection && this.#rows.get(keyOf(rig.selection));
    for (const row of rows) {
      row.ariaCurrent = String(row === current);
      row.tabIndex = row === (current ?? rows[0]) ? 0 : -1;
    }
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    const rows = [...this.#rows.values()];
    const from = rows.indexOf(/** @type {HTMLButtonElement} */ (event.target));
    const to = stepped(event.key, from, rows.length);
    if (to === undefined) return;
    event.preventDefault();
    rows[to].focus();
    rows[to].click();
  }
}
