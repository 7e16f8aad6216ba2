// What the timeline's rows share, whether they show a lane or notes.

import { clamp } from "../core/clamp.js";
import { h, iconButton } from "../core/dom.js";
import { TRASH } from "../core/icons.js";
import { server } from "../core/server.js";
import { callOffLocate, locateSoon } from "./commands.js";
import { navigable } from "./pointers.js";
import { holdRange, select } from "./selecting.js";
import { selection } from "./selection.js";
import { view } from "./view.js";

/** @import {Mode} from "../core/types.js" */
/** @import {Mirror} from "./mirror.js" */
/** @import {Grip, Spot} from "./pointers.js" */
/** @import {Change} from "./selection.js" */

/** @typedef {{slot: string, param?: number}} Name With no `param`, it means the slot's notes. */

const EXPAND = "M8 9l4-4 4 4M8 15l4 4 4-4";
const DOUBLE_TAP = { ms: 350, mouse: 12, finger: 36 };
/** How long after an edit's answer its notification has surely come. */
const NOTIFIED_MS = 250;

/** @param {Name} name */
export function rowKey({ slot, param }) {
  return `${slot}/${param ?? "notes"}`;
}

/** A head with a name and a mode, an axis, and a surface in which a range can be selected. */
export class Row {
  /** Whether it is scrolled into view. */
  visible = false;
  height = 0;
  /** @type {Change | null} What a drag is about to do to the selected range. */
  change = null;
  title = h("span", { class: "title" });
  value = h("span", { class: "value" });
  canvas = h("canvas");
  readout = h("span", { class: "readout", "aria-live": "polite" });
  labels = h("div");
  /** It lies over the labels. */
  zoom = h("button");
  /** @type {HTMLSelectElement} */
  mode = h("select", { onchange: () => this.setMode(this.mode.value) });
  clear = iconButton("Clear", TRASH, () => this.clearAll(), { kind: "quiet edits" });
  /** @type {Mirror | undefined} */
  mirror;
  #expand = iconButton("Fill the dock", EXPAND, () => this.#toggleExpanded());
  #box = h(
    "div",
    { class: "selection", hidden: true },
    ...["start", "end"].map((edge) =>
      h("div", { class: "stretch edits", "data-edge": edge, title: "Drag to stretch the range" }),
    ),
  );
  surface = h(
    "div",
    { class: "plot", tabindex: 0, role: "application", "aria-roledescription": "lane" },
    this.canvas,
    this.#box,
    this.readout,
  );
  #stale = true;
  #schedule;
  /** @type {Spot | null} */
  #lastTap = null;
  /** @type {Change | null} A change that the server has made, and that shows until it is read. */
  #sent = null;

  /**
   * @param {Name} name
   * @param {Record<Mode, string>} modes What each does here.
   * @param {() => void} schedule Asks for a call of `draw`.
   */
  constructor(name, modes, schedule) {
    this.name = name;
    this.key = rowKey(name);
    this.modes = modes;
    this.#schedule = schedule;
    for (const [value, title] of Object.entries(modes)) {
      this.mode.append(h("option", { value, title }, value[0].toUpperCase() + value.slice(1)));
    }
    const slot = h("span", { class: "slot" }, name.slot);
    const onclick = () => this.pick();
    const button = h("button", { class: "name", onclick }, this.title, slot, this.value);
    const head = h("div", { class: "head" }, button, this.mode, this.#expand, this.clear);
    const axis = h("div", { class: "axis" }, this.labels, this.zoom);
    this.element = h("div", { class: "row", role: "group" }, head, axis, this.surface);
    this.#expand.ariaPressed = "false";
    navigable(this.surface, (spot) => this.#press(spot));
    this.surface.addEventListener("focus", () => selection.activate(this));
    // A list that was opened by pointer would keep the space bar from the transport.
    this.mode.onpointerdown = () => {
      this.mode.addEventListener("change", () => this.surface.focus(), { once: true });
    };
  }

  /** Where its last point or note ends. */
  get end() {
    return 0;
  }

  get hasChosen() {
    return false;
  }

  /** Takes in a rig that has been read anew. */
  describe() {}

  /** Draws the canvas, the axis and the readout. */
  paint() {}

  /** Lets go of the chosen point or note. */
  unchoose() {}

  removeChosen() {}

  typePoint() {}

  clearAll() {}

  /** Ends whatever is under way, when the row or the connection goes. */
  abandon() {}

  /** @param {string} _mode */
  setMode(_mode) {}

  /** A press on its name. */
  pick() {
    selection.activate(this);
  }

  /**
   * How much its value changes over so many pixels upward.
   * @param {number} _pixels
   */
  rise(_pixels) {
    return 0;
  }

  /**
   * What a press does to its points or notes, if it does anything.
   * @param {Spot} _spot
   * @param {boolean} _again Whether it is the second of a double tap.
   * @returns {Grip | null}
   */
  grip(_spot, _again) {
    return null;
  }

  /**
   * @param {string} name
   * @param {Mode} mode
   */
  showName(name, mode) {
    this.title.title = this.element.ariaLabel = name;
    this.mode.value = this.element.dataset.mode = mode;
    this.mode.title = this.modes[mode];
    this.mode.disabled = server.viewOnly;
    this.#expand.ariaLabel = this.#expand.title = `Fill the dock with ${name}`;
    this.redraw();
  }

  #toggleExpanded() {
    this.#expand.ariaPressed = String(this.element.classList.toggle("expanded"));
    this.element.dispatchEvent(new Event("reveal", { bubbles: true }));
  }

  /**
   * @param {Spot} spot
   * @returns {Grip}
   */
  #press(spot) {
    const { x, y, event } = spot;
    const [last, byMouse] = [this.#lastTap, event.pointerType === "mouse"];
    const again =
      last !== null &&
      event.timeStamp - last.event.timeStamp < DOUBLE_TAP.ms &&
      Math.hypot(x - last.x, y - last.y) < DOUBLE_TAP[byMouse ? "mouse" : "finger"];
    const { tool } = selection;
    const shapes = tool === "draw" || tool === "bend";
    this.#lastTap = null;
    callOffLocate();
    selection.activate(this);
    const held = shapes ? null : holdRange(this, spot);
    const own = held || tool === "select" ? null : this.grip(spot, again);
    const selects = tool === "select" || (tool === "points" && byMouse);
    const background = selects ? select(this, spot) : {};
    const grip = held ?? (own && !own.passes ? own : { ...background, ...own });
    if (!own) this.unchoose();
    else if (tool === "points") selection.set(null);
    const locate = () => {
      selection.set(null);
      // It waits, since a double tap must not make the music jump.
      if (!own) locateSoon(view.snap(view.time(x)), DOUBLE_TAP.ms);
    };
    return {
      ...grip,
      tap: () => {
        if (!again) this.#lastTap = spot;
        (grip.tap ?? locate)();
      },
    };
  }

  /** @param {Change | null} change */
  preview(change) {
    this.change = change;
    this.redraw();
  }

  /** The preview stays until the new points are here, so that the old ones do not flick back. */
  endPreview() {
    const { change } = this;
    setTimeout(() => {
      this.#sent = change;
      this.redraw();
    }, NOTIFIED_MS);
    this.#sent = null;
  }

  /** Reads its contents if they are outdated. Returns whether it has new ones. */
  async refresh() {
    const fresh = (await this.mirror?.refresh()) ?? false;
    const over = fresh ? !view.held : this.change === this.#sent && this.mirror?.current;
    if (this.change && over) this.preview(null);
    return fresh;
  }

  redraw() {
    this.#stale = true;
    this.#schedule();
  }

  /** @param {boolean} visible */
  setVisible(visible) {
    this.visible = visible;
    if (visible) this.redraw();
    else this.canvas.width = 0;
  }

  draw() {
    if (!this.#stale || !this.visible) return;
    this.#stale = false;
    this.paint();
  }

  /** Shows whether it is the active row, and the range if that is over it. */
  drawSelection() {
    const { range, over, active } = selection;
    this.element.classList.toggle("selected", active === this);
    this.#box.hidden = !range || !(over?.includes(this) ?? true);
    if (!range) return;
    const [left, right] = [range.start, range.end].map((t) =>
      clamp(view.x(t), -40, view.width + 40),
    );
    this.#box.style.left = `${left}px`;
    this.#box.style.width = `${right - left}px`;
    this.#box.classList.toggle("narrow", right - left < 64);
  }
}
