// The track list beside the rack.

import { arrange, h, icon, setText } from "../core/dom.js";
import { PLUS } from "../core/icons.js";
import { rig } from "../core/rig.js";
import { chooseTab, roveOnArrows } from "../core/tabs.js";
import { openNewTrack } from "./tracks.js";

/** @import {Track} from "../core/types.js" */

/** The list of tracks. */
export class Rail {
  element = h("div", { class: "rail" });
  #list = h("div", { role: "tablist", "aria-label": "Tracks" });
  /** @type {Map<string, HTMLElement>} */
  #tabs = new Map();
  #choose;

  /** @param {(name: string) => void} choose */
  constructor(choose) {
    this.#choose = choose;
    const add = h(
      "button",
      { class: "quiet edits", "aria-label": "Add track", onclick: () => openNewTrack(choose) },
      icon(PLUS),
      h("span", { class: "roomy" }, "Add track"),
    );
    roveOnArrows(this.#list);
    this.element.append(this.#list, add);
  }

  /** @param {string | undefined} chosen */
  update(chosen) {
    const tracks = rig.state?.tracks ?? [];
    this.#tabs = new Map(tracks.map((track) => [track.name, this.#tab(track)]));
    this.#list.hidden = !tracks.length;
    arrange(this.#list, [...this.#tabs.values()]);
    const tab = this.#tabs.get(chosen ?? "");
    if (tab?.ariaSelected !== "true") tab?.scrollIntoView({ block: "nearest", inline: "nearest" });
    chooseTab(this.#tabs.values(), tab);
  }

  /** @param {Track} track */
  #tab({ name, slots }) {
    const onclick = () => this.#choose(name);
    const attributes = { role: "tab", "aria-controls": "track-pane", "data-track": name, onclick };
    const tab =
      this.#tabs.get(name) ??
      h("button", attributes, h("b", {}, name), h("small", { "aria-hidden": "true" }));
    const broken = slots.find(({ status }) => status !== "running");
    const chain = slots.map((slot) => slot.name).join(" › ") || "empty";
    const summary = broken ? `${broken.name}: ${broken.status}` : chain;
    tab.title = summary;
    tab.classList.toggle("broken", Boolean(broken));
    setText(tab.children[1], summary);
    return tab;
  }
}
