// A lane's points, and its value between them.

/** Points in order of time. Two at one time are a jump. */
export class Curve {
  /** @type {number[]} */
  times = [];
  /** @type {number[]} */
  values = [];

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
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low;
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
   * Returns its index.
   * @param {number} time
   * @param {number} value
   */
  insert(time, value) {
    const index = this.after(time);
    this.times.splice(index, 0, time);
    this.values.splice(index, 0, value);
    return index;
  }
}
