// The dialog that picks a plug-in.

import { openDialog } from "../core/dialog.js";
import { h, setText } from "../core/dom.js";
import { server } from "../core/server.js";
import { stepped } from "../core/tabs.js";
import { showLoading } from "./loading.js";
import { CATEGORIES, categoryOf } from "./plugin-categories.js";

/** @typedef {{name: string, class_id: string, kind: string, vendor: string, categories: string[]}} Plugin */
/** @typedef {{option: HTMLElement, name: string, maker: string, category: string, words: string}} Entry */

const ALL = "All";
const UNUSABLE = "Cannot be used";
/** @type {Record<string, string>} */
const FORMATS = { vst3: "VST3", lv2: "LV2", python: "Python" };
const { compare } = new Intl.Collator(undefined, { numeric: true });

/**
 * Lets the user search the installed plug-ins, and has the server load the one picked.
 * @param {string} title
 * @param {"slot.add" | "slot.replace"} method
 * @param {object} params
 * @returns {Promise<any>} The server's answer, if something was loaded.
 */
export async function pickAndLoad(title, method, params) {
  const plugin = await pick(title);
  if (!plugin) return;
  return showLoading(plugin.name, server.ask(method, { ...params, plugin: specOf(plugin) }));
}

/**
 * @param {string} title
 * @returns {Promise<string | null>} What the server calls the one picked.
 */
export async function pickPlugin(title) {
  const plugin = await pick(title);
  return plugin && specOf(plugin);
}

/**
 * @param {string} title
 * @returns {Promise<Plugin | null>}
 */
function pick(title) {
  return new Promise((resolve) => new Picker(title, resolve).load());
}

/** @param {Plugin} plugin */
function specOf({ kind, class_id }) {
  return kind === "lv2" ? `lv2:${class_id}` : class_id;
}

/** The plug-ins to choose from: categories at the side, and a searchable list by maker. */
class Picker {
  #search = h("input", {
    role: "combobox",
    placeholder: "Name, maker, category or format",
    autocomplete: "off",
    "aria-label": "Search plug-ins",
    "aria-controls": "plugin-list",
    "aria-expanded": "true",
    oninput: () => this.#filter(),
    onkeydown: (event) => this.#key(event),
  });
  #categories = h("div", { class: "categories", role: "group", "aria-label": "Categories" });
  #list = h("div", { id: "plugin-list", role: "listbox", "aria-label": "Plug-ins" });
  #status = h("p", { role: "status" }, "Looking for plug-ins…");
  /** @type {Map<string, HTMLElement>} */
  #buttons = new Map();
  #category = ALL;
  /** @type {Entry[]} */
  #all = [];
  /** @type {Entry[]} */
  #shown = [];
  /** @type {Entry | undefined} */
  #active;
  /** @type {Plugin | null} */
  #picked = null;
  #dialog;

  /**
   * @param {string} title
   * @param {(plugin: Plugin | null) => void} done
   */
  constructor(title, done) {
    const found = h("div", { class: "found" }, this.#status, this.#list);
    this.#dialog = openDialog(title, this.#search, this.#categories, found);
    this.#dialog.classList.add("picker");
    this.#dialog.onclose = () => done(this.#picked);
  }

  async load() {
    /** @type {{plugins: Plugin[], failures: Record<string, string>} | undefined} */
    const found = await server.ask("plugins.list");
    if (!found) return this.#dialog.close();
    const usable = found.plugins.map((plugin) => this.#entry(plugin));
    usable.sort((a, b) => compare(a.maker, b.maker) || compare(a.name, b.name));
    this.#all = [...usable, ...Object.entries(found.failures).map(failureEntry)];
    for (const [index, { option }] of this.#all.entries()) option.id = `plugin-${index}`;
    const present = new Set([ALL, ...this.#all.map(({ category }) => category)]);
    for (const category of [ALL, ...CATEGORIES, UNUSABLE].filter((each) => present.has(each))) {
      const onclick = () => {
        this.#category = category;
        this.#filter();
      };
      this.#buttons.set(category, h("button", { class: "quiet", onclick }, category, h("small")));
    }
    this.#categories.append(...this.#buttons.values());
    this.#filter();
  }

  /**
   * @param {Plugin} plugin
   * @returns {Entry}
   */
  #entry(plugin) {
    const { name, kind, vendor, categories } = plugin;
    const category = categoryOf(categories);
    // LSP, for one, adds the format to its name.
    const maker = vendor.replace(/ (LV2|VST3?)$/, "") || "Unknown maker";
    const onclick = () => {
      this.#picked = plugin;
      this.#dialog.close();
    };
    const option = h(
      "div",
      { role: "option", "aria-selected": "false", onclick },
      h("b", {}, name),
      h("small", {}, category),
      h("span", { class: "tag" }, FORMATS[kind] ?? kind),
    );
    const words = [name, maker, category, ...categories, kind].join(" ").toLowerCase();
    return { option, name: name.toLowerCase(), maker, category, words };
  }

  #filter() {
    if (!this.#all.length) return;
    const typed = this.#search.value.trim().toLowerCase();
    const terms = typed.split(/\s+/);
    const matching = this.#all.filter(({ words }) => terms.every((term) => words.includes(term)));
    /** @param {string} category */
    const within = (category) => matching.filter((each) => [ALL, each.category].includes(category));
    for (const [category, button] of this.#buttons) {
      button.ariaPressed = String(category === this.#category);
      setText(button.children[0], `${within(category).length}`);
    }
    this.#shown = within(this.#category);
    this.#list.replaceChildren(...groupsByMaker(this.#shown));
    this.#list.scrollTop = 0;
    const none = matching.length
      ? `Nothing in ${this.#category} matches.`
      : "No installed plug-in matches.";
    setText(this.#status, this.#shown.length ? "" : none);
    this.#activate(
      this.#shown.find(({ name }) => typed && name === typed) ??
        this.#shown.find(({ name }) => terms.every((term) => ` ${name}`.includes(` ${term}`))) ??
        this.#shown.find(({ name }) => terms.every((term) => name.includes(term))) ??
        this.#shown.at(0),
    );
  }

  /** @param {Entry | undefined} entry */
  #activate(entry) {
    this.#active?.option.setAttribute("aria-selected", "false");
    this.#active = entry;
    entry?.option.setAttribute("aria-selected", "true");
    this.#search.setAttribute("aria-activedescendant", entry?.option.id ?? "");
    entry?.option.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const index = this.#active ? this.#shown.indexOf(this.#active) : 0;
    if (event.key === "Enter") this.#active?.option.click();
    else if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    else this.#activate(this.#shown.at(stepped(event.key, index, this.#shown.length) || 0));
    event.preventDefault();
  }
}

/**
 * @param {[string, string]} failure Its place and its reason.
 * @returns {Entry}
 */
function failureEntry([place, reason]) {
  const states = { "aria-selected": "false", "aria-disabled": "true" };
  const option = h("div", { role: "option", ...states }, h("b", {}, place), h("small", {}, reason));
  const words = `${place} ${reason}`.toLowerCase();
  return { option, name: "", maker: UNUSABLE, category: UNUSABLE, words };
}

/** @param {Entry[]} entries */
function groupsByMaker(entries) {
  /** @type {Map<string, HTMLElement>} */
  const groups = new Map();
  for (const { maker, option } of entries) {
    const group =
      groups.get(maker) ??
      h("div", { role: "group", "aria-label": maker }, h("p", { "aria-hidden": "true" }, maker));
    groups.set(maker, group);
    group.append(option);
  }
  return groups.values();
}
