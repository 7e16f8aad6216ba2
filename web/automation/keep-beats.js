// Changes the tempo, and while stopped offers to keep the piece on its beats.

import { h, iconButton } from "../core/dom.js";
import { CLOSE } from "../core/icons.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";

/** @import {State, TempoPoint} from "../core/types.js" */

/** The label of each method's step in the history. */
const STEPS = { set_tempo: "Tempo", set_tempo_map: "Tempo map" };

/** @typedef {keyof STEPS} Method */

/** @param {State} state */
function hasPiece({ transport }) {
  const used = rig.slots.some((slot) => slot.has_notes || slot.parameters.some((p) => p.has_lane));
  return used || Boolean(transport.loop_range ?? transport.punch_range);
}

/** The tempo changes at once, so that it can be nudged. The offer stays until anything else is done. */
class KeepBeatsOffer {
  element = h(
    "div",
    { class: "offer", role: "status", hidden: true },
    h("p", {}, "Lanes, notes and the loop have kept their times."),
    h("button", { class: "primary", onclick: () => this.#accept() }, "Keep on their beats"),
    iconButton("Leave them at their times", CLOSE, () => this.#withdraw()),
  );
  /**
   * The latest call, and the map from before the run of calls that it ends.
   * @type {{method: Method, params: object, map: TempoPoint[], position: number, calls: number} | null}
   */
  #offer = null;

  constructor() {
    rig.on("transport", () => {
      const { state, position } = rig.state?.transport ?? {};
      const elsewhere = this.#offer?.method === "set_tempo" && position !== this.#offer.position;
      if (state !== "stopped" || elsewhere) this.#withdraw();
    });
    rig.on("history", () => {
      const { undo, redo } = rig.state?.history ?? {};
      const step = this.#offer && STEPS[this.#offer.method];
      if (!this.element.hidden && (undo !== step || redo === step)) this.#withdraw();
    });
    server.on("close", () => this.#withdraw());
  }

  /**
   * Calls one of the transport's methods. Rejects with the server's words.
   * @param {Method} method
   * @param {object} params
   */
  async change(method, params) {
    if (this.#offer?.method !== method) this.#withdraw();
    if (rig.state?.transport.state === "stopped" && hasPiece(rig.state)) {
      const { position, tempo_map: map } = rig.state.transport;
      const offer = this.#offer ?? { method, map, position, calls: 0 };
      this.#offer = { ...offer, params, calls: offer.calls + 1 };
    }
    const offer = this.#offer;
    try {
      await server.call(`transport.${method}`, params);
      const { tempo_map: map } = await server.call("transport.get");
      if (offer !== this.#offer) return;
      if (offer && !isSame(map, offer.map)) this.element.hidden = false;
      else this.#withdraw();
    } catch (error) {
      this.#withdraw();
      throw error;
    }
  }

  #withdraw() {
    this.#offer = null;
    this.element.hidden = true;
  }

  /** Goes back to the old map first, by undo if it can, so that all of it is one step. */
  async #accept() {
    if (!this.#offer) return;
    const { method, params, map, calls } = this.#offer;
    this.#withdraw();
    for (let undone = 0; ; undone++) {
      /** @type {State | undefined} */
      const state = await server.ask("rig.get");
      if (!state) return;
      if (isSame(state.transport.tempo_map, map)) break;
      if (undone < calls && state.history.undo === STEPS[method]) await server.ask("history.undo");
      else if ((await server.ask("transport.set_tempo_map", { points: map })) === undefined) return;
      else break;
    }
    server.ask(`transport.${method}`, { ...params, keep_beats: true });
  }
}

/**
 * @param {TempoPoint[]} one
 * @param {TempoPoint[]} other
 */
function isSame(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}

export const keepBeats = new KeepBeatsOffer();
