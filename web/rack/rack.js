// The rack: the rig's tracks with their slots.

import { arrange, h, icon, isTextField, setText } from "../core/dom.js";
import { PLUS, SEARCH } from "../core/icons.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Card } from "./card.js";
import { loadingLines } from "./loading.js";
import { pickAndLoad } from "./picker.js";
import { Rail } from "./rail.js";
import { enableReordering } from "./reorder.js";
import { describeRoute, openRouting, trackMenu } from "./tracks.js";

/** The tracks, and either the chosen one's chain or whatever a search finds in all of them. */
class Rack extends HTMLElement {
  #chosen = "";
  /** @type {Map<string, Card>} */
  #cards = new Map();
  #rail = new Rail((name) => this.#choose(name));
  #title = h("h2");
  #route = h("button", {
    class: "quiet route",
    title: "Routing",
    onclick: () => this.#track && openRouting(this.#track),
  });
  #menu = trackMenu(() => this.#track);
  #search = h("input", {
    type: "search",
    placeholder: "Find a parameter",
    "aria-label": "Find a parameter",
    oninput: () => this.#draw(),
  });
  #add = h(
    "button",
    { class: "edits", "aria-label": "Add plug-in", onclick: () => this.#addPlugin() },
    icon(PLUS),
    h("span", { class: "roomy" }, "Add plug-in"),
  );
  #chain = h("div", { class: "chain" });
  #empty = h("p", { class: "rack-empty", role: "status" });
  #scroller = h("div", { class: "chain-scroller" }, this.#chain, this.#empty);

  connectedCallback() {
    const finder = h("label", { class: "finder" }, icon(SEARCH), this.#search);
    const bar = h("div", { class: "rack-bar" }, this.#title, this.#route, finder, this.#add);
    this.#menu.classList.add("edits");
    bar.append(this.#menu);
    const pane = { id: "track-pane", role: "tabpanel", "aria-label": "Chain" };
    this.append(this.#rail.element, h("div", pane, bar, this.#scroller, loadingLines));
    enableReordering(this.#scroller);
    rig.on("structure", () => this.#draw());
    rig.on("selection", () => this.#reveal());
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || isTextField(event.target)) return;
      event.preventDefault();
      this.#search.focus();
    });
  }

  /** The first one stands in while the chosen track is not in the rig. */
  get #track() {
    const tracks = rig.state?.tracks ?? [];
    return tracks.find(({ name }) => name === this.#chosen) ?? tracks.at(0);
  }

  /** @param {string} name */
  #choose(name) {
    this.#chosen = name;
    this.#search.value = "";
    this.#draw();
    this.#scroller.scrollTop = 0;
  }

  #reveal() {
    const card = this.#cards.get(rig.selection?.slot ?? "");
    if (card?.element.hidden) this.#choose(card.trackName);
  }

  async #addPlugin() {
    const track = this.#track?.name;
    const added = await pickAndLoad(`Add a plug-in to ${track}`, "slot.add", { track });
    if (!added) return;
    this.#choose(track ?? "");
    const stop = rig.on("structure", () => arrive());
    const arrive = () => {
      const card = this.#cards.get(added.name);
      card?.element.scrollIntoView({ block: "nearest" });
      if (card) stop();
    };
    arrive();
  }

  #draw() {
    const chosen = this.#track;
    const filter = this.#search.value.trim();
    const cards = new Map();
    this.#chosen ||= chosen?.name ?? "";
    for (const track of rig.state?.tracks ?? []) {
      for (const slot of track.slots) {
        const card = this.#cards.get(slot.name) ?? new Card(slot, track);
        cards.set(slot.name, card);
        card.update(slot, track, filter, track === chosen);
      }
    }
    for (const [name, card] of this.#cards) if (!cards.has(name)) card.dispose();
    this.#cards = cards;
    const elements = [...this.#cards.values()].map((card) => card.element);
    arrange(this.#chain, elements);
    this.#rail.update(chosen?.name);
    this.classList.toggle("searching", Boolean(filter));
    this.#route.hidden = this.#menu.hidden = this.#add.hidden = !chosen;
    this.#route.disabled = server.viewOnly;
    setText(this.#title, filter ? "All tracks" : (chosen?.name ?? "No tracks"));
    setText(this.#route, chosen ? describeRoute(chosen) : "");
    setText(this.#empty, elements.some(({ hidden }) => !hidden) ? "" : this.#whyEmpty(filter));
  }

  /** @param {string} filter */
  #whyEmpty(filter) {
    if (this.#track && filter) return `No parameter matches “${filter}”.`;
    const [fact, advice] = this.#track
      ? ["This track is empty.", "Add a plug-in, or drag one onto the track’s name."]
      : ["This rig has no tracks.", "Add one to begin."];
    return server.viewOnly ? fact : `${fact} ${advice}`;
  }
}

customElements.define("pw-rack", Rack);
