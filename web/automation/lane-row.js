// The timeline's row for a parameter.

import { withUnits } from "../controls/text.js";
import { field, openForm } from "../core/dialog.js";
import { h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { label, Wording } from "./axis.js";
import { playhead } from "./commands.js";
import { bend, drawFreely } from "./drawing.js";
import { Lane } from "./lane.js";
import { placeField } from "./place.js";
import { Plot } from "./plot.js";
import { editByKeys, gripPoint, mover, removePoint, showCursor } from "./points.js";
import { Row } from "./row.js";
import { selection } from "./selection.js";
import { barText, clockText } from "./time.js";
import { view } from "./view.js";

/** @import {Address, Mode, Parameter} from "../core/types.js" */
/** @import {Spot} from "./pointers.js" */

const HINT = "Record a move, draw one, or double-tap to add a point";
const MODES = {
  off: "Neither plays nor records",
  read: "Plays, and never records",
  touch: "Records while you hold the control",
  latch: "Records from the first touch until the take ends",
  write: "Records over the whole take",
};

/** One parameter's name, value, mode and lane. */
export class LaneRow extends Row {
  /** @type {Mode | undefined} */
  #knownMode;
  #identity = "";
  #scale = "";
  #asking = false;
  #hadChosen = false;
  /** @type {{value: number, text: string} | null} The readout's value, in the plug-in's words. */
  #worded = null;
  #wording;
  #plot;
  #unwatch;

  /**
   * @param {Address} address
   * @param {() => void} schedule
   */
  constructor(address, schedule) {
    super(address, MODES, schedule);
    this.lane = new Lane(address, () => this.redraw());
    this.mirror = this.lane.mirror;
    this.#plot = new Plot(this.canvas, this.lane);
    this.#wording = new Wording(address, () => this.redraw());
    this.surface.setAttribute("aria-describedby", "lane-keys");
    this.zoom.onclick = () => {
      this.#plot.toggleZoom();
      this.redraw();
    };
    // The surface would capture the pointer, and with it the click.
    this.readout.onpointerdown = (event) => event.stopPropagation();
    this.readout.onclick = () => this.typePoint();
    editByKeys(this.surface, this.#plot, () => this.typePoint());
    showCursor(this.surface, this.#plot);
    this.#unwatch = rig.watch(address, (parameter) => {
      if (this.visible) setText(this.value, withUnits(parameter, parameter.text));
      if (!this.lane.length) this.redraw();
    });
  }

  get end() {
    return this.lane.end;
  }

  get hasChosen() {
    return this.lane.chosen >= 0;
  }

  /** The address may mean another parameter now. */
  describe() {
    const { address } = this.lane;
    const parameter = rig.parameter(address);
    if (!parameter) return;
    const name = `${address.slot} ${parameter.title}`;
    setText(this.title, parameter.title);
    this.surface.ariaLabel = `Points of ${name}`;
    this.mode.ariaLabel = `Automation mode of ${name}`;
    this.zoom.ariaLabel = this.zoom.title = `Zoom the values of ${name}`;
    this.clear.ariaLabel = this.clear.title = `Clear the lane of ${name}`;
    this.clear.disabled = !parameter.has_lane;
    const slot = rig.slots.find(({ name }) => name === address.slot);
    const identity = `${slot?.class_id} ${parameter.step_count} ${parameter.has_lane}`;
    const { minimum, maximum, units, labels } = parameter;
    const scale = [slot?.class_id, slot?.status, minimum, maximum, units, labels].join();
    if (identity !== this.#identity) this.lane.mirror.outdate();
    if (scale !== this.#scale) this.#wording.forget();
    [this.#identity, this.#scale, this.#worded] = [identity, scale, null];
    this.#knownMode ??= parameter.mode;
    this.showName(name, parameter.mode);
  }

  /**
   * A new mode and new points are told alike, but each in a message of its own.
   * @param {Mode} mode
   */
  hear(mode) {
    if (mode === this.#knownMode) this.lane.mirror.outdate();
    this.#knownMode = mode;
    this.describe();
  }

  /** @param {string} mode */
  async setMode(mode) {
    const done = await server.ask("automation.set_mode", { ...this.name, mode });
    if (done === undefined) this.describe();
  }

  pick() {
    super.pick();
    rig.select(this.lane.address);
  }

  clearAll() {
    server.ask("automation.clear", this.name);
  }

  unchoose() {
    this.lane.commit();
    this.lane.choose(-1);
  }

  removeChosen() {
    if (this.lane.editable) removePoint(this.#plot);
  }

  abandon() {
    this.lane.cancel();
    if (!this.element.isConnected) this.#unwatch();
  }

  /** @param {number} pixels */
  rise(pixels) {
    return this.#plot.value(0) - this.#plot.value(pixels);
  }

  /**
   * @param {Spot} spot
   * @param {boolean} again
   */
  grip(spot, again) {
    if (!this.lane.editable || this.change) return null;
    this.lane.commit();
    if (selection.tool === "draw") return drawFreely(this.#plot, spot);
    if (selection.tool === "points" && !spot.event.altKey) {
      return gripPoint(this.#plot, spot, again);
    }
    return bend(this.#plot, spot, selection.covered.includes(this) ? selection.range : null);
  }

  async refresh() {
    if (this.lane.drafting) return false;
    const fresh = await super.refresh();
    if (fresh) this.#plot.keepInSight();
    return fresh;
  }

  /** The chosen point, or else a new one at the playhead. */
  async typePoint() {
    const { lane } = this;
    if (!lane.editable) return;
    const exists = lane.chosen >= 0;
    const time = exists ? lane.times[lane.chosen] : playhead();
    const value = exists ? lane.values[lane.chosen] : this.#plot.level(time);
    const text = await this.#wording.textOf(value);
    const input = h("input", { value: text, required: true, maxlength: 127, autocomplete: "off" });
    const place = placeField("At", time);
    input.onfocus = () => input.select();
    const title = `${exists ? "Point" : "New point"} of ${this.element.ariaLabel}`;
    openForm(title, exists ? "Set" : "Add", [field("Value", input), place.element], async () => {
      const level = input.value === text ? value : await this.#wording.read(input.value);
      const to = place.read();
      if (!lane.editable || (exists && lane.times[lane.chosen] !== time)) {
        throw new Error("The lane has changed. Choose the point again.");
      }
      const move = exists && mover(this.#plot);
      if (move && move(to, level) !== to) {
        // It is to pass its neighbours, which a drag cannot.
        lane.cancel();
        lane.splice(move.index, move.index + 1, lane.slice(0, 0));
        lane.add(to, level);
      } else if (!move) lane.add(to, level);
      view.automatic = view.following = false;
      view.reveal(to);
      await lane.commit();
    });
  }

  paint() {
    const parameter = rig.parameter(this.lane.address);
    if (!parameter) return;
    const [plot, { lane, change }] = [this.#plot, this];
    const raises = !lane.steps || selection.covered.length === 1;
    plot.height = this.height;
    plot.draw(change?.by && !raises ? null : change);
    const labels = plot.ticks().map((v) => ({ y: plot.y(v), text: this.#wording.peek(v) ?? "" }));
    label(this.labels, labels, this.height);
    this.zoom.ariaPressed = String(plot.zoomed);
    this.element.classList.toggle("writing", lane.take.length > 0);
    this.readout.classList.toggle("typable", this.hasChosen && server.mayEdit && !view.held);
    setText(this.value, withUnits(parameter, parameter.text));
    if (this.#hadChosen !== this.hasChosen) selection.emit("change");
    this.#hadChosen = this.hasChosen;
    this.#showReadout(parameter);
  }

  /** @param {Parameter} parameter */
  #showReadout(parameter) {
    const { chosen, length, times, values, take } = this.lane;
    const { change } = this;
    if (chosen >= 0) {
      const time = times[chosen];
      const place = `at ${clockText(time, 3)}, bar ${barText(time)}`;
      this.#say(
        values[chosen],
        time,
        (text) => `Point ${chosen + 1} of ${length}: ${text} ${place}`,
      );
    } else if (change?.by && selection.active === this) {
      const time = (change.range.start + change.range.end) / 2;
      const value = this.lane.held(this.#plot.level(time) + change.by);
      this.#say(value, time, (text) => `${text} in the middle`);
    } else {
      const used = parameter.has_lane || length || take.length;
      setText(this.readout, used || server.viewOnly ? "" : HINT);
      this.readout.classList.remove("left");
    }
  }

  /**
   * One question at a time, so a drag shows the latest place that has been answered for.
   * @param {number} value
   * @param {number} time The readout keeps out of its way.
   * @param {(text: string) => string} words
   */
  async #say(value, time, words) {
    if (this.#asking) return;
    if (this.#worded?.value !== value) {
      this.#asking = true;
      const text = await this.#wording.textOf(value);
      this.#worded = { value, text };
      this.#asking = false;
      this.redraw();
    }
    setText(this.readout, words(this.#worded.text));
    this.readout.classList.toggle("left", view.x(time) > view.width / 2);
    this.readout.classList.toggle("low", this.#plot.y(value) < this.height / 2);
  }
}
