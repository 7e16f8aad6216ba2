// Drawing helpers that the ruler and the lanes share.

import { rig } from "../core/rig.js";
import { barSeconds } from "./time.js";
import { view } from "./view.js";

/** @type {Map<string, string>} */
const colours = new Map();

/** @param {string} name One of the style sheet's variables. */
export function colour(name) {
  const known =
    colours.get(name) || getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  colours.set(name, known);
  return known;
}

/**
 * Clears a canvas and gives it one pixel for each of the screen's. Drawing is in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {number} height
 */
export function blank(canvas, height) {
  const [across, down] = [view.width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across) canvas.width = across;
  if (canvas.height !== down) canvas.height = down;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, view.width + 1, height + 1);
  return pen;
}

/**
 * The grid lines in view.
 * @returns {Generator<{time: number, x: number, onBar: boolean}>}
 */
export function* gridLines() {
  if (!rig.state) return;
  const [grid, bar] = [view.grid, barSeconds(rig.state.transport)];
  // Lines left of the view too, since their labels reach into it.
  const first = Math.max(Math.ceil(view.time(-80) / grid), 0);
  for (let line = first; view.x(line * grid) < view.width; line++) {
    const time = line * grid;
    const x = Math.round(view.x(time) * devicePixelRatio) / devicePixelRatio;
    yield { time, x, onBar: isMultiple(time, bar) };
  }
}

/**
 * @param {number} time
 * @param {number} unit
 */
export function isMultiple(time, unit) {
  return Math.abs(time / unit - Math.round(time / unit)) < 1e-6;
}
