// Converts seconds to bars, beats and clock text.

/** @import {Transport} from "../core/types.js" */

export const MAX_SECONDS = 1_000_000;
/** Positions come from whole samples, so one that is meant to be on a beat may fall just short. */
const SLACK = 1e-4;

/** @param {Transport} transport */
export function beatSeconds({ tempo, denominator }) {
  return 240 / tempo / denominator;
}

/** @param {Transport} transport */
export function barSeconds(transport) {
  return beatSeconds(transport) * transport.numerator;
}

/**
 * As in 1:02.50.
 * @param {number} seconds
 */
export function clockText(seconds, digits = 2) {
  const scale = 10 ** digits;
  const cut = Math.floor((seconds + SLACK) * scale) / scale;
  const rest = (cut % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  return `${Math.floor(cut / 60)}:${rest}`;
}

/**
 * Both count from 1.
 * @param {number} seconds
 * @param {Transport} transport
 */
export function barAndBeat(seconds, transport) {
  const beats = Math.floor((seconds + SLACK) / beatSeconds(transport));
  return [Math.floor(beats / transport.numerator) + 1, (beats % transport.numerator) + 1];
}
