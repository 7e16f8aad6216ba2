// Arithmetic on normalized values: steps, wrapping and origins.

import { clamp } from "../core/clamp.js";

/** @import {Parameter} from "../core/types.js" */

/** @param {Parameter} parameter */
export function wraps({ flags }) {
  return flags.includes("is_wrap_around");
}

/**
 * Brings a position that a move has reached back into the range.
 * @param {Parameter} parameter
 * @param {number} position
 */
export function confine(parameter, position) {
  if (!wraps(parameter)) return clamp(position, 0, 1);
  // The last step is a place of its own, one step before the first.
  const step = parameter.step_count ? 1 / parameter.step_count : 0;
  return position - (1 + step) * Math.floor((position + step / 2) / (1 + step));
}

/**
 * The nearest value that the parameter can take.
 * @param {Parameter} parameter
 * @param {number} position
 */
export function snap({ step_count }, position) {
  return step_count ? Math.round(position * step_count) / step_count : position;
}

/**
 * Which choice a value means, by the specification's rule.
 * @param {Parameter} parameter
 * @param {number} value
 */
export function stepOf({ step_count }, value) {
  return Math.min(step_count, Math.floor(value * (step_count + 1)));
}

/**
 * Where an arc or a bar starts: at zero for what cuts and boosts, and else at the bottom.
 * @param {Parameter} parameter
 */
export function originOf({ minimum, maximum, default: initial }) {
  if (minimum >= 0 || maximum <= 0) return 0;
  const zero = minimum / (minimum - maximum);
  if (Math.abs(zero - 0.5) < 0.02) return 0.5;
  // Only the default can vouch that the scale is straight enough for zero to be there.
  return zero < 0.5 && Math.abs(zero - initial) < 0.001 ? zero : 0;
}
