// One row of the timeline.

import { stepOf } from "../controls/scale.js";
import { withUnits } from "../controls/text.js";
import { h, iconButton, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { fetchText, server } from "../core/server.js";
import { Lane } from "./lane.js";
import { Plot } from "./plot.js";
import { editByKeys, editByPointer } from "./points.js";
import { clockText } from "./time.js";
import { view } from "./view.js";

/** @import {Address, Mode, Parameter} from "../core/types.js" */

const CLEAR = "M5 7h14M10 7V4.5h4V7M7 7l1 12.5h8L17 7";
const HINT = "Record a move, or double-tap to add a point";
const MODES = {
  off: ["Off", "Neither plays nor records"],
  read: ["Read", "Plays, and never records"],
  touch: ["Touch", "Records while you hold the control"],
  latch: ["Latch", "Records from the first touch until the take ends"],
  write: ["Write", "Records over the whole take"],
};

/** One parameter's name, value, mode and lane. */
export class Row {
  /** Whether it is scrolled into view. */
  visible = false;
  #stale = true;
  #title = h("span", { class: "title" });
  #value = h("span", { class: "value" });
  #canvas = h("canvas");
  #readout = h("span", { class: "readout", "aria-live": "polite" });
  #surface = h(
    "div",
    {
      class: "plot",
      tabindex: 0,
      role: "application",
      "aria-roledescription": "lane",
      "aria-describedby": "lane-keys",
    },
    this.#canvas,
    this.#readout,
  );
  #mode = h(
    "select",
    { onchange: () => this.#setMode() },
    ...Object.entries(MODES).map(([value, [name, title]]) => h("option", { value, title }, name)),
  );
  #clear = iconButton("Clear", CLEAR, () => server.ask("automation.clear", this.lane.address), {
    kind: "quiet edits",
  });
  /** @type {Mode | undefined} */
  #knownMode;
  #identity = "";
  /** @type {{value: number, text: string} | null} The chosen point's, in the plug-in's words. */
  #worded = null;
  #asking = false;
  #plot;
  #schedule;

  /**
   * @param {Address} address
   * @param {() => void} schedule Asks for a call of `draw`.
   */
  constructor(address, schedule) {
    this.#schedule = schedule;
    this.lane = new Lane(address, () => this.redraw());
    this.#plot = new Plot(this.#canvas, this.lane);
    const name = h(
      "button",
      { class: "name", onclick: () => rig.select(address) },
      this.#title,
      h("span", { class: "slot" }, address.slot),
      this.#value,
    );
    this.element = h(
      "div",
      { class: "row", role: "group" },
      h("div", { class: "head" }, name, this.#mode, this.#clear),
      this.#surface,
    );
    editByPointer(this.#surface, this.#plot);
    editByKeys(this.#surface, this.#plot);
    // A list that was opened by pointer would keep the space bar from the transport.
    this.#mode.onpointerdown = () => {
      this.#mode.addEventListener("change", () => this.#surface.focus(), { once: true });
    };
    this.unwatch = rig.watch(address, (parameter) => {
      if (this.visible) setText(this.#value, withUnits(parameter, parameter.text));
      if (!this.lane.length) this.redraw();
    });
  }

  /** Takes in a rig that has been read anew, where the address may mean another parameter. */
  describe() {
    const { address } = this.lane;
    const parameter = rig.parameter(address);
    if (!parameter) return;
    const name = `${address.slot} ${parameter.title}`;
    setText(this.#title, parameter.title);
    this.#title.title = this.element.ariaLabel = name;
    this.#surface.ariaLabel = `Points of ${name}`;
    this.#mode.ariaLabel = `Automation mode of ${name}`;
    this.#clear.ariaLabel = this.#clear.title = `Clear the lane of ${name}`;
    const plugin = rig.slots.find((slot) => slot.name === address.slot)?.class_id;
    const identity = `${plugin} ${parameter.step_count} ${parameter.has_lane}`;
    if (identity !== this.#identity) this.lane.outdate();
    this.#identity = identity;
    this.#worded = null;
    this.#mode.disabled = server.viewOnly;
    this.#knownMode ??= parameter.mode;
    this.#showMode();
  }

  /**
   * A new mode and new points are told alike, but each in a message of its own.
   * @param {Mode} mode
   */
  hear(mode) {
    if (mode === this.#knownMode) this.lane.outdate();
    this.#knownMode = mode;
    this.describe();
  }

  async #setMode() {
    const call = { ...this.lane.address, mode: this.#mode.value };
    if ((await server.ask("automation.set_mode", call)) === undefined) this.#showMode();
  }

  #showMode() {
    const parameter = rig.parameter(this.lane.address);
    if (!parameter) return;
    this.#mode.value = this.element.dataset.mode = parameter.mode;
    this.#mode.title = MODES[parameter.mode][1];
    this.#clear.disabled = !parameter.has_lane;
    this.redraw();
  }

  redraw() {
    this.#stale = true;
    this.#schedule();
  }

  /** @param {boolean} visible */
  setVisible(visible) {
    this.visible = visible;
    if (visible) this.redraw();
    else this.#canvas.width = 0;
  }

  draw() {
    const parameter = rig.parameter(this.lane.address);
    if (!this.#stale || !this.visible || !parameter) return;
    this.#stale = false;
    this.#plot.height = this.#surface.clientHeight;
    this.#plot.draw();
    this.element.classList.toggle("writing", this.lane.take.length > 0);
    setText(this.#value, withUnits(parameter, parameter.text));
    if (this.lane.chosen >= 0) this.#showPoint(parameter);
    else {
      const used = parameter.has_lane || this.lane.length || this.lane.take.length;
      setText(this.#readout, used || server.viewOnly ? "" : HINT);
      this.#readout.classList.remove("left");
    }
  }

  /**
   * One question at a time, so a drag shows the latest place that has been answered for.
   * @param {Parameter} parameter
   */
  async #showPoint(parameter) {
    if (this.#asking) return;
    const { address, chosen, length, times, values } = this.lane;
    const [time, value] = [times[chosen], values[chosen]];
    if (this.#worded?.value !== value) {
      this.#asking = true;
      this.#worded = { value, text: await textOf(address, parameter, value) };
      this.#asking = false;
      this.redraw();
      if (this.lane.chosen !== chosen) return;
    }
    const place = `${this.#worded.text} at ${clockText(time, 3)}`;
    setText(this.#readout, `Point ${chosen + 1} of ${length}: ${place}`);
    this.#readout.classList.toggle("left", view.x(time) > view.width / 2);
  }
}

/**
 * Only the plug-in knows its scale. Percent stands in while it is not running.
 * @param {Address} address
 * @param {Parameter} parameter
 * @param {number} value
 */
async function textOf({ slot, param }, parameter, value) {
  const query = new URLSearchParams({ slot, param: String(param), value: String(value) });
  const label = parameter.step_count && parameter.labels[stepOf(parameter, value)];
  const text = label || (await fetchText(`text?${query}`));
  return text ? withUnits(parameter, text) : `${(value * 100).toFixed(1)}%`;
}
