// Keeps a lane in step with the server, and sends it lane operations.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Curve } from "./curve.js";
import { MAX_SECONDS } from "./time.js";

/** @import {Address} from "../core/types.js" */

const MOST_SPANS = 64;

/** The page's copy of a lane. Changes show at once, and the server's answer then replaces them. */
export class Lane extends Curve {
  /** The index of the point that keys act on, or -1. */
  chosen = -1;
  /** @type {Curve[]} What the take has written, oldest first. */
  take = [];
  /** Whether the chosen point has changes that are not sent yet. */
  drafting = false;
  #loaded = false;
  #outdated = true;
  #fetching = false;
  #drafts = 0;

  /**
   * @param {Address} address
   * @param {() => void} changed
   */
  constructor(address, changed) {
    super();
    this.address = address;
    this.changed = changed;
  }

  get steps() {
    return rig.parameter(this.address)?.step_count ?? 0;
  }

  /** An operation on points that have not arrived would wipe them. */
  get editable() {
    return this.#loaded && server.mayEdit && !this.take.length;
  }

  /** @param {boolean} distrust Whether it may be so old that it must not be edited. */
  outdate(distrust = false) {
    this.#outdated = true;
    if (distrust) this.#loaded = false;
    this.changed();
  }

  /** Reads the points if they are outdated. Returns whether it has new ones. */
  async refresh() {
    if (!this.#outdated || this.#fetching || this.drafting || !server.connected) return false;
    const drafts = this.#drafts;
    this.#outdated = false;
    this.#fetching = true;
    // It fails if the slot or the link has just gone, and what follows either puts that right.
    const lane = await server.call("automation.get", this.address).catch(() => null);
    this.#fetching = false;
    if (drafts !== this.#drafts) this.#outdated = true;
    else if (lane) this.#adopt(lane.points);
    this.changed();
    return Boolean(lane);
  }

  /** @param {[number, number][]} points */
  #adopt(points) {
    if (points[this.chosen]?.[0] !== this.times[this.chosen]) this.chosen = -1;
    this.times = points.map((point) => point[0]);
    this.values = points.map((point) => point[1]);
    this.#loaded = true;
    if (rig.state?.transport.state !== "recording") this.take = [];
  }

  /** @param {{start: number, position: number, value: number}} progress */
  write({ start, position, value }) {
    let span = this.take.at(-1);
    if (span?.times[0] !== start || position < span.end) {
      span = new Curve();
      span.insert(start, value);
      this.take = [...this.take.slice(1 - MOST_SPANS), span];
    }
    span.insert(position, value);
    this.changed();
  }

  /** @param {number} index */
  choose(index) {
    this.chosen = index;
    this.changed();
  }

  /**
   * Drafts a new point.
   * @param {number} time
   * @param {number} value
   */
  add(time, value) {
    this.chosen = this.insert(clamp(time, 0, MAX_SECONDS), value);
    this.#draft(time, value);
  }

  /**
   * Drafts a new place for the chosen point, which cannot pass its neighbours.
   * @param {number} time
   * @param {number} value
   */
  move(time, value) {
    if (this.chosen >= 0) this.#draft(time, value);
  }

  /**
   * @param {number} time
   * @param {number} value
   */
  #draft(time, value) {
    const { times, chosen, steps } = this;
    const level = clamp(value, 0, 1);
    times[chosen] = clamp(time, times[chosen - 1] ?? 0, times[chosen + 1] ?? MAX_SECONDS);
    this.values[chosen] = steps ? Math.round(level * steps) / steps : level;
    this.drafting = true;
    this.#drafts++;
    this.changed();
  }

  commit() {
    if (this.drafting) this.#send(this.chosen - 1, this.chosen + 1);
  }

  cancel() {
    if (!this.drafting) return;
    this.drafting = false;
    this.chosen = -1;
    this.outdate(true);
  }

  remove() {
    const { chosen } = this;
    if (chosen < 0) return;
    this.times.splice(chosen, 1);
    this.values.splice(chosen, 1);
    this.#drafts++;
    this.chosen = Math.min(chosen, this.length - 1);
    this.#send(chosen - 1, chosen);
  }

  /**
   * Sends the span between two untouched points. The server guards the curve at a span's edges
   * with points of its own, and these then fall on points that are there. A side with no
   * neighbour is left open, for the same reason.
   * @param {number} first
   * @param {number} last
   */
  async #send(first, last) {
    if (!this.editable) return this.cancel();
    const { times, values } = this;
    const [start, end] = [times[first], times[last]];
    let [from, to] = [Math.max(first, 0), last + 1];
    while (from > 0 && times[from - 1] === start) from--;
    while (to < times.length && times[to] === end) to++;
    const points = times.slice(from, to).map((time, index) => [time, values[from + index]]);
    this.drafting = false;
    this.changed();
    const answer = await server.ask("automation.set", { ...this.address, start, end, points });
    if (answer === undefined) this.outdate(true);
  }
}
