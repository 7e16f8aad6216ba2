// Keeps the page's copy of the rig in step with the server.

import { Emitter } from "./emitter.js";
import { server } from "./server.js";

/** @import {Address, Parameter, State} from "./types.js" */

/** @param {Address} address */
export function keyOf({ slot, param }) {
  return `${slot}/${param}`;
}

/**
 * The page's copy of the rig. It emits `structure` when all of it has been read anew, `transport`,
 * `history`, `problems`, `selection`, and `automation`, `bindings` or `notes` with the address or
 * slot whose own changed.
 */
class Rig extends Emitter {
  /** @type {State | null} */
  state = null;
  /** @type {Address | null} The parameter that was touched last. */
  selection = null;
  /** @type {Map<string, Parameter>} */
  #parameters = new Map();
  #watchers = new Emitter();
  #reading = false;
  #outdated = false;

  constructor() {
    super();
    server.on("open", () => this.#refresh());
    server.on("rig.changed", () => this.#refresh());
    server.on("params.changed", ({ changes }) => {
      for (const change of changes) this.#update(change);
    });
    server.on("problems.changed", ({ problems }) => {
      if (this.state) this.state.problems = problems;
      this.emit("problems");
    });
    server.on("gesture.changed", (change) => this.#update(change));
    for (const part of ["automation", "bindings"]) {
      server.on(`${part}.changed`, (change) => {
        this.#update(change);
        this.emit(part, change);
      });
    }
    server.on("notes.changed", (change) => {
      const slot = this.slots.find(({ name }) => name === change.slot);
      if (slot) Object.assign(slot, { has_notes: change.has_notes, notes_mode: change.mode });
      this.emit("notes", change);
    });
    for (const part of /** @type {const} */ (["transport", "history"])) {
      server.on(`${part}.changed`, (value) => {
        if (this.state) this.state[part] = value;
        this.emit(part);
      });
    }
  }

  get slots() {
    return this.state?.tracks.flatMap((track) => track.slots) ?? [];
  }

  /**
   * The object is another after each `structure`.
   * @param {Address} address
   */
  parameter(address) {
    return this.#parameters.get(keyOf(address));
  }

  /**
   * Calls back when a parameter's value, holder or mode changes.
   * @param {Address} address
   * @param {(parameter: Parameter) => void} listener
   */
  watch(address, listener) {
    return this.#watchers.on(keyOf(address), listener);
  }

  /** @param {Address | null} address */
  select(address) {
    if ((address && keyOf(address)) === (this.selection && keyOf(this.selection))) return;
    this.selection = address;
    this.emit("selection");
  }

  /** Where the transport is now, in seconds. */
  position() {
    if (!this.state) return 0;
    const { state, position, time, loop } = this.state.transport;
    if (state === "stopped" || !server.connected) return position;
    const ahead = position + Math.max(server.clock.now() - time, 0);
    if (!loop || position > loop.end || ahead < loop.end) return ahead;
    return loop.start + ((ahead - loop.end) % (loop.end - loop.start));
  }

  /** @param {Address & Partial<Parameter>} change */
  #update({ slot, param, ...fields }) {
    const parameter = this.parameter({ slot, param });
    if (parameter) this.#watchers.emit(keyOf({ slot, param }), Object.assign(parameter, fields));
  }

  async #refresh() {
    this.#outdated = true;
    if (this.#reading) return;
    this.#reading = true;
    while (this.#outdated && server.connected) {
      this.#outdated = false;
      const state = await server.ask("rig.get");
      if (state) this.#adopt(state);
    }
    this.#reading = false;
  }

  /** @param {State} state */
  #adopt(state) {
    this.state = state;
    this.#parameters.clear();
    for (const { name, parameters } of this.slots) {
      for (const each of parameters)
        this.#parameters.set(keyOf({ slot: name, param: each.id }), each);
    }
    if (this.selection && !this.parameter(this.selection)) this.select(null);
    for (const event of ["structure", "transport", "history", "problems"]) this.emit(event);
  }
}

export const rig = new Rig();
