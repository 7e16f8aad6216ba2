// Formats parameters' values and titles for display.

import { clamp } from "../core/clamp.js";

/** @import {Parameter} from "../core/types.js" */

const NUMBER = /^[-+]?\d+(\.\d+)?$/;
const BARE_NUMBER = /^[-+−]?(\d*\.?\d+(e[-+]?\d+)?|inf|oo|∞)$/i;
const MOST_DIGITS = 4;

/** @param {string} text */
export function isNumber(text) {
  return NUMBER.test(text.trim());
}

/**
 * @param {Parameter} parameter
 * @param {number} number
 */
function decimals({ units, step_count, minimum, maximum }, number) {
  const size = Math.abs(number);
  if (size >= 100 || (step_count && Number.isInteger(number))) return 0;
  if (size >= 10 || units.trim() === "dB") return 1;
  if (size >= 1) return 2;
  const range = Math.abs(maximum - minimum) || 1;
  return clamp(Math.ceil(3 - Math.log10(range)), 2, 6);
}

/**
 * The plug-in's text, less the decimals that are too fine to read on a moving control.
 * @param {Parameter} parameter
 * @param {string} text
 */
export function tidy(parameter, text) {
  const bare = text.trim();
  if (!isNumber(bare)) return bare;
  const number = Number(bare);
  if (parameter.step_count === 1 && parameter.minimum === 0 && parameter.maximum === 1) {
    if (number === 0 || number === 1) return number ? "On" : "Off";
  }
  const digits = bare.replace(/^[-+0.]+|\./g, "").length;
  const short = digits > MOST_DIGITS ? number.toFixed(decimals(parameter, number)) : bare;
  return Number(short) === 0 ? short.replace("-", "") : short;
}

/**
 * @param {Parameter} parameter
 * @param {string} text
 */
export function withUnits(parameter, text) {
  const shown = tidy(parameter, text);
  const units = parameter.units.trim();
  if (!units || !BARE_NUMBER.test(shown)) return shown;
  return /^(°|:)/.test(units) ? shown + units : `${shown} ${units}`;
}

/**
 * Titles for a row of narrow faders: without the words that all share, and "1.3k" for "1259Hz".
 * @param {string[]} titles
 */
export function shortTitles(titles) {
  const words = titles.map((title) => title.trim().split(/\s+/));
  const shared = new Set(words[0].filter((word) => words.every((each) => each.includes(word))));
  return words.map((each) => {
    const title = each.filter((word) => !shared.has(word)).join(" ") || each.join(" ");
    const hertz = Number(/^([\d.]+) ?Hz$/i.exec(title)?.[1]);
    if (!hertz) return title;
    return hertz < 1000 ? String(hertz) : `${Number((hertz / 1000).toPrecision(2))}k`;
  });
}
