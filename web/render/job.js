// Follows the server's render, and downloads its file. It goes on while its dialog is closed.

import { Emitter } from "../core/emitter.js";
import { decoded, save } from "../core/files.js";
import { server } from "../core/server.js";

/**
 * @typedef {{source: "rig" | "input", format: string, seconds: number | null}} Request
 * @typedef {{id: number, name: string, done: number, due: number, size: number | null,
 *   error: string | null}} Render
 */

const LOOK_MS = 200;
// The browser may move a Blob to its disk, but never an array.
const PARTS_IN_A_BLOB = 32;

/** @param {number} seconds */
export function clock(seconds) {
  const tenths = Math.round(seconds * 10);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** @param {number} bytes */
const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

/** It emits `changed`. */
class Job extends Emitter {
  /** @type {Render | null} */
  #render = null;
  /** The render that this page started, and has yet to download. */
  #wanted = 0;
  /** @type {{bytes: number} | null} */
  #fetching = null;
  #fault = "";
  #timer = 0;

  constructor() {
    super();
    server.on("open", () => this.#running && this.look());
  }

  get #running() {
    return this.#render !== null && this.#render.size === null && this.#render.error === null;
  }

  get busy() {
    return this.#running || this.#fetching !== null;
  }

  get mayCancel() {
    return this.#fetching !== null || (this.#running && server.mayEdit);
  }

  get isReady() {
    return Boolean(this.#render?.size);
  }

  /** @returns {{words: string, share?: number, failed?: boolean}} */
  get status() {
    const render = this.#render;
    const fault = this.#fault || render?.error;
    if (fault) return { words: fault[0].toUpperCase() + fault.slice(1), failed: true };
    if (!render) return { words: "" };
    const { name, done, due, size } = render;
    if (size && this.#fetching) {
      const { bytes } = this.#fetching;
      const words = `Downloading: ${megabytes(bytes)} of ${megabytes(size)} MB`;
      return { words, share: bytes / size };
    }
    if (size) return { words: `${name}, ${megabytes(size)} MB` };
    if (!due) return { words: "Starting…" };
    return { words: `Rendering: ${clock(done)} of ${clock(due)}`, share: done / due };
  }

  /** @param {Request} request */
  async start(request) {
    this.#fault = "";
    try {
      this.#render = await server.call("render.start", request);
      this.#wanted = this.#render?.id ?? 0;
    } catch (error) {
      this.#fail(/** @type {Error} */ (error).message);
    }
    this.emit("changed");
    await this.look();
  }

  /** Asks how far it has got, and goes on asking until it has ended. */
  async look() {
    const answer = await server.ask("render.get");
    if (!answer) return;
    this.#render = answer.render;
    clearTimeout(this.#timer);
    if (this.#running) this.#timer = setTimeout(() => this.look(), LOOK_MS);
    else if (this.#render?.id === this.#wanted) {
      this.#wanted = 0;
      if (this.#render.error) this.#fail(this.#render.error);
      else this.download();
    }
    this.emit("changed");
  }

  async download() {
    if (!this.#render?.size) return;
    const { id, name, size } = this.#render;
    const fetching = { bytes: 0 };
    [this.#fetching, this.#fault] = [fetching, ""];
    /** @type {BlobPart[]} */
    let parts = [];
    try {
      while (fetching.bytes < size && this.#fetching === fetching) {
        this.emit("changed");
        const part = decoded(
          (await server.call("render.read", { id, offset: fetching.bytes })).data,
        );
        fetching.bytes += part.length;
        if (parts.push(part) > PARTS_IN_A_BLOB) parts = [new Blob(parts)];
      }
      if (this.#fetching === fetching) save(name, parts);
    } catch (error) {
      this.#fail(/** @type {Error} */ (error).message);
    }
    if (this.#fetching === fetching) this.#fetching = null;
    this.emit("changed");
  }

  async cancel() {
    if (this.#fetching) this.#fetching = null;
    else await server.ask("render.discard");
    await this.look();
  }

  /** @param {string} message */
  #fail(message) {
    this.#fault = message;
    if (!document.querySelector("dialog.render"))
      server.emit("notice", { level: "error", message });
  }
}

export const job = new Job();
