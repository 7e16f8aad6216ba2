// The timeline, which shows the lanes.

import { h } from "../core/dom.js";
import { keyOf, rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { RangeStrip } from "./range.js";
import { Row } from "./row.js";
import { Ruler } from "./ruler.js";
import { toolbar } from "./toolbar.js";
import { view } from "./view.js";

/** @import {Address, Parameter} from "../core/types.js" */

const EMPTY_SECONDS = 16;
const ADVICE = "Press Record and move a control, or touch one to draw its lane.";
const KEYS = `Left and Right choose a point. Up and Down change its value. Shift with Left or Right
  moves it. Enter adds a point at the playhead, and Delete removes one.`;

/** @param {Parameter} parameter */
function automatable({ flags }) {
  const barred = flags.includes("is_read_only") || flags.includes("is_program_change");
  return flags.includes("can_automate") && !barred;
}

/** The dock's tab for automation: a ruler, and a row for each lane. */
class Timeline extends HTMLElement {
  /** @type {Map<string, Row>} */
  #rows = new Map();
  /** @type {WeakMap<Element, Row>} */
  #rowOf = new WeakMap();
  #ruler = new Ruler();
  #ranges = [new RangeStrip("loop", "Loop"), new RangeStrip("punch", "Punch")];
  #playheads = [h("div", { class: "playhead" }), h("div", { class: "playhead" })];
  #list = h("div", { class: "rows" });
  #empty = h("p", { class: "empty" }, "No automation yet. ", h("span", { class: "edits" }, ADVICE));
  #scroller = h("div", { class: "scroller" });
  #watcher = new IntersectionObserver(
    (entries) => {
      for (const each of entries) this.#rowOf.get(each.target)?.setVisible(each.isIntersecting);
    },
    { root: this.#scroller, rootMargin: "100px" },
  );
  #frame = 0;
  #rulerStale = true;
  #selectionUnseen = false;

  connectedCallback() {
    if (this.firstChild) return;
    const strips = this.#ranges.map((range) => range.element);
    const shades = this.#ranges.map((range) => range.shade);
    const ruler = h("div", { class: "ruler" }, ...strips, this.#ruler.element, this.#playheads[0]);
    const overlay = h("div", { class: "overlay" }, ...shades, this.#playheads[1]);
    const tools = toolbar(() => this.#fit());
    this.#scroller.append(
      h("div", { class: "top" }, tools, ruler),
      h("div", { class: "lanes" }, this.#list, this.#empty, overlay),
    );
    this.append(this.#scroller, h("p", { id: "lane-keys", hidden: true }, KEYS));
    this.addEventListener("keydown", (event) => this.#zoomByKey(event));
    new ResizeObserver(() => {
      view.width = ruler.clientWidth;
      this.#redraw();
    }).observe(ruler);
    document.addEventListener("visibilitychange", () => this.#schedule());
    this.#watchPixelRatio();
    this.#listen();
  }

  #listen() {
    view.on("change", () => this.#redraw());
    rig.on("structure", () => {
      this.#arrange();
      for (const row of this.#rows.values()) row.describe();
    });
    rig.on("selection", () => {
      this.#selectionUnseen = true;
      this.#arrange();
    });
    rig.on("automation", (change) => {
      this.#rows.get(keyOf(change))?.hear(change.mode);
      this.#arrange();
    });
    rig.on("transport", () => {
      view.following = true;
      this.#ruler.describe();
      if (rig.state?.transport.state !== "recording") {
        for (const { lane } of this.#rows.values()) if (lane.take.length) lane.outdate();
      }
      this.#redraw();
    });
    server.on("automation.writing", (progress) => {
      if (rig.state?.transport.state !== "recording") return;
      if (!this.#rows.has(keyOf(progress))) this.#arrange(keyOf(progress));
      this.#rows.get(keyOf(progress))?.lane.write(progress);
    });
    server.on("close", () => {
      for (const { lane } of this.#rows.values()) lane.cancel();
    });
    server.on("open", () => {
      for (const { lane } of this.#rows.values()) lane.outdate(true);
    });
  }

  /** It changes when the window goes to another screen. */
  #watchPixelRatio() {
    const changed = () => {
      this.#redraw();
      this.#watchPixelRatio();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", changed, { once: true });
  }

  /** @param {KeyboardEvent} event */
  #zoomByKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const factor = { "+": 2, "=": 2, "-": 1 / 2 }[event.key];
    if (factor) view.zoom(factor);
    else if (event.key === "0") this.#fit();
  }

  /**
   * Has a row, in the rack's order, for what has a lane, is selected, armed or being written.
   * @param {string} [written]
   */
  #arrange(written) {
    const selected = rig.selection && keyOf(rig.selection);
    /** @type {Map<string, Row>} */
    const rows = new Map();
    for (const { name, parameters } of rig.slots) {
      for (const parameter of parameters) {
        const address = { slot: name, param: parameter.id };
        const key = keyOf(address);
        const row = this.#rows.get(key);
        const armed = parameter.mode === "latch" || parameter.mode === "write";
        const busy = key === written || row?.lane.take.length;
        if (parameter.has_lane || armed || busy || (key === selected && automatable(parameter))) {
          rows.set(key, row ?? this.#newRow(address));
        }
      }
    }
    for (const [key, row] of this.#rows) if (!rows.has(key)) this.#drop(row);
    this.#rows = rows;
    // Rows that are in place are left there, and so keep their focus and their drags.
    let next = this.#list.firstChild;
    for (const [key, { element }] of rows) {
      element.classList.toggle("selected", key === selected);
      if (element === next) next = element.nextSibling;
      else this.#list.insertBefore(element, next);
    }
    this.#empty.hidden = rows.size > 0;
    this.#schedule();
  }

  /** @param {Address} address */
  #newRow(address) {
    const row = new Row(address, () => this.#schedule());
    row.describe();
    this.#rowOf.set(row.element, row);
    this.#watcher.observe(row.element);
    return row;
  }

  /** @param {Row} row */
  #drop({ element, lane, unwatch }) {
    lane.cancel();
    if (element.contains(document.activeElement)) this.#ruler.element.focus();
    if (element.querySelector(":active")) view.held = false;
    unwatch();
    this.#watcher.unobserve(element);
    element.remove();
  }

  /** @param {number} least Seconds. */
  #fit(least = 0) {
    const { loop, punch } = rig.state?.transport ?? {};
    const ends = [...this.#rows.values()].map(({ lane }) => lane.end);
    view.following = false;
    view.show(0, Math.max(...ends, loop?.end ?? 0, punch?.end ?? 0, least) || EMPTY_SECONDS);
  }

  #redraw() {
    this.#rulerStale = true;
    for (const row of this.#rows.values()) row.redraw();
    this.#schedule();
  }

  #schedule() {
    if (this.#frame || !view.width || document.hidden) return;
    this.#frame = requestAnimationFrame(() => {
      if (view.width) this.#draw();
      this.#frame = 0;
      if (server.connected && rig.state?.transport.state !== "stopped") this.#schedule();
    });
  }

  #draw() {
    this.#movePlayhead();
    if (this.#selectionUnseen) this.#revealSelection();
    if (this.#rulerStale) for (const part of [this.#ruler, ...this.#ranges]) part.draw();
    this.#rulerStale = false;
    for (const row of this.#rows.values()) {
      row.lane.refresh().then((fresh) => {
        if (fresh && view.automatic && !view.held) this.#fit(EMPTY_SECONDS);
      });
      row.draw();
    }
  }

  #movePlayhead() {
    const position = rig.position();
    if (!view.shows(position) && view.following && !view.held) {
      const { loop } = rig.state?.transport ?? {};
      const wrapped = loop && position >= loop.start && position < loop.start + view.span / 2;
      view.show(wrapped ? loop.start : position);
    }
    view.following ||= view.shows(position);
    const x = Math.round(view.x(position) * devicePixelRatio) / devicePixelRatio;
    for (const playhead of this.#playheads) {
      playhead.style.transform = `translateX(${view.shows(position) ? x : -20}px)`;
    }
    const state = rig.state?.transport.state;
    if (state && this.dataset.state !== state) this.dataset.state = state;
  }

  /** Scrolls only the rows: `scrollIntoView` could move the page under a finger. */
  #revealSelection() {
    this.#selectionUnseen = false;
    const row = rig.selection && this.#rows.get(keyOf(rig.selection));
    if (!row) return;
    const { top, bottom } = row.element.getBoundingClientRect();
    const above = top - this.#ruler.element.getBoundingClientRect().bottom;
    const below = bottom - this.#scroller.getBoundingClientRect().bottom;
    this.#scroller.scrollBy(0, above < 0 ? above : Math.max(below, 0));
  }
}

customElements.define("pw-timeline", Timeline);
