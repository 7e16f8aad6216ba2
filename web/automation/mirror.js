// Reads a lane or a slot's notes again whenever the server has changed them.

import { server } from "../core/server.js";

/** Keeps one of the page's copies in step. An answer that an edit has overtaken is dropped. */
export class Mirror {
  /** Whether the copy is new enough to be edited. */
  loaded = false;
  #outdated = true;
  #fetching = false;
  #edits = 0;

  /**
   * @param {() => Promise<any>} read
   * @param {(answer: any) => void} adopt
   * @param {() => void} changed
   */
  constructor(read, adopt, changed) {
    this.read = read;
    this.adopt = adopt;
    this.changed = changed;
  }

  /** Whether nothing newer is known to be on the server. */
  get current() {
    return !this.#outdated && !this.#fetching;
  }

  /** @param {boolean} distrust Whether it may be so old that it must not be edited. */
  outdate(distrust = false) {
    this.#outdated = true;
    if (distrust) this.loaded = false;
    this.changed();
  }

  /** Notes that the page has changed its copy. */
  edited() {
    this.#edits++;
    this.changed();
  }

  /** Reads it if it is outdated. Returns whether there was an answer. */
  async refresh() {
    if (!this.#outdated || this.#fetching || !server.connected) return false;
    const edits = this.#edits;
    this.#outdated = false;
    this.#fetching = true;
    // It fails if the slot or the link has just gone, and what follows either puts that right.
    const answer = await this.read().catch(() => null);
    this.#fetching = false;
    if (edits !== this.#edits) this.#outdated = true;
    else if (answer) {
      this.loaded = true;
      this.adopt(answer);
    }
    this.changed();
    return Boolean(answer);
  }
}
