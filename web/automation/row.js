import { h, iconButton, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Lane } from "./lane.js";
import { Plot } from "./plot.js";
import { editByKeys, editByPointer } from "./points.js";
import { clockText } from "./time.js";
import { view } from "./view.js";

/** @import {Address, Mode, Parameter} from "../core/types.js" */

const CLEAR = "M5 7h14M10 7V4.5h4V7M7 7l1 12.5h8L17 7";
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
  #clear = iconButton("Clear", CLEAR, () => server.ask("automation.clear", this.lane.address));
  /** @type {Mode | undefined} */
  #knownMode;
  #identity = "";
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
      if (this.visible) setText(this.#value, valueText(parameter));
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
    setText(this.#value, valueText(parameter));
    this.#showReadout(parameter);
  }

  /** @param {Parameter} parameter */
  #showReadout({ labels, step_count, has_lane }) {
    const { chosen, times, values, length, take } = this.lane;
    let text =
      has_lane || length || take.length ? "" : "Record a move, or double-tap to add a point";
    if (chosen >= 0) {
      const step = Math.min(Math.floor(values[chosen] * (step_count + 1)), step_count);
      const level = (step_count && labels[step]) || `${(values[chosen] * 100).toFixed(1)}%`;
      text = `Point ${chosen + 1} of ${length}: ${level} at ${clockText(times[chosen], 3)}`;
    }
    setText(this.#readout, text);
    this.#readout.classList.toggle("left", chosen >= 0 && view.x(times[chosen]) > view.width / 2);
  }
}

/** @param {Parameter} parameter */
function valueText({ text, units }) {
  return /\d$/.test(text) ? `${text} ${units}`.trim() : text;
}
