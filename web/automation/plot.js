// Draws a lane on a canvas.

import { rig } from "../core/rig.js";
import { blank, colour, gridLines } from "./canvas.js";
import { view } from "./view.js";

/** @import {Curve} from "./curve.js" */
/** @import {Lane} from "./lane.js" */

const MARGIN = 7;
/** With less room than this for each, in pixels, points are too close to show or to take. */
const POINT_ROOM = 4;
/** So many points in one column of pixels are drawn as a bar from the lowest to the highest. */
const CROWD = 3;
const LINE = 1.5;

/** A lane's picture, and what is where in it. */
export class Plot {
  height = 0;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Lane} lane
   */
  constructor(canvas, lane) {
    this.canvas = canvas;
    this.lane = lane;
  }

  /** @param {number} value */
  y(value) {
    return MARGIN + (1 - value) * (this.height - 2 * MARGIN);
  }

  /** @param {number} y */
  value(y) {
    return 1 - (y - MARGIN) / (this.height - 2 * MARGIN);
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
    const { lane } = this;
    const [from, to] = [lane.after(view.time(-4)), lane.after(view.time(view.width + 4))];
    if (to - from > view.width / POINT_ROOM) return lane.chosen < 0 ? [] : [lane.chosen];
    return Array.from({ length: to - from }, (_, index) => from + index);
  }

  draw() {
    const { lane, height } = this;
    const pen = blank(this.canvas, height);
    const ink = colour(rig.parameter(lane.address)?.mode === "off" ? "dim" : "lane");
    this.#grid(pen);
    if (lane.length) {
      this.#curve(pen, lane, ink);
      this.#points(pen, ink);
    } else if (!lane.take.length) {
      pen.fillStyle = colour("dim");
      for (let x = 0; x < view.width; x += 8) pen.fillRect(x, this.y(this.level(0)) - 0.5, 4, 1);
    }
    for (const span of lane.take) {
      const [left, right] = [Math.max(view.x(span.times[0]), 0), view.x(span.end)];
      if (right <= left || left > view.width) continue;
      pen.save();
      pen.beginPath();
      pen.rect(left, 0, Math.min(right, view.width) - left, height);
      pen.clip();
      pen.fillStyle = colour("ground");
      pen.fill();
      pen.fillStyle = colour("record");
      pen.globalAlpha = 0.08;
      pen.fill();
      this.#curve(pen, span, colour("record"));
      pen.restore();
    }
  }

  /** @param {CanvasRenderingContext2D} pen */
  #grid(pen) {
    pen.fillStyle = colour("line");
    for (const { x, onBar } of gridLines()) {
      pen.globalAlpha = onBar ? 0.9 : 0.3;
      pen.fillRect(x, 0, 1, this.height);
    }
    pen.globalAlpha = 1;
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
    for (const index of this.#handles()) {
      const x = view.x(times[index]);
      const cramped = [index - 1, index + 1].some((i) => Math.abs(view.x(times[i]) - x) < 8);
      const radius = index === chosen ? 5 : cramped ? 1.75 : 3;
      pen.fillStyle = index === chosen ? colour("accent") : ink;
      pen.beginPath();
      pen.arc(x, this.y(values[index]), radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}
