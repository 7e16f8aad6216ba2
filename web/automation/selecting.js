// Selecting a range by pointer, and dragging it to move, stretch or raise it.

import { clamp } from "../core/clamp.js";
import { server } from "../core/server.js";
import { carryOut } from "./actions.js";
import { selection } from "./selection.js";
import { MAX_SECONDS, tidied } from "./time.js";
import { view } from "./view.js";

/** @import {Range} from "../core/types.js" */
/** @import {Grip, Spot} from "./pointers.js" */
/** @import {Row} from "./row.js" */
/** @import {Change} from "./selection.js" */

const REACH = { mouse: 5, finger: 16 };
const SHORTEST = 0.001;
/** How far a drag goes into the next row before that is selected too. */
const ROW_SLOP = 14;

/**
 * On the grid, unless Shift is down.
 * @param {number} time
 * @param {PointerEvent} event
 */
function placed(time, { shiftKey }) {
  return clamp(shiftKey ? time : view.snap(time), 0, MAX_SECONDS);
}

/**
 * The rows from this one to the one at a height on the screen.
 * @param {Row} row
 * @param {number} y
 */
function rowsTo(row, y) {
  const home = selection.rows.indexOf(row);
  return selection.rows.filter(({ element }, index) => {
    const { top, bottom } = element.getBoundingClientRect();
    return index === home || (index < home ? y < bottom - ROW_SLOP : y > top + ROW_SLOP);
  });
}

/**
 * Selects from a fixed time to the pointer.
 * @param {number} fixed
 * @param {(spot: Spot) => Row[] | null} rows
 * @returns {Grip & {drag: (spot: Spot) => void}}
 */
function sweep(fixed, rows) {
  const { range, over } = selection;
  return {
    scrolls: true,
    drag(spot) {
      const time = placed(view.time(spot.x), spot.event);
      const [start, end] = [Math.min(fixed, time), Math.max(fixed, time)];
      view.automatic = false;
      if (end - start >= SHORTEST) selection.set({ start, end }, rows(spot));
    },
    cancel: () => selection.set(range, over),
  };
}

/**
 * A drag selects a new range. With Shift, a click extends the one that is there.
 * @param {Row | null} row Null selects all.
 * @param {Spot} from
 * @returns {Grip}
 */
export function select(row, from) {
  const { range, over } = selection;
  const time = view.time(from.x);
  const grip = sweep(placed(time, from.event), ({ event }) => row && rowsTo(row, event.clientY));
  if (!range || !from.event.shiftKey) return grip;
  const edge = clamp(view.snap(time), 0, MAX_SECONDS);
  const wider = { start: Math.min(range.start, edge), end: Math.max(range.end, edge) };
  const rows = row && over && [...new Set([...over, row])];
  return { ...grip, tap: () => selection.set(wider, rows) };
}

/**
 * What a press does to the selected range, or null if it misses that.
 * @param {Row} row
 * @param {Spot} from
 * @returns {Grip | null}
 */
export function holdRange(row, from) {
  const { range, over } = selection;
  if (!range || !selection.covered.includes(row)) return null;
  const { target, pointerType } = from.event;
  const [left, right] = [view.x(range.start), view.x(range.end)];
  const grip = target instanceof HTMLElement && target.dataset.edge;
  if (server.mayEdit && (grip === "start" || grip === "end")) return stretch(range, grip, from);
  const reach = pointerType === "mouse" ? REACH.mouse : REACH.finger;
  // The middle of a narrow range is for moving it.
  const inset = Math.min(reach, (right - left) / 4);
  if (from.x > left + inset && from.x < right - inset) {
    return server.mayEdit ? carry(row, range, from) : null;
  }
  if (from.x < left - reach || from.x > right + reach) return null;
  return sweep(from.x < (left + right) / 2 ? range.end : range.start, () => over);
}

/**
 * Shows a change while it is dragged, and carries it out at the end.
 * @param {Range} range
 * @param {(spot: Spot) => Partial<Change>} changeAt
 * @returns {Grip}
 */
function previewed(range, changeAt) {
  const rows = selection.covered;
  /** @type {Change | null} */
  let change = null;
  /** @param {Change | null} next */
  const show = (next) => {
    change = next;
    for (const row of rows) row.preview(change);
    selection.set(change?.to ?? range);
  };
  view.automatic = false;
  return {
    scrolls: true,
    drag: (spot) => show({ range, to: range, by: 0, keep: false, ...changeAt(spot) }),
    release: () => change && carryOut(change),
    cancel: () => show(null),
  };
}

/**
 * A drag that sets off sideways moves the range, and one that sets off up or down raises it.
 * @param {Row} row
 * @param {Range} range
 * @param {Spot} from
 */
function carry(row, range, from) {
  const [pressed, length] = [view.time(from.x), range.end - range.start];
  /** @type {boolean | undefined} */
  let raising;
  return previewed(range, ({ x, y, event }) => {
    raising ??= row.rise(1) !== 0 && Math.abs(y - from.y) > Math.abs(x - from.x);
    if (raising) return { by: clamp(row.rise(from.y - y) * (event.shiftKey ? 0.1 : 1), -1, 1) };
    const start = Math.min(
      placed(range.start + view.time(x) - pressed, event),
      MAX_SECONDS - length,
    );
    return { to: { start, end: tidied(start + length) }, keep: event.altKey };
  });
}

/**
 * @param {Range} range
 * @param {"start" | "end"} edge
 * @param {Spot} from
 */
function stretch(range, edge, from) {
  const pressed = view.time(from.x);
  let to = range;
  return previewed(range, ({ x, event }) => {
    const next = { ...range, [edge]: placed(range[edge] + view.time(x) - pressed, event) };
    if (next.end - next.start >= SHORTEST) to = next;
    return { to };
  });
}
