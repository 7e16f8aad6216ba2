// Keeps a lane in step with the server, and sends it the changes to its points.

import { snap } from "../controls/scale.js";
import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Curve } from "./curve.js";
import { Mirror } from "./mirror.js";

/** @import {Address} from "../core/types.js" */

const MOST_SPANS = 64;

/** The page's copy of a lane. Changes show at once, and the server's answer then replaces them. */
export class Lane extends Curve {
  /** The index of the point that keys act on, or -1. */
  chosen = -1;
  /** @type {Curve[]} What the take has written, oldest first. */
  take = [];
  /**
   * The curve before the changes that are not sent yet, and how many points at each end they leave.
   * @type {{base: Curve, head: number, tail: number} | null}
   */
  #draft = null;

  /**
   * @param {Address} address
   * @param {() => void} changed
   */
  constructor(address, changed) {
    super();
    this.address = address;
    this.changed = changed;
    const read = () => server.call("automation.get", address);
    this.mirror = new Mirror(read, ({ points }) => this.#adopt(points), changed);
  }

  get steps() {
    return rig.parameter(this.address)?.step_count ?? 0;
  }

  /** An operation on points that have not arrived would wipe them. */
  get editable() {
    return this.mirror.loaded && server.mayEdit && !this.take.length;
  }

  get drafting() {
    return this.#draft !== null;
  }

  /** @param {[number, number][]} points */
  #adopt(points) {
    const [time, value] = [this.times[this.chosen] ?? -1, this.values[this.chosen]];
    this.times = points.map((point) => point[0]);
    this.values = points.map((point) => point[1]);
    const there = [this.from(time), this.after(time) - 1].filter((at) => this.times[at] === time);
    this.chosen = there.find((at) => this.values[at] === value) ?? there[0] ?? -1;
    if (rig.state?.transport.state !== "recording") this.take = [];
  }

  /** @param {{start: number, position: number, value: number}} progress */
  write({ start, position, value }) {
    let span = this.take.at(-1);
    if (span?.times[0] !== start || position < span.end) {
      span = new Curve([start], [value]);
      this.take = [...this.take.slice(1 - MOST_SPANS), span];
    }
    span.insert(position, value);
    this.changed();
  }

  /** @param {number} index */
  choose(index) {
    if (index === this.chosen) return;
    this.chosen = index;
    this.changed();
  }

  /**
   * The nearest value that the parameter can take.
   * @param {number} value
   */
  held(value) {
    const parameter = rig.parameter(this.address);
    return parameter ? snap(parameter, clamp(value, 0, 1)) : value;
  }

  /**
   * Drafts a piece in the place of some points.
   * @param {number} from
   * @param {number} to The index after the last.
   * @param {Curve} piece
   */
  splice(from, to, piece) {
    const { times, values, length } = this;
    this.#draft ??= { base: new Curve(times, values), head: length, tail: length };
    this.#draft.head = Math.min(this.#draft.head, from);
    this.#draft.tail = Math.min(this.#draft.tail, length - to);
    if (times !== this.#draft.base.times && piece.length === to - from) {
      // A drag does this on each frame, which must not copy a long lane.
      for (let index = from; index < to; index++) {
        times[index] = piece.times[index - from];
        values[index] = piece.values[index - from];
      }
    } else {
      this.times = times.slice(0, from).concat(piece.times, times.slice(to));
      this.values = values.slice(0, from).concat(piece.values, values.slice(to));
    }
    this.mirror.edited();
  }

  /**
   * Drafts a new point, and chooses it.
   * @param {number} time
   * @param {number} value
   */
  add(time, value) {
    this.chosen = this.after(time);
    this.splice(this.chosen, this.chosen, new Curve([time], [this.held(value)]));
  }

  /** Takes back the draft. */
  cancel() {
    if (!this.#draft) return;
    ({ times: this.times, values: this.values } = this.#draft.base);
    this.#draft = null;
    this.chosen = -1;
    this.changed();
  }

  /**
   * Sends the draft, as the span between two untouched points. The server guards the curve at a
   * span's edges with points of its own, and these then fall on points that are there. A side with
   * no neighbour is left open, for the same reason.
   */
  async commit() {
    if (!this.#draft) return;
    if (!this.editable) return this.cancel();
    const { times, values, length } = this;
    const [start, end] = [times[this.#draft.head - 1], times[length - this.#draft.tail]];
    const from = start === undefined ? 0 : this.from(start);
    const to = end === undefined ? length : this.after(end);
    const points = times.slice(from, to).map((time, index) => [time, values[from + index]]);
    this.#draft = null;
    this.changed();
    const answer = await server.ask("automation.set", { ...this.address, start, end, points });
    if (answer === undefined) this.mirror.outdate(true);
  }
}
