// Decides how much audio Listen keeps queued.

import { clamp } from "../core/clamp.js";

const LEAST_CUSHION = 0.025;
const MOST_CUSHION = 0.3;
const CUSHION_HALF_LIFE = 20;
const WINDOW = 1;
const SETTLING_SECONDS = 5;
/** About five cents. */
const MOST_DETUNE = 0.003;
/** More than this would take too long to play off, so it is skipped. */
const MOST_EXCESS = 0.1;
const MOST_LEAD = 1;

/**
 * Steers the jitter buffer. The lead is how much audio is still queued when a packet arrives, and
 * the aim is that its lowest equals the cushion. All times are in seconds.
 */
export class Pacer {
  /** Grows when the audio runs dry, and shrinks slowly. */
  cushion = LEAST_CUSHION;
  /** How fast to play, which takes up the drift between the two clocks. */
  speed = 1;
  #lowest = Infinity;
  /** @type {number | null} */
  #windowEnd = null;
  #toSkip = 0;

  ranDry() {
    this.cushion = Math.min(this.cushion * 1.5 + 0.01, MOST_CUSHION);
    this.#toSkip = 0;
    this.#newWindow();
  }

  /**
   * Returns whether to play the packet.
   * @param {number} lead
   * @param {number} now
   * @param {number} duration
   */
  admits(lead, now, duration) {
    if (this.#toSkip >= duration || lead > MOST_LEAD) {
      this.#toSkip -= duration;
      this.#newWindow();
      return false;
    }
    this.#lowest = Math.min(this.#lowest, lead);
    this.#windowEnd ??= now + WINDOW;
    if (now >= this.#windowEnd) this.#steer();
    return true;
  }

  #steer() {
    const excess = this.#lowest - this.cushion;
    const detune = clamp(excess / SETTLING_SECONDS, -MOST_DETUNE, MOST_DETUNE);
    this.speed += (1 + detune - this.speed) / 2;
    this.#toSkip = excess > MOST_EXCESS ? excess : 0;
    this.cushion = Math.max(this.cushion * 0.5 ** (WINDOW / CUSHION_HALF_LIFE), LEAST_CUSHION);
    this.#newWindow();
  }

  #newWindow() {
    this.#lowest = Infinity;
    this.#windowEnd = null;
  }
}
