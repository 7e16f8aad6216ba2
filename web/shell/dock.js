// The dock at the bottom of the page.

import { clamp } from "../core/clamp.js";
import { h, icon } from "../core/dom.js";
import { remembered } from "../core/memory.js";
import { chooseTab, roveOnArrows } from "../core/tabs.js";

const LOWEST = 150;
const HIGHEST_SHARE = 0.7;
const KEY_STEP = 24;

/** The lower pane. Each child with `data-tab` is a tab, and is `hidden` while another shows. */
class Dock extends HTMLElement {
  #saved = remembered("dock", {
    tab: "",
    height: Math.round(clamp(innerHeight * 0.4, 260, 420)),
    open: Math.min(innerWidth, innerHeight) > 560,
  });
  #panes = [
    .../** @type {NodeListOf<HTMLElement>} */ (this.querySelectorAll(":scope > [data-tab]")),
  ];
  #tabs = this.#panes.map(({ dataset: { tab = "" } }) =>
    h("button", { role: "tab", "aria-controls": "dock-pane", onclick: () => this.show(tab) }, tab),
  );
  #body = h("div", { id: "dock-pane", class: "dock-pane", role: "tabpanel" });
  #fold = h(
    "button",
    {
      class: "quiet dock-fold",
      "aria-label": "Dock",
      title: "Fold or unfold the dock",
      onclick: () => this.#change({ open: !this.#saved.value.open }),
    },
    icon("M6 9l6 6 6-6"),
  );
  #grip = h("div", {
    class: "dock-grip",
    role: "separator",
    tabindex: 0,
    "aria-label": "Dock height",
    "aria-valuemin": LOWEST,
    onpointerdown: (event) => this.#drag(event),
    onkeydown: (event) => this.#step(event),
  });

  connectedCallback() {
    const list = h("div", { role: "tablist", "aria-label": "Dock" }, ...this.#tabs);
    roveOnArrows(list);
    this.#body.append(...this.#panes);
    this.append(h("div", { class: "dock-bar" }, list, this.#grip, this.#fold), this.#body);
    this.#change({});
  }

  /** @param {string} tab */
  show(tab) {
    this.#change({ tab, open: true });
  }

  /** @param {{tab?: string, height?: number, open?: boolean}} changes */
  #change(changes) {
    const { tab, height, open } = this.#saved.update(changes);
    const chosen = this.#panes.find((pane) => pane.dataset.tab === tab) ?? this.#panes[0];
    for (const pane of this.#panes) pane.hidden = !open || pane !== chosen;
    chooseTab(this.#tabs, this.#tabs[this.#panes.indexOf(chosen)]);
    this.#body.hidden = !open;
    this.#body.ariaLabel = chosen.dataset.tab ?? "";
    this.#fold.ariaExpanded = String(open);
    this.#grip.ariaValueNow = String(height);
    this.#grip.ariaValueMax = String(Math.max(height, Math.round(innerHeight * HIGHEST_SHARE)));
    this.style.setProperty("--dock-height", `${height}px`);
  }

  /** @param {number} wanted */
  #resize(wanted) {
    const height = Math.round(Math.max(Math.min(wanted, innerHeight * HIGHEST_SHARE), LOWEST));
    this.#change({ height, open: wanted > LOWEST / 2 });
  }

  /** @param {PointerEvent} down */
  #drag(down) {
    const bottom = this.#body.offsetHeight + down.clientY;
    this.#grip.setPointerCapture(down.pointerId);
    this.#grip.onpointermove = (move) => this.#resize(bottom - move.clientY);
    this.#grip.onlostpointercapture = () => {
      this.#grip.onpointermove = null;
    };
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    const by = { ArrowUp: KEY_STEP, ArrowDown: -KEY_STEP }[event.key];
    if (!by) return;
    event.preventDefault();
    this.#resize(Math.max(this.#body.offsetHeight, LOWEST) + by);
  }
}

customElements.define("pw-dock", Dock);
