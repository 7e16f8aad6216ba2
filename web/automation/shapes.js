// The curves that a hand makes: a bent line, a moved point, and a line drawn freely.

import { clamp } from "../core/clamp.js";
import { Curve } from "./curve.js";

/** A bent line is made of so many straight ones. */
export const BEND_LINES = 24;
/**
 * Where its points lie, as shares of its length: closest at the ends, where a bend is steepest.
 * By this spacing it is known again, also after it was moved, stretched or stored.
 */
const BEND_SHARES = Array.from(
  { length: BEND_LINES + 1 },
  (_, index) => (1 - Math.cos((Math.PI * index) / BEND_LINES)) / 2,
);

/**
 * Whether a bent line begins at this point.
 * @param {Curve} curve
 * @param {number} first
 */
export function isBend({ times }, first) {
  const length = times[first + BEND_LINES] - times[first];
  const fits = (/** @type {number} */ share, /** @type {number} */ index) =>
    Math.abs((times[first + index] - times[first]) / length - share) < 1e-5;
  return length > 0 && BEND_SHARES.every(fits);
}

/**
 * @param {number} start
 * @param {number} end
 */
function bendTimes(start, end) {
  return BEND_SHARES.map((share) => (share === 1 ? end : start + (end - start) * share));
}

/**
 * A ramp between a piece's ends that passes through a point, and never overshoots either end.
 * @param {Curve} piece
 * @param {number} time
 * @param {number} value
 */
export function eased({ times, values, end, length }, time, value) {
  const [first, last] = [values[0], values[length - 1]];
  const across = clamp((time - times[0]) / (end - times[0]), 0.05, 0.95);
  const up = clamp((value - first) / (last - first), 0.005, 0.995);
  const lag = clamp((across * (1 - up)) / (up * (1 - across)), 1 / 60, 60);
  const levels = BEND_SHARES.map((share) =>
    share === 1 ? last : first + ((last - first) * share) / (share + lag * (1 - share)),
  );
  return new Curve(bendTimes(times[0], end), levels);
}

/**
 * The piece with an arch added, which leaves its ends and its detail as they are.
 * @param {Curve} piece
 * @param {number} time
 * @param {number} rise At that time.
 */
export function arched(piece, time, rise) {
  const [start, length] = [piece.times[0], piece.end - piece.times[0]];
  const arch = (/** @type {number} */ share) => share * (1 - share);
  const height = rise / arch(clamp((time - start) / length, 0.15, 0.85));
  const { times, values } = piece.slice(0, piece.length);
  const finer = new Curve(times, values);
  for (const each of bendTimes(start, piece.end)) {
    const next = finer.from(each);
    const gap = Math.min(times[next] - each, each - (times[next - 1] ?? -Infinity));
    if (gap > length / 1000) finer.insert(each, piece.valueAt(each, false));
  }
  const lift = (/** @type {number} */ index) => height * arch((times[index] - start) / length);
  return new Curve(
    times,
    values.map((value, index) => clamp(value + lift(index), 0, 1)),
  );
}

/**
 * The piece with one point moved. The ends stay, and the points between follow by their share.
 * @param {Curve} piece
 * @param {number} moved Its index.
 * @param {number} time
 * @param {number} value
 */
export function warped(piece, moved, time, value) {
  const { times, values } = piece;
  const result = piece.slice(0, piece.length);
  for (const anchor of [0, piece.length - 1]) {
    const [from, to] = [Math.min(anchor, moved), Math.max(anchor, moved)];
    const [length, height] = [times[moved] - times[anchor], values[moved] - values[anchor]];
    const [low, high] = piece.slice(from, to + 1).extent();
    // A bent ramp is scaled, so that it stays a ramp.
    const ramp = height !== 0 && high - low === Math.abs(height) && isBend(piece, from);
    const [early, late] = [Math.min(times[anchor], time), Math.max(times[anchor], time)];
    for (let index = from + 1; index < to; index++) {
      const share = length ? (times[index] - times[anchor]) / length : 0;
      const weight = ramp ? (values[index] - values[anchor]) / height : share;
      result.times[index] = clamp(times[anchor] + (time - times[anchor]) * share, early, late);
      result.values[index] = clamp(values[index] + (value - values[moved]) * weight, 0, 1);
    }
  }
  result.times[moved] = time;
  result.values[moved] = value;
  return result;
}

/**
 * The indices of the points that give a line its shape on the screen, by Douglas and Peucker.
 * @param {number[]} xs Rising.
 * @param {number[]} ys
 * @param {number} tolerance How far the others may be from the line through these.
 * @param {number[]} spacing How far apart these must be, and may be.
 */
export function corners(xs, ys, tolerance, [least, longest] = [0, Infinity]) {
  const found = [0];
  const ends = xs.length > 1 ? [xs.length - 1] : [];
  while (ends.length) {
    const [first, last] = [found[found.length - 1], ends[ends.length - 1]];
    const [across, down] = [xs[last] - xs[first], ys[last] - ys[first]];
    let [furthest, most] = [-1, tolerance * Math.hypot(across, down)];
    for (let index = first + 1; index < last; index++) {
      const away = Math.abs((xs[index] - xs[first]) * down - (ys[index] - ys[first]) * across);
      if (away > most && Math.min(xs[index] - xs[first], xs[last] - xs[index]) >= least) {
        [furthest, most] = [index, away];
      }
    }
    if (furthest < 0 && across > longest && last - first > 1) furthest = (first + last) >> 1;
    if (furthest >= 0) ends.push(furthest);
    else found.push(...ends.splice(-1));
  }
  return found;
}
