// A lane's points, and its value between them.

import { countWhile } from "./time.js";

/** Points in order of time. Two at one time are a jump. */
export class Curve {
  /**
   * @param {number[]} times
   * @param {number[]} values
   */
  constructor(times = [], values = []) {
    this.times = times;
    this.values = values;
  }

  get length() {
    return this.times.length;
  }

  get end() {
    return this.times.at(-1) ?? 0;
  }

  /**
   * The index of the first point after a time.
   * @param {number} time
   */
  after(time) {
    return countWhile(this.length, (index) => this.times[index] <= time);
  }

  /**
   * The index of the first point at a time or after it.
   * @param {number} time
   */
  from(time) {
    return countWhile(this.length, (index) => this.times[index] < time);
  }

  /**
   * @param {number} time
   * @param {boolean} stepped
   */
  valueAt(time, stepped) {
    const { times, values } = this;
    const next = this.after(time);
    if (stepped || next === 0 || next === this.length) return values[Math.max(next - 1, 0)];
    const share = (time - times[next - 1]) / (times[next] - times[next - 1]);
    return values[next - 1] + (values[next] - values[next - 1]) * share;
  }

  /**
   * @param {number} time
   * @param {number} value
   */
  insert(time, value) {
    const index = this.after(time);
    this.times.splice(index, 0, time);
    this.values.splice(index, 0, value);
  }

  /**
   * @param {number} from
   * @param {number} to The index after the last.
   */
  slice(from, to) {
    return new Curve(this.times.slice(from, to), this.values.slice(from, to));
  }

  /**
   * The curve between two times, with a point on each.
   * @param {number} start
   * @param {number} end
   * @param {boolean} stepped
   */
  excerpt(start, end, stepped) {
    const first = this.after(start) - 1;
    // The point before is overwritten, since a long piece would be copied again to make room.
    const piece = this.slice(Math.max(first, 0), this.after(end));
    if (first < 0) piece.insert(start, this.values[0]);
    else [piece.times[0], piece.values[0]] = [start, this.valueAt(start, stepped)];
    if (piece.end < end) piece.insert(end, this.valueAt(end, stepped));
    return piece;
  }

  /** The lowest and the highest value. */
  extent() {
    let [low, high] = [Infinity, -Infinity];
    for (const value of this.values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return [low, high];
  }
}
