// Draws a lane on a canvas.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { blank, colour, cover, drawGrid } from "./canvas.js";
import { Curve } from "./curve.js";
import { handlesOf } from "./handles.js";
import { view } from "./view.js";

/** @import {Lane} from "./lane.js" */
/** @import {Change} from "./selection.js" */

const MARGIN = 7;
const TICK_PIXELS = 30;
const FLAT = { height: 0.04, points: 30 };
const NARROWEST = 1e-4;
/** So many points in one column of pixels are drawn as a bar from the lowest to the highest. */
const CROWD = 3;
const LINE = 1.5;

/** A lane's picture, and what is where in it. */
export class Plot {
  height = 0;
  /** The values at the bottom and at the top. */
  low = 0;
  high = 1;
  /** The index of a point that the last press added, which a second press must not delete. */
  justAdded = -1;
  #chosenZoom = false;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Lane} lane
   */
  constructor(canvas, lane) {
    this.canvas = canvas;
    this.lane = lane;
  }

  get span() {
    return this.high - this.low;
  }

  get zoomed() {
    return this.span < 1;
  }

  /** @param {number} value */
  y(value) {
    return MARGIN + ((this.high - value) / this.span) * (this.height - 2 * MARGIN);
  }

  /** @param {number} y */
  value(y) {
    return this.high - ((y - MARGIN) / (this.height - 2 * MARGIN)) * this.span;
  }

  /** Between the whole range, and the values that the curve in view has. */
  toggleZoom() {
    this.#chosenZoom = true;
    if (this.zoomed || !this.lane.length || this.lane.steps) [this.low, this.high] = [0, 1];
    else this.#frame(this.#extentInView());
  }

  /**
   * For new points. It zooms in on a recorded move that would look flat, unless the user has chosen
   * a zoom, and widens a zoom that the curve has left.
   */
  keepInSight() {
    const { lane } = this;
    if (!lane.length) [this.low, this.high] = [0, 1];
    else if (!this.zoomed && !this.#chosenZoom && !lane.steps && lane.length > FLAT.points) {
      const [low, high] = lane.extent();
      if (high > low && high - low < FLAT.height) this.#frame([low, high]);
    }
    if (!this.zoomed) return;
    const [low, high] = this.#extentInView();
    if (low >= this.low && high <= this.high) return;
    this.#frame([Math.min(low, this.low), Math.max(high, this.high)]);
  }

