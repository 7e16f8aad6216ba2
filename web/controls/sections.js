// Sorts a slot's parameters into sections, and picks a kind of control for each.

import { isNumber, shortTitles } from "./text.js";

/**
 * @import {Parameter, Slot} from "../core/types.js"
 * @typedef {"knob" | "fader" | "switch" | "menu" | "meter"} Kind
 * @typedef {{parameter: Parameter, kind: Kind, label: string}} Cell
 * @typedef {{key: string, name: string, cells: Cell[]}} Section
 */

const LEFT_OUT = ["is_bypass", "is_program_change", "is_hidden"];
const FEWEST_FADERS = 8;
const MOST_FADERS = 64;
const LONGEST_FADER_LABEL = 9;
/** A group is cut into sections of so many, and the browser skips those that are out of sight. */
export const SECTION_SIZE = 120;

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
    const labels = shortTitles(run.map((cell) => cell.label));
    if (labels.some((label) => label.length > LONGEST_FADER_LABEL)) continue;
    for (const [place, label] of labels.entries()) {
      Object.assign(run[place], { kind: "fader", label });
    }
  }
}

/**
 * The slot's cells by group, with the root's first and the others as the plug-in lists them.
 * @param {Slot} slot
 */
function byGroup({ units: groups, parameters }) {
  /** @type {Map<number, Cell[]>} */
  const found = new Map([0, ...groups.map(({ id }) => id)].map((id) => [id, []]));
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
function groupName({ units: groups }, id) {
  const group = groups.find((each) => each.id === id && id !== 0);
  const parent = groups.find((each) => each.id === group?.parent && each.id !== 0);
  return [parent?.name, group?.name].filter(Boolean).join(" · ");
}

/**
 * The sections that a slot shows. Each word of the search must be in a parameter's title, key or
 * group.
 * @param {Slot} slot
 * @param {string} search
 * @returns {Section[]}
 */
export function sectionsOf(slot, search) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const groups = [...byGroup(slot)].filter(([, cells]) => cells.length);
  // Long lists go last, where they bury nothing.
  groups.sort(([, a], [, b]) => Number(a.length > SECTION_SIZE) - Number(b.length > SECTION_SIZE));
  const sections = [];
  for (const [id, all] of groups) {
    makeFaders(all);
    const name = groupName(slot, id);
    const cells = all.filter(({ parameter: { title, key } }) => {
      const text = `${title} ${key} ${name}`.toLowerCase();
      return words.every((word) => text.includes(word));
    });
    for (let start = 0; start < cells.length; start += SECTION_SIZE) {
      const part = cells.slice(start, start + SECTION_SIZE);
      const span = cells.length > SECTION_SIZE ? ` ${start + 1}–${start + part.length}` : "";
      const heading = name || (groups.length > 1 ? "Main" : "");
      sections.push({ key: `${id}/${start}`, name: (heading + span).trim(), cells: part });
    }
  }
  return sections;
}
