// Sends files to the server's library, in parts.

import { Emitter } from "../core/emitter.js";
import { server } from "../core/server.js";

// A knob's moves share the connection, and wait behind at most one part.
const PART_BYTES = 1 << 17;

/** @param {Blob} part */
function base64(part) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error("The file cannot be read; choose another."));
    reader.readAsDataURL(part);
  });
}

/** Sends files one after another. It emits `progress`, and `stored` after each file. */
export class Uploader extends Emitter {
  /** @type {{name: string, share: number} | null} The file that is being sent. */
  current = null;
  #cancelled = false;

  /**
   * Rejects with the server's words, at the first file that it refuses.
   * @param {File[]} files
   * @returns {Promise<string[]>} Their names in the library, or none if it was cancelled.
   */
  async send(files) {
    if (this.current) throw new Error(`${this.current.name} is still on its way.`);
    this.#cancelled = false;
    const names = [];
    try {
      for (const file of files) {
        const name = await this.#sendOne(file);
        if (name === null) return [];
        names.push(name);
        this.emit("stored");
      }
      return names;
    } finally {
      this.current = null;
      this.emit("progress");
    }
  }

  cancel() {
    this.#cancelled = true;
  }

  /**
   * @param {File} file
   * @returns {Promise<string | null>}
   */
  async #sendOne(file) {
    const { name, size } = file;
    for (let offset = 0; !this.#cancelled; offset += PART_BYTES) {
      this.current = { name, share: offset / (size || 1) };
      this.emit("progress");
      const data = await base64(file.slice(offset, offset + PART_BYTES));
      const answer = await server.call("files.upload", { name, data, offset, size });
      if (answer.done) return answer.name;
      if (this.#cancelled) await server.call("files.remove", { name });
    }
    return null;
  }
}

/**
 * Lets files be dragged onto an element.
 * @param {HTMLElement} element
 * @param {(files: File[]) => unknown} take
 */
export function acceptDrops(element, take) {
  element.ondragover = (event) => {
    if (!server.mayEdit || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    element.classList.add("drop-target");
  };
  element.ondragleave = () => element.classList.remove("drop-target");
  element.ondrop = (event) => {
    event.preventDefault();
    element.classList.remove("drop-target");
    take([...(event.dataTransfer?.files ?? [])]);
  };
}
