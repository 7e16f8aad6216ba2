// Estimates the server's clock, so that edits can be timed.

const SAMPLES_KEPT = 16;
const SHORTEST_DELAY = 0.005;
const LONGEST_DELAY = 0.1;

/** The server's clock, in seconds, as round trips have measured it. */
export class Clock {
  /** @type {{trip: number, offset: number}[]} */
  #samples = [];
  #offset = 0;

  /** How long after its event an edit should sound, so that it is nearly never late. */
  delay = SHORTEST_DELAY;

  reset() {
    this.#samples = [];
  }

  /**
   * @param {number} sent By `performance.now`.
   * @param {number} serverTime
   */
  measure(sent, serverTime) {
    const received = performance.now();
    const sample = {
      trip: (received - sent) / 1000,
      offset: serverTime - (sent + received) / 2000,
    };
    this.#samples = [...this.#samples.slice(1 - SAMPLES_KEPT), sample];
    const sorted = [...this.#samples].sort((a, b) => a.trip - b.trip);
    // The quickest trip is the most even. A slow one may have spent all its extra on the way there.
    this.#offset = sorted[0].offset;
    const slow = sorted[Math.floor((sorted.length - 1) * 0.9)].trip - sorted[0].trip / 2;
    this.delay = Math.min(SHORTEST_DELAY + slow, LONGEST_DELAY);
  }

  now() {
    return performance.now() / 1000 + this.#offset;
  }

  /**
   * Returns what turns an event's `timeStamp` into an `at`. Take one for a whole gesture, so that
   * a new measurement cannot bend it.
   * @param {number} extraDelay For events that reach the page late, as coalesced ones do.
   */
  stamper(extraDelay = 0) {
    const shift = this.#offset + this.delay + extraDelay;
    return (/** @type {number} */ timeStamp) => timeStamp / 1000 + shift;
  }
}
