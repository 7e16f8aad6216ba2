// The dialog that picks a plug-in.

import { openDialog } from "../core/dialog.js";
import { h, setText } from "../core/dom.js";
import { server } from "../core/server.js";
import { stepped } from "../core/tabs.js";

/** @typedef {{name: string, class_id: string, kind: string, vendor: string, categories: string[]}} Plugin */

/**
 * Lets the user search the installed plug-ins.
 * @param {string} title
 * @returns {Promise<string | null>} The class ID of the one picked.
 */
export function pickPlugin(title) {
  return new Promise((resolve) => new Picker(title, resolve).load());
}

/** The searchable list of plug-ins to choose from. */
class Picker {
  #search = h("input", {
    role: "combobox",
    placeholder: "Name, maker or category",
    autocomplete: "off",
    "aria-label": "Search plug-ins",
    "aria-controls": "plugin-list",
    "aria-expanded": "true",
    oninput: () => this.#filter(),
    onkeydown: (event) => this.#key(event),
  });
  #list = h("div", { id: "plugin-list", role: "listbox", "aria-label": "Plug-ins" });
  #status = h("p", { role: "status" }, "Looking for plug-ins…");
  /** @type {{option: HTMLElement, words: string}[]} */
  #all = [];
  /** @type {HTMLElement[]} */
  #shown = [];
  #active = 0;
  #dialog;

  /**
   * @param {string} title
   * @param {(classId: string | null) => void} done
   */
  constructor(title, done) {
    this.#dialog = openDialog(title, this.#search, this.#status, this.#list);
    this.#dialog.classList.add("picker");
    this.#dialog.onclose = () => done(this.#dialog.returnValue || null);
  }

  async load() {
    /** @type {{plugins: Plugin[], failures: Record<string, string>} | undefined} */
    const found = await server.ask("plugins.list");
    if (!found) return this.#dialog.close();
    const plugins = found.plugins.sort((a, b) => a.name.localeCompare(b.name));
    this.#all = plugins.map((plugin, index) => this.#entry(plugin, index));
    this.#filter();
    const failures = Object.entries(found.failures).map((pair) => h("p", {}, pair.join(": ")));
    const summary = h("summary", {}, `${failures.length} could not be scanned`);
    if (failures.length) this.#list.after(h("details", {}, summary, ...failures));
  }

  /**
   * @param {Plugin} plugin
   * @param {number} index
   */
  #entry({ name, class_id, kind, vendor, categories }, index) {
    const about = [vendor, ...categories].filter(Boolean).join(" · ");
    const option = h(
      "div",
      { id: `plugin-${index}`, role: "option", onclick: () => this.#dialog.close(class_id) },
      h("b", {}, name),
      h("small", {}, about),
      h("span", { class: "tag" }, kind === "vst3" ? "VST3" : "Python"),
    );
    return { option, words: `${name} ${about} ${kind}`.toLowerCase() };
  }

  #filter() {
    if (!this.#all.length) return;
    const terms = this.#search.value.toLowerCase().split(/\s+/);
    const matching = this.#all.filter(({ words }) => terms.every((term) => words.includes(term)));
    this.#shown = matching.map(({ option }) => option);
    this.#list.replaceChildren(...this.#shown);
    setText(this.#status, matching.length ? "" : "No installed plug-in matches.");
    this.#activate(0);
  }

  /** @param {number} index */
  #activate(index) {
    const active = this.#shown.at(index);
    this.#active = index;
    for (const option of this.#shown) option.ariaSelected = String(option === active);
    this.#search.setAttribute("aria-activedescendant", active?.id ?? "");
    active?.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.key === "Enter") this.#shown.at(this.#active)?.click();
    else if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    else this.#activate(stepped(event.key, this.#active, this.#shown.length) || 0);
    event.preventDefault();
  }
}
