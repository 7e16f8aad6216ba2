// Drawing helpers that the ruler and the lanes share.

import { clamp } from "../core/clamp.js";
import { beatAt, beatsInBar, timeOfBeat } from "./time.js";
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
 * @returns {Generator<{time: number, beat: number, x: number, onBar: boolean}>}
 */
export function* gridLines() {
  const { grid } = view;
  // Lines left of the view too, since their labels reach into it.
  for (let line = Math.max(Math.ceil(beatAt(view.time(-80)) / grid), 0); ; line++) {
    const beat = line * grid;
    const time = timeOfBeat(beat);
    const x = Math.round(view.x(time) * devicePixelRatio) / devicePixelRatio;
    if (!(x < view.width)) return;
    yield { time, beat, x, onBar: isMultiple(beat, beatsInBar()) };
  }
}

/**
 * Where every line is on a bar, only each fourth is bright.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} height
 */
export function drawGrid(pen, height) {
  const bright = view.grid < beatsInBar() ? beatsInBar() : 4 * view.grid;
  pen.fillStyle = colour("line");
  for (const { x, beat } of gridLines()) {
    pen.globalAlpha = isMultiple(beat, bright) ? 0.9 : 0.3;
    pen.fillRect(x, 0, 1, height);
  }
  pen.globalAlpha = 1;
}

/**
 * Paints over a range of time, and leaves it as the pen's path.
 * @param {CanvasRenderingContext2D} pen
 * @param {{start: number, end: number}} range
 * @param {number} height
 * @param {number} opacity
 */
export function cover(pen, { start, end }, height, opacity) {
  const [left, right] = [start, end].map((time) => clamp(view.x(time), 0, view.width));
  pen.beginPath();
  pen.rect(left, 0, right - left, height);
  pen.fillStyle = colour("ground");
  pen.globalAlpha = opacity;
  pen.fill();
  pen.globalAlpha = 1;
}

/**
 * @param {number} amount
 * @param {number} unit
 */
export function isMultiple(amount, unit) {
  return Math.abs(amount / unit - Math.round(amount / unit)) < 1e-6;
}
