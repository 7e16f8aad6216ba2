// Picks the points of a lane that show, and that a hand can take.

import { BEND_LINES, corners, isBend } from "./shapes.js";
import { view } from "./view.js";

/** @import {Lane} from "./lane.js" */

/** Points that follow each other within so many pixels are a crowd, if there are enough. */
const CROWD_GAP = 12;
const CROWD_SIZE = 6;
const TOLERANCE = 4;
/** Even a straight crowd has a handle now and then, so that a finger can take it anywhere. */
const SPACING = [24, 200];

/**
 * The indices of the handles in view, and of one more on each side. A crowd has handles only at its
 * turns, and a bent line only at its ends. The points between two handles follow those.
 * @param {Lane} lane
 * @param {(value: number) => number} y
 */
export function handlesOf(lane, y) {
  const { times, chosen } = lane;
  const last = Math.min(lane.after(view.time(view.width)), lane.length - 1);
  const reach = (/** @type {number} */ index) =>
    Math.min(lane.after(times[index] + CROWD_GAP / view.scale) - 1, last);
  const found = [];
  let index = bendAround(lane, Math.max(lane.from(view.time(0)) - 1, 0));
  while (index < last) {
    found.push(index);
    if (isBend(lane, index)) {
      index += BEND_LINES;
      continue;
    }
    let end = index;
    while (reach(end) > end) end = reach(end);
    if (end - index >= CROWD_SIZE) end = bendAround(lane, end - 1, end);
    if (end - index < CROWD_SIZE) index++;
    else {
      const stops = chosen > index && chosen < end ? [chosen, end] : [end];
      for (const stop of stops) {
        found.push(...turns(lane, index, stop, y));
        index = stop;
      }
    }
  }
  if (lane.length) found.push(index);
  if (chosen >= 0 && !found.includes(chosen)) found.push(chosen);
  return found.sort((a, b) => a - b);
}

/**
 * The start of the bent line that goes on from this point, if there is one.
 * @param {Lane} lane
 * @param {number} index
 */
function bendAround(lane, index, otherwise = index) {
  for (let first = Math.max(index + 1 - BEND_LINES, 0); first <= index; first++) {
    if (isBend(lane, first)) return first;
  }
  return otherwise;
}

/**
 * The turns between two points of a crowd. It looks at a few points for each pixel.
 * @param {Lane} lane
 * @param {number} first
 * @param {number} last
 * @param {(value: number) => number} y
 */
function turns({ times, values }, first, last, y) {
  const pixels = Math.max((times[last] - times[first]) * view.scale, 1);
  // A power of two, so that scrolling looks at the same points.
  const stride = 2 ** Math.max(Math.floor(Math.log2((last - first) / pixels)), 0);
  const picked = [first];
  for (let index = first - (first % stride) + stride; index < last; index += stride) {
    picked.push(index);
  }
  picked.push(last);
  const xs = picked.map((index) => view.x(times[index]));
  const ys = picked.map((index) => y(values[index]));
  return corners(xs, ys, TOLERANCE, SPACING)
    .slice(1, -1)
    .map((at) => picked[at]);
}