  #extentInView() {
    return this.lane.excerpt(view.start, view.start + view.span, false).extent();
  }

  /** @param {number[]} extent */
  #frame([low, high]) {
    const room = Math.max((high - low) / 8, high > low ? NARROWEST : 0.05);
    [this.low, this.high] = [Math.max(low - room, 0), Math.min(high + room, 1)];
  }

  /** The values that get a line and a label: as many as have room. */
  ticks() {
    const { steps } = this.lane;
    const room = Math.max((this.height - 2 * MARGIN) / TICK_PIXELS, 1);
    const count =
      steps && steps <= 2 * room ? steps : 2 ** Math.min(Math.floor(Math.log2(room)), 3);
    const even = Array.from({ length: count + 1 }, (_, at) => this.low + (this.span * at) / count);
    return [...new Set(even.map((value) => this.lane.held(value)))];
  }

  /**
   * The lane's value, or with no points the parameter's.
   * @param {number} time
   */
  level(time) {
    const { lane } = this;
    if (lane.length) return lane.valueAt(time, lane.steps > 0);
    return rig.parameter(lane.address)?.value ?? 0;
  }

  /**
   * The index of the nearest point within reach, or -1.
   * @param {number} x
   * @param {number} y
   * @param {number} reach
   */
  pointAt(x, y, reach) {
    let [nearest, least] = [-1, reach];
    for (const index of this.#handles()) {
      const { times, values } = this.lane;
      const distance = Math.hypot(view.x(times[index]) - x, this.y(values[index]) - y);
      if (distance <= least) [nearest, least] = [index, distance];
    }
    return nearest;
  }

  #handles() {
    return handlesOf(this.lane, (value) => this.y(value));
  }

  /**
   * The handles on each side of one, or else the indices beside it.
   * @param {number} index
   */
  neighbours(index) {
    const handles = view.shows(this.lane.times[index]) ? this.#handles() : [];
    const at = handles.indexOf(index);
    return [handles[at - 1] ?? index - 1, handles[at + 1] ?? index + 1];
  }

  /**
   * The handles before and after a time in view. Beyond the lane, an index that it lacks.
   * @param {number} time
   */
  handlesAround(time) {
    const { times, length } = this.lane;
    const handles = this.#handles();
    const before = handles.findLast((index) => times[index] <= time);
    return [before ?? -1, handles.find((index) => times[index] > time) ?? length];
  }

  /** @param {Change | null} change */
  draw(change) {
    const { lane, height } = this;
    const pen = blank(this.canvas, height);
    const written = lane.take.at(-1)?.values.at(-1) ?? this.low;
    if (written < this.low || written > this.high) [this.low, this.high] = [0, 1];
    const ink = colour(rig.parameter(lane.address)?.mode === "off" ? "dim" : "lane");
    drawGrid(pen, height);
    pen.globalAlpha = 0.45;
    for (const value of this.ticks()) pen.fillRect(0, Math.round(this.y(value)), view.width, 1);
    pen.globalAlpha = 1;
    if (lane.length) {
      this.#curve(pen, lane, ink);
      this.#points(pen, ink);
      if (change) this.#preview(pen, change);
    } else if (!lane.take.length) {
      pen.fillStyle = colour("dim");
      for (let x = 0; x < view.width; x += 8) pen.fillRect(x, this.y(this.level(0)) - 0.5, 4, 1);
    }
    for (const span of lane.take) this.#overlay(pen, span, colour("record"));
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Change} change
   */
  #preview(pen, { range, to, by, keep }) {
    const { lane } = this;
    const { times, values } = lane.excerpt(range.start, range.end, lane.steps > 0);
    const factor = (to.end - to.start) / (range.end - range.start);
    for (let index = 0; index < times.length; index++) {
      times[index] = to.start + (times[index] - range.start) * factor;
      values[index] = clamp(values[index] + by, 0, 1);
    }
    if (!keep) cover(pen, range, this.height, 0.75);
    const levels = lane.steps ? values.map((value) => lane.held(value)) : values;
    this.#overlay(pen, new Curve(times, levels), colour("accent"));
  }

  /**
   * Draws a piece in the place of the lane under it.
   * @param {CanvasRenderingContext2D} pen
   * @param {Curve} piece
   * @param {string} ink
   */
  #overlay(pen, piece, ink) {
    if (piece.end <= view.time(0) || piece.times[0] > view.time(view.width)) return;
    pen.save();
    cover(pen, { start: piece.times[0], end: piece.end }, this.height, 1);
    pen.clip();
    pen.fillStyle = ink;
    pen.globalAlpha = 0.08;
    pen.fill();
    this.#curve(pen, piece, ink);
    pen.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Curve} curve
   * @param {string} ink
   */
  #curve(pen, curve, ink) {
    const { line, area, bars } = this.#trace(curve);
    pen.fillStyle = pen.strokeStyle = ink;
    pen.globalAlpha = 0.12;
    pen.fill(area);
    pen.globalAlpha = 1;
    pen.lineWidth = LINE;
    pen.lineJoin = "round";
    pen.stroke(line);
    for (const [x, top, bottom] of bars) {
      pen.fillRect(x, top - LINE / 2, 1 / devicePixelRatio, bottom - top + LINE);
    }
  }

  /**
   * What is drawn grows with the width, and not with the number of points.
   * @param {Curve} curve
   */
  #trace(curve) {
    const { times, values } = curve;
    const stepped = this.lane.steps > 0;
    const [left, right, ratio] = [view.time(-2), view.time(view.width + 2), devicePixelRatio];
    const [line, area] = [new Path2D(), new Path2D()];
    const bars = [];
    let level = curve.valueAt(left, stepped);
    const join = (/** @type {number} */ x, /** @type {number} */ value) => {
      for (const each of stepped ? [level, value] : [value]) {
        line.lineTo(x, this.y(each));
        area.lineTo(x, this.y(each));
      }
      level = value;
    };
    area.moveTo(-2, this.height);
    join(-2, level);
    for (let index = curve.after(left), end = curve.after(right); index < end; ) {
      const column = Math.floor(view.x(times[index]) * ratio) / ratio;
      const next = Math.max(curve.after(view.time(column + 1 / ratio)), index + 1);
      if (next - index < CROWD) {
        for (; index < next; index++) join(view.x(times[index]), values[index]);
        continue;
      }
      const adjoins = column - (bars.at(-1)?.[0] ?? -9) < 1.5 / ratio;
      if (!adjoins) join(column, values[index]);
      let [low, high] = [level, level];
      for (; index < next; index++) {
        if (values[index] < low) low = values[index];
        if (values[index] > high) high = values[index];
      }
      level = values[next - 1];
      bars.push([column, this.y(high), this.y(low)]);
      area.lineTo(column, this.y((low + high) / 2));
      line.moveTo(column, this.y(level));
      if (!(times[next] < view.time(column + 2 / ratio))) area.lineTo(column, this.y(level));
    }
    join(view.width + 2, curve.valueAt(right, stepped));
    area.lineTo(view.width + 2, this.height);
    return { line, area, bars };
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {string} ink
   */
  #points(pen, ink) {
    const { times, values, chosen } = this.lane;
    const handles = this.#handles();
    for (const [at, index] of handles.entries()) {
      const x = view.x(times[index]);
      const beside = [handles[at - 1], handles[at + 1]];
      const cramped = beside.some((other) => Math.abs(view.x(times[other]) - x) < 8);
      pen.fillStyle = index === chosen ? colour("accent") : ink;
      pen.strokeStyle = colour("ground");
      pen.beginPath();
      pen.arc(
        x,
        this.y(values[index]),
        index === chosen ? 5.5 : cramped ? 2.5 : 3.75,
        0,
        2 * Math.PI,
      );
      pen.fill();
      // The ring sets it off from a dense curve.
      if (!cramped) pen.stroke();
    }
  }
}
