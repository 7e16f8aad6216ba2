// Sends a control's gestures to the server.

import { server } from "../core/server.js";

/** @import {Address, Parameter} from "../core/types.js" */

/** Values are reported 30 times a second, so one this soon after an edit may be from before it. */
const REPORT_MS = 100;
const LONGEST_WAIT_MS = 600;

/** @type {Set<Hand>} */
const holding = new Set();

export function letGoOfAll() {
  for (const hand of holding) hand.end();
}

server.on("close", letGoOfAll);
addEventListener("blur", letGoOfAll);
addEventListener("pagehide", letGoOfAll);
document.addEventListener("visibilitychange", () => document.hidden && letGoOfAll());

/** This page's edits of one parameter, and the value to show until the server has caught up. */
export class Hand {
  /** @type {number | null} */
  value = null;
  /** @type {{stamp: (timeStamp: number) => number, onEnd: () => void, granted: boolean} | null} */
  #gesture = null;
  #address;
  #changed;
  #latest = 0;
  /** Counts gestures, so that a late answer to one cannot disturb the next. */
  #turn = 0;
  #refusedTurn = 0;
  #timer = 0;
  #awaitsReport = false;

  /**
   * @param {Address} address
   * @param {() => void} changed
   */
  constructor(address, changed) {
    this.#address = address;
    this.#changed = changed;
  }

  get holds() {
    return this.#gesture !== null;
  }

  /**
   * @param {number} value Where the control stands.
   * @param {number} timeStamp
   * @param {() => void} onEnd Called once, whatever ends the gesture.
   * @param {number} extraDelay In seconds.
   */
  begin(value, timeStamp, onEnd, extraDelay = 0) {
    this.end(timeStamp);
    this.#nextTurn();
    this.#gesture = { stamp: server.clock.stamper(extraDelay), onEnd, granted: false };
    holding.add(this);
    this.#show(value);
    this.#send("edit.begin", this.#gesture.stamp(timeStamp));
  }

  /**
   * @param {number} value
   * @param {number} timeStamp
   */
  perform(value, timeStamp) {
    if (!this.#gesture || value === this.value) return;
    this.#show(value);
    this.#send("edit.perform", this.#gesture.stamp(timeStamp), { value });
  }

  end(timeStamp = performance.now()) {
    const gesture = this.#gesture;
    if (!gesture) return;
    this.#gesture = null;
    holding.delete(this);
    gesture.onEnd();
    this.#changed();
    this.#settle(this.#send("edit.end", gesture.stamp(timeStamp)));
  }

  /**
   * A whole gesture.
   * @param {{value: number} | {text: string}} edit
   * @param {number} timeStamp
   */
  set(edit, timeStamp) {
    this.end(timeStamp);
    this.#nextTurn();
    this.#show("value" in edit ? edit.value : null);
    this.#settle(this.#send("edit.set", server.clock.stamper()(timeStamp), edit));
  }

  /** @param {Parameter} parameter As the server has it now. */
  hear({ holder, value, origin }) {
    if (this.#gesture) {
      if (holder === server.name) this.#gesture.granted = true;
      else if (holder && this.#gesture.granted) this.#giveUp();
    } else if (this.#awaitsReport && this.value !== null) {
      if (origin !== server.name || Math.abs(value - this.value) < 1e-6) this.#show(null);
    }
  }

  #nextTurn() {
    this.#turn++;
    this.#awaitsReport = false;
    clearTimeout(this.#timer);
  }

  /** @param {number | null} value */
  #show(value) {
    this.value = value;
    this.#changed();
  }

  #giveUp() {
    this.#refusedTurn = this.#turn;
    this.end();
    this.#show(null);
  }

  /**
   * @param {string} method
   * @param {number} at
   * @param {object} edit
   */
  async #send(method, at, edit = {}) {
    if (!server.connected) return this.#show(null);
    const turn = this.#turn;
    // Times stay in order, unless the gap is so wide that a new server has another clock.
    const ahead = this.#latest - at;
    this.#latest = ahead > 0 && ahead < 1 ? this.#latest : at;
    try {
      await server.call(method, { ...this.#address, ...edit, at: this.#latest });
    } catch (error) {
      if (turn !== this.#turn || turn === this.#refusedTurn) return;
      this.#giveUp();
      // An end fails when its slot has gone, which is no news.
      if (server.connected && method !== "edit.end") {
        server.emit("notice", { level: "error", message: /** @type {Error} */ (error).message });
      }
    }
  }

  /** @param {Promise<void>} answered */
  async #settle(answered) {
    const turn = this.#turn;
    await answered;
    if (turn !== this.#turn || this.value === null) return;
    const untilHeard = Math.max(this.#latest - server.clock.now(), 0) * 1000;
    this.#timer = setTimeout(() => {
      this.#awaitsReport = true;
      this.#timer = setTimeout(() => this.#show(null), LONGEST_WAIT_MS);
    }, untilHeard + REPORT_MS);
  }
}
