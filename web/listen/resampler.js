// Converts the server's audio to the browser's sample rate.

const ZERO_CROSSINGS = 16;
const PHASES = 128;
const PASSBAND = 0.94;

/**
 * A windowed sinc for each fraction of a sample, one after another.
 * @param {number} taps
 * @param {number} cutoff As a share of the input's Nyquist frequency.
 */
function kernels(taps, cutoff) {
  return Float32Array.from({ length: (PHASES + 1) * taps }, (_, index) => {
    const distance = (index % taps) - (taps / 2 - 1) - Math.floor(index / taps) / PHASES;
    const turn = (2 * Math.PI * distance) / taps;
    const blackman = 0.42 + 0.5 * Math.cos(turn) + 0.08 * Math.cos(2 * turn);
    const angle = Math.PI * distance * cutoff;
    return cutoff * blackman * (angle ? Math.sin(angle) / angle : 1);
  });
}

/** Converts one channel of a stream. A browser would convert each piece alone, and click. */
export class Resampler {
  #ratio;
  #taps;
  #kernels;
  #kept;
  #position = 0;

  /** @param {number} ratio The input's rate over the output's. */
  constructor(ratio) {
    this.#ratio = ratio;
    this.#taps = 2 * Math.ceil(ZERO_CROSSINGS * Math.max(ratio, 1));
    this.#kernels = kernels(this.#taps, PASSBAND / Math.max(ratio, 1));
    this.#kept = new Float32Array(0);
  }

  /**
   * @param {Float32Array} samples
   * @param {number} speed Above 1 gives fewer samples.
   */
  convert(samples, speed) {
    const [taps, table, step] = [this.#taps, this.#kernels, this.#ratio * speed];
    const input = new Float32Array(this.#kept.length + samples.length);
    input.set(this.#kept);
    input.set(samples, this.#kept.length);
    const count = Math.max(Math.ceil((input.length - taps - this.#position) / step), 0);
    const output = new Float32Array(count);
    for (let index = 0; index < count; index++) {
      const position = this.#position + index * step;
      const first = Math.floor(position);
      const phase = (position - first) * PHASES;
      const row = Math.floor(phase) * taps;
      let before = 0;
      let after = 0;
      for (let tap = 0; tap < taps; tap++) {
        before += input[first + tap] * table[row + tap];
        after += input[first + tap] * table[row + taps + tap];
      }
      output[index] = before + (after - before) * (phase % 1);
    }
    const next = this.#position + count * step;
    this.#kept = input.slice(Math.floor(next));
    this.#position = next % 1;
    return output;
  }
}
