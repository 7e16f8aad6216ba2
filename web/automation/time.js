// Converts between seconds, beats, and the texts for a time and for a bar.

import { rig } from "../core/rig.js";

/** @import {TempoPoint} from "../core/types.js" */

export const MAX_SECONDS = 1_000_000;
/** Positions come from whole samples, so one that is meant to be on a beat may fall just short. */
const SLACK = 1e-4;
const NO_MAP = [{ time: 0, tempo: 120 }];

/** @type {WeakMap<TempoPoint[], number[]>} The quarter notes before each of a map's points. */
const quarterCounts = new WeakMap();

export function tempoMap() {
  return rig.state?.transport.tempo_map ?? NO_MAP;
}

/** @param {TempoPoint[]} map */
function quartersOf(map) {
  let counts = quarterCounts.get(map);
  if (!counts) {
    counts = [0];
    for (const [index, { time }] of map.slice(1).entries()) {
      counts.push(counts[index] + ((time - map[index].time) * map[index].tempo) / 60);
    }
    quarterCounts.set(map, counts);
  }
  return counts;
}

/**
 * How many items at the start of a sorted list pass a test.
 * @param {number} length
 * @param {(index: number) => boolean} passes
 */
export function countWhile(length, passes) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function beatsInBar() {
  return rig.state?.transport.numerator ?? 4;
}

function beatsInQuarter() {
  return (rig.state?.transport.denominator ?? 4) / 4;
}

/**
 * The time signature's beats up to a time, by the tempo map.
 * @param {number} seconds
 */
export function beatAt(seconds) {
  const map = tempoMap();
  const at = Math.max(countWhile(map.length, (index) => map[index].time <= seconds) - 1, 0);
  const quarters = quartersOf(map)[at] + ((seconds - map[at].time) * map[at].tempo) / 60;
  return quarters * beatsInQuarter();
}

/** @param {number} beat From 0. */
export function timeOfBeat(beat) {
  const [map, quarters] = [tempoMap(), beat / beatsInQuarter()];
  const counts = quartersOf(map);
  const at = Math.max(countWhile(map.length, (index) => counts[index] <= quarters) - 1, 0);
  return tidied(map[at].time + ((quarters - counts[at]) * 60) / map[at].tempo);
}

/**
 * Rounded as the server rounds what it moves, so that one beat is always one number.
 * @param {number} seconds
 */
export function tidied(seconds) {
  return Math.round(seconds * 1e9) / 1e9;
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
 * The bar, the beat and the quarter of the beat. All count from 1.
 * @param {number} seconds
 */
export function barAndBeat(seconds) {
  const parts = Math.floor(beatAt(seconds + SLACK) * 4);
  const beats = Math.floor(parts / 4);
  return [Math.floor(beats / beatsInBar()) + 1, (beats % beatsInBar()) + 1, (parts % 4) + 1];
}

/**
 * As in 17.3, or 17.3.2 between beats. A plus says that the time is a little later than that.
 * @param {number} seconds
 */
export function barText(seconds) {
  const [bar, beat, part] = barAndBeat(seconds);
  const text = part > 1 ? `${bar}.${beat}.${part}` : `${bar}.${beat}`;
  return seconds - (readBar(text) ?? 0) > SLACK ? `${text}+` : text;
}

/**
 * Reads seconds, minutes:seconds or hours:minutes:seconds. Null if the text is none of them.
 * @param {string} text
 */
export function readClock(text) {
  const bare = text.trim().replace(",", ".").replace(/\s*s$/, "");
  if (!/^(\d+:){0,2}(\d+\.?\d*|\.\d+)$/.test(bare)) return null;
  return tidied(bare.split(":").reduce((sum, part) => sum * 60 + Number(part), 0));
}

/**
 * Reads a bar, bar.beat or bar.beat.quarter. Null if there is no such place.
 * @param {string} text
 */
export function readBar(text) {
  const bare = text.trim().replace(/^bar\s*|\+$/gi, "");
  if (!/^\d{1,9}([.,:| ]\d+){0,2}$/.test(bare)) return null;
  const [bar, beat = 1, part = 1] = bare.split(/\D/).map(Number);
  if (Math.min(bar, beat, part) < 1 || beat > beatsInBar() || part > 4) return null;
  return timeOfBeat((bar - 1) * beatsInBar() + beat - 1 + (part - 1) / 4);
}
