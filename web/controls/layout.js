import { isNumber, shortTitles } from "./text.js";

/**
 * @import {Parameter, Slot} from "../core/types.js"
 * @typedef {"knob" | "fader" | "switch" | "menu" | "meter"} Kind
 * @typedef {{parameter: Parameter, kind: Kind, label: string}} Cell
 * @typedef {{key: string, name: string, cells: Cell[]}} Group
 */

const LEFT_OUT = ["is_bypass", "is_program_change", "is_hidden"];
const FEWEST_FADERS = 8;
const MOST_FADERS = 64;
/** A unit is cut into groups of so many, and the browser skips those that are out of sight. */
export const GROUP_SIZE = 120;

/**
 * @param {Parameter} parameter
 * @returns {Kind}
 */
function kindOf({ flags, step_count, labels }) {
  if (flags.includes("is_read_only")) return "meter";
  if (flags.includes("is_list") && labels.length) return "menu";
  if (step_count === 1) return "switch";
  const worded = labels.filter((label) => !isNumber(label) && !/^[-+]?\d/.test(label));
  return worded.length > labels.length / 2 ? "menu" : "knob";
}

/** @param {Cell} cell */
function likeness({ kind, parameter: { units, minimum, maximum, step_count, flags } }) {
  const slides = kind === "knob" && !flags.includes("is_wrap_around");
  return slides ? `${units}/${minimum}/${maximum}/${step_count}` : null;
}

/**
 * Turns each run of like knobs into faders.
 * @param {Cell[]} cells
 */
function makeFaders(cells) {
  const likenesses = cells.map(likeness);
  for (let start = 0, end = 1; start < cells.length; start = end++) {
    while (likenesses[start] && likenesses[end] === likenesses[start]) end++;
    if (end - start < FEWEST_FADERS || end - start > MOST_FADERS) continue;
    const run = cells.slice(start, end);
    for (const [place, label] of shortTitles(run.map((cell) => cell.label)).entries()) {
      Object.assign(run[place], { kind: "fader", label });
    }
  }
}

/**
 * The slot's cells by unit, with the root's first and the others as the plug-in lists them.
 * @param {Slot} slot
 */
function byUnit({ units, parameters }) {
  /** @type {Map<number, Cell[]>} */
  const found = new Map([0, ...units.map(({ id }) => id)].map((id) => [id, []]));
  for (const parameter of parameters) {
    if (LEFT_OUT.some((flag) => parameter.flags.includes(flag))) continue;
    const cell = { parameter, kind: kindOf(parameter), label: parameter.title || parameter.key };
    (found.get(parameter.unit) ?? found.get(0))?.push(cell);
  }
  return found;
}

/**
 * @param {Slot} slot
 * @param {number} id
 */
function unitName({ units }, id) {
  const unit = units.find((each) => each.id === id && id !== 0);
  const parent = units.find((each) => each.id === unit?.parent && each.id !== 0);
  return [parent?.name, unit?.name].filter(Boolean).join(" · ");
}

/**
 * What a slot shows. Each word of the search must be in a parameter's title, key or unit.
 * @param {Slot} slot
 * @param {string} search
 * @returns {Group[]}
 */
export function layOut(slot, search) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const units = [...byUnit(slot)].filter(([, cells]) => cells.length);
  // Long lists go last, where they bury nothing.
  units.sort(([, a], [, b]) => Number(a.length > GROUP_SIZE) - Number(b.length > GROUP_SIZE));
  const groups = [];
  for (const [id, all] of units) {
    makeFaders(all);
    const name = unitName(slot, id);
    const cells = all.filter(({ parameter: { title, key } }) => {
      const text = `${title} ${key} ${name}`.toLowerCase();
      return words.every((word) => text.includes(word));
    });
    for (let start = 0; start < cells.length; start += GROUP_SIZE) {
      const part = cells.slice(start, start + GROUP_SIZE);
      const span = cells.length > GROUP_SIZE ? ` ${start + 1}–${start + part.length}` : "";
      const heading = name || (units.length > 1 ? "Main" : "");
      groups.push({ key: `${id}/${start}`, name: (heading + span).trim(), cells: part });
    }
  }
  return groups;
}
