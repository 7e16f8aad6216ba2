// What the user has picked in the timeline: a tool, a lane, and a range of time.

import { Emitter } from "../core/emitter.js";

/** @import {Range} from "../core/types.js" */
/** @import {Row} from "./row.js" */

/**
 * @typedef {"points" | "select" | "draw" | "bend"} Tool
 * @typedef {{range: Range, to: Range, by: number, keep: boolean}} Change A range, where it goes,
 *   how far it rises, and whether the original stays.
 */

/** It emits `change`. */
class Selection extends Emitter {
  /** @type {Tool} */
  tool = "points";
  /** @type {Row[]} All that the timeline shows, from the top. */
  rows = [];
  /** @type {Row | null} The one that was touched last. */
  active = null;
  /** @type {Range | null} */
  range = null;
  /** @type {Row[] | null} The rows that the range is over. Null is all. */
  over = null;

  get covered() {
    return this.range ? (this.over ?? this.rows) : [];
  }

  /** The range as the server's `range` methods take it. */
  get params() {
    return { ...this.range, lanes: this.over?.map((row) => row.name) };
  }

  /** Where the last lane or note ends. */
  get end() {
    return Math.max(0, ...this.rows.map((row) => row.end));
  }

  /** @param {Tool} tool */
  use(tool) {
    this.tool = tool;
    this.emit("change");
  }

  /** @param {Row[]} rows */
  show(rows) {
    this.rows = rows;
    if (this.active && !rows.includes(this.active)) this.active = null;
    const over = this.over?.filter((row) => rows.includes(row)) ?? null;
    this.set((over ?? rows).length ? this.range : null, over);
  }

  /** @param {Row} row */
  activate(row) {
    if (row === this.active) return;
    this.active?.unchoose();
    this.active = row;
    this.emit("change");
  }

  /**
   * @param {Range | null} range
   * @param {Row[] | null} over
   */
  set(range, over = this.over) {
    this.range = range;
    this.over = range && over;
    if (range) this.active?.unchoose();
    this.emit("change");
  }
}

export const selection = new Selection();
