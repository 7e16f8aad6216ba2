// The timeline, which shows the lanes.

import { h } from "../core/dom.js";
import { keyOf, rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { editBar, listenForEditKeys } from "./editbar.js";
import { LaneRow } from "./lane-row.js";
import { NotesRow } from "./notes-row.js";
import { RangeStrip } from "./range.js";
import { rowKey } from "./row.js";
import { Ruler } from "./ruler.js";
import { selection } from "./selection.js";
import { TempoStrip } from "./tempo.js";
import { toolbar } from "./toolbar.js";
import { view } from "./view.js";

/** @import {Mode, Parameter} from "../core/types.js" */
/** @import {Row} from "./row.js" */

const EMPTY_SECONDS = 16;
const ADVICE = "Press Record and move a control, or touch one to draw its lane.";
const KEYS = `Left and Right choose a point. Up and Down change its value. Shift with Left or Right
  moves it. Enter adds a point at the playhead, F2 types one, and Delete removes one.`;
const NOTE_KEYS = "Left and Right choose a note, and Delete removes it.";

/** @param {Mode} mode */
function isArmed(mode) {
  return mode === "latch" || mode === "write";
}

/** @param {Parameter} parameter */
function automatable({ flags }) {
  const barred = flags.includes("is_read_only") || flags.includes("is_program_change");
  return flags.includes("can_automate") && !barred;
}

/** The dock's tab for automation: a ruler, and a row for each lane and each slot's notes. */
class Timeline extends HTMLElement {
  /** @type {Map<string, Row>} */
  #rows = new Map();
  /** @type {WeakMap<Element, Row>} */
  #rowOf = new WeakMap();
  #ruler = new Ruler();
  #ranges = [new RangeStrip("loop", "Loop"), new RangeStrip("punch", "Punch")];
  #tempos = new TempoStrip();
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
  #sizer = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      const row = this.#rowOf.get(target);
      if (row) row.height = contentRect.height;
      row?.redraw();
    }
  });
  #frame = 0;
  #rulerStale = true;
  #selectionStale = true;
  /** @type {Element | null} A row that is to be scrolled into view. */
  #unseen = null;

  connectedCallback() {
    if (this.firstChild) return;
    const strips = [this.#tempos, ...this.#ranges].map((strip) => strip.element);
    const shades = this.#ranges.map((range) => range.shade);
    const ruler = h("div", { class: "ruler" }, ...strips, this.#ruler.element, this.#playheads[0]);
    const overlay = h("div", { class: "overlay" }, ...shades, this.#playheads[1]);
    const top = h(
      "div",
      { class: "top" },
      editBar(),
      toolbar(() => this.#fit()),
      ruler,
    );
    this.#scroller.append(top, h("div", { class: "lanes" }, this.#list, this.#empty, overlay));
    this.append(this.#scroller, h("p", { id: "lane-keys", hidden: true }, KEYS));
    this.append(h("p", { id: "note-keys", hidden: true }, NOTE_KEYS));
    this.addEventListener("reveal", ({ target }) => this.#reveal(/** @type {Element} */ (target)));
    listenForEditKeys(this);
    this.addEventListener("keydown", (event) => this.#zoomByKey(event));
    new ResizeObserver(() => {
      view.width = ruler.clientWidth;
      this.style.setProperty("--top", `${top.offsetHeight}px`);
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
    selection.on("change", () => {
      this.dataset.tool = selection.tool;
      this.#selectionStale = true;
      this.#schedule();
    });
    rig.on("selection", () => {
      this.#arrange();
      const row = rig.selection && this.#rows.get(keyOf(rig.selection));
      if (!row) return;
      selection.activate(row);
      this.#reveal(row.element);
    });
    rig.on("automation", (change) => {
      this.#laneRow(keyOf(change))?.hear(change.mode);
      this.#arrange();
    });
    rig.on("notes", ({ slot }) => {
      const row = this.#rows.get(rowKey({ slot }));
      row?.mirror?.outdate();
      row?.describe();
      this.#arrange();
    });
    rig.on("transport", () => {
      view.following = true;
      this.#ruler.describe();
      if (rig.state?.transport.state !== "recording") {
        for (const key of this.#rows.keys()) {
          const { lane } = this.#laneRow(key) ?? {};
          if (lane?.take.length) lane.mirror.outdate();
        }
      }
      this.#redraw();
    });
    server.on("automation.writing", (progress) => {
      if (rig.state?.transport.state !== "recording") return;
      if (!this.#rows.has(keyOf(progress))) this.#arrange(keyOf(progress));
      this.#laneRow(keyOf(progress))?.lane.write(progress);
    });
    server.on("close", () => {
      for (const row of this.#rows.values()) row.abandon();
    });
    server.on("open", () => {
      for (const { mirror } of this.#rows.values()) mirror?.outdate(true);
    });
  }

  /** @param {string} key */
  #laneRow(key) {
    const row = this.#rows.get(key);
    return row instanceof LaneRow ? row : undefined;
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
   * Has a row, in the rack's order, for what has a lane or notes, or is selected, armed or being
   * written. A row that the range is over stays although an edit has emptied it.
   * @param {string} [written]
   */
  #arrange(written) {
    const selected = rig.selection && keyOf(rig.selection);
    const schedule = () => this.#schedule();
    /** @type {Map<string, Row>} */
    const rows = new Map();
    /**
     * @param {string} key
     * @param {unknown} wanted
     * @param {() => Row} make
     */
    const want = (key, wanted, make) => {
      const row = this.#rows.get(key);
      if (wanted || (row && selection.over?.includes(row)))
        rows.set(key, row ?? this.#adopt(make()));
    };
    for (const { name: slot, parameters, has_notes, notes_mode } of rig.slots) {
      want(
        rowKey({ slot }),
        has_notes || notes_mode !== "touch",
        () => new NotesRow(slot, schedule),
      );
      for (const parameter of parameters) {
        const address = { slot, param: parameter.id };
        const key = keyOf(address);
        const busy = key === written || this.#laneRow(key)?.lane.take.length;
        const picked = key === selected && automatable(parameter);
        const wanted = parameter.has_lane || isArmed(parameter.mode) || busy || picked;
        want(key, wanted, () => new LaneRow(address, schedule));
      }
    }
    for (const [key, row] of this.#rows) if (!rows.has(key)) this.#drop(row);
    this.#rows = rows;
    // Rows that are in place are left there, and so keep their focus and their drags.
    let next = this.#list.firstChild;
    for (const { element } of rows.values()) {
      if (element === next) next = element.nextSibling;
      else this.#list.insertBefore(element, next);
    }
    this.#empty.hidden = rows.size > 0;
    selection.show([...rows.values()]);
  }

  /** @param {Row} row */
  #adopt(row) {
    row.describe();
    this.#rowOf.set(row.element, row).set(row.surface, row);
    this.#watcher.observe(row.element);
    this.#sizer.observe(row.surface);
    return row;
  }

  /** @param {Row} row */
  #drop(row) {
    const { element, surface } = row;
    if (element.contains(document.activeElement)) this.#ruler.element.focus();
    if (element.querySelector(":active")) view.held = false;
    this.#watcher.unobserve(element);
    this.#sizer.unobserve(surface);
    element.remove();
    row.abandon();
  }

  /** @param {number} least Seconds. */
  #fit(least = 0) {
    const { loop, punch } = rig.state?.transport ?? {};
    view.following = false;
    view.show(0, Math.max(selection.end, loop?.end ?? 0, punch?.end ?? 0, least) || EMPTY_SECONDS);
  }

  #redraw() {
    this.#rulerStale = this.#selectionStale = true;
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
    if (this.#unseen) this.#scrollTo(this.#unseen);
    const parts = [this.#ruler, this.#tempos, ...this.#ranges];
    if (this.#rulerStale) for (const part of parts) part.draw();
    for (const row of this.#rows.values()) {
      row.refresh().then((fresh) => {
        // A take brings new notes all the time, and the view is to follow the playhead then.
        const steady = view.held || rig.state?.transport.state === "recording";
        if (fresh && view.automatic && !steady) this.#fit(EMPTY_SECONDS);
      });
      row.draw();
      if (this.#selectionStale) row.drawSelection();
    }
    this.#rulerStale = this.#selectionStale = false;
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

  /** @param {Element} row */
  #reveal(row) {
    this.#unseen = row;
    this.#schedule();
  }

  /**
   * Scrolls only the rows: `scrollIntoView` could move the page under a finger.
   * @param {Element} row
   */
  #scrollTo(row) {
    this.#unseen = null;
    const { top, bottom } = row.getBoundingClientRect();
    const above = top - this.#ruler.element.getBoundingClientRect().bottom;
    const below = bottom - this.#scroller.getBoundingClientRect().bottom;
    this.#scroller.scrollBy(0, above < 0 ? above : Math.max(below, 0));
  }
}

customElements.define("pw-timeline", Timeline);
