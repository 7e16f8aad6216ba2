// Plays a slot that takes notes.

import { Emitter } from "../core/emitter.js";
import { server } from "../core/server.js";

export const [MOD_WHEEL, SUSTAIN, BEND] = [1, 64, 129];
/** Where the controllers that spring back come to rest. */
const RESTS = new Map([
  [SUSTAIN, 0],
  [BEND, 0.5],
]);

/**
 * Sends notes and controllers to one slot, and remembers them so that all can be taken back.
 * It emits `change`. A finger is whatever holds a note down: a pointer's ID or a key's code.
 */
export class Instrument extends Emitter {
  /** @type {string | null} */
  slot = null;
  /** @type {Map<number | string, number>} Pitches by finger. */
  #held = new Map();
  /** @type {Map<string, number>} */
  #values = new Map();
  /** @type {Set<number>} Controllers that the slot has refused. */
  #refused = new Set();
  #lastAt = 0;

  constructor() {
    super();
    server.on("close", () => this.#releaseKeys());
    // The server ends the notes of a page that has gone, but leaves its bend.
    server.on("open", () => {
      this.#lastAt = 0;
      this.releaseAll();
    });
  }

  /**
   * @param {string | null} slot
   * @param {boolean} oldRuns Whether the slot so far can still be told to stop.
   */
  choose(slot, oldRuns) {
    this.#refused.clear();
    if (slot !== this.slot) {
      if (!oldRuns) this.slot = null;
      this.releaseAll();
      this.slot = slot;
    }
    this.emit("change");
  }

  /** @param {number} pitch */
  holds(pitch) {
    return [...this.#held.values()].includes(pitch);
  }

  /**
   * The finger leaves any other key.
   * @param {number | string} finger
   * @param {number} pitch
   * @param {number} velocity
   */
  press(finger, pitch, velocity) {
    if (this.#held.get(finger) === pitch) return;
    this.release(finger);
    if (!this.slot || !server.mayEdit || pitch > 127) return;
    if (!this.holds(pitch)) server.ask("note.on", this.#stamp({ pitch, velocity }));
    this.#held.set(finger, pitch);
    this.emit("change");
  }

  /** @param {number | string} finger */
  release(finger) {
    const pitch = this.#held.get(finger);
    if (pitch === undefined) return;
    this.#held.delete(finger);
    if (this.slot && !this.holds(pitch)) server.ask("note.off", this.#stamp({ pitch }));
    this.emit("change");
  }

  releaseAll() {
    this.#releaseKeys();
    for (const [controller, rest] of RESTS) this.control(controller, rest);
  }

  #releaseKeys() {
    for (const finger of [...this.#held.keys()]) this.release(finger);
  }

  /** @param {number} controller */
  value(controller) {
    return this.#values.get(`${this.slot}/${controller}`) ?? RESTS.get(controller) ?? 0;
  }

  /** @param {number} controller */
  refuses(controller) {
    return this.#refused.has(controller);
  }

  /**
   * @param {number} controller
   * @param {number} value
   */
  control(controller, value) {
    if (!this.slot || !server.mayEdit || this.refuses(controller)) return;
    if (value === this.value(controller)) return;
    const { slot } = this;
    this.#values.set(`${slot}/${controller}`, value);
    this.emit("change");
    server.call("note.control", this.#stamp({ controller, value })).catch(({ message }) => {
      if (!server.connected) return;
      this.#values.delete(`${slot}/${controller}`);
      if (slot !== this.slot || this.refuses(controller)) return;
      this.#refused.add(controller);
      this.emit("change");
      server.emit("notice", { level: "warning", message });
    });
  }

  /**
   * Times only rise, or a new reading of the clock could put a note's end before its start.
   * @param {object} params
   */
  #stamp(params) {
    this.#lastAt = Math.max(server.clock.stamper()(performance.now()), this.#lastAt + 1e-6);
    return { slot: this.slot, at: this.#lastAt, ...params };
  }
}
