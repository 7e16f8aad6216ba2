// A slot's files on its card.

import { arrange, h, icon, iconButton, setText } from "../core/dom.js";
import { CLOSE, FILE } from "../core/icons.js";
import { server } from "../core/server.js";
import { FilePicker } from "./picker.js";
import { acceptDrops, Uploader } from "./upload.js";

/** @import {Slot, SlotFile} from "../core/types.js" */

/** A row for each file that a slot's plug-in takes. */
export class FileRows {
  element = h("div", { class: "slot-files" });
  /** @type {Map<string, FileRow>} */
  #rows = new Map();

  /** @param {Slot} slot */
  update({ name, files }) {
    const rows = files.map((file) => {
      const row = this.#rows.get(file.key) ?? new FileRow(name, file);
      this.#rows.set(file.key, row);
      row.update(file);
      return row.element;
    });
    arrange(this.element, rows);
  }
}

/** One of a slot's files. It owns the upload, which so outlasts the picker. */
export class FileRow {
  uploader = new Uploader();
  #title = h("small");
  #name = h("span", { class: "file-name" });
  #tag = h("span", { class: "tag" });
  #progress = h("progress", { "aria-label": "Upload" });
  #loading = "";

  /**
   * @param {string} slot
   * @param {SlotFile} file
   */
  constructor(slot, file) {
    this.slot = slot;
    this.file = file;
    const parts = [icon(FILE), this.#title, this.#name, this.#tag, this.#progress];
    this.button = h("button", { type: "button", onclick: () => new FilePicker(this) }, ...parts);
    this.button.ariaHasPopup = "dialog";
    this.drop = iconButton("", CLOSE, () => this.choose(null).catch(complain));
    this.element = h("div", { class: "slot-file" }, this.button, this.drop);
    acceptDrops(this.element, (files) => this.upload(files).catch(complain));
    this.uploader.on("progress", () => this.update(this.file));
  }

  get label() {
    return `${this.file.title} of ${this.slot}`;
  }

  /** @param {SlotFile} file */
  update(file) {
    this.file = file;
    const sending = this.uploader.current;
    const name = sending?.name || this.#loading || file.file || file.external;
    const rests = !sending && !this.#loading;
    const atRest = file.missing ? "Missing" : file.external ? "Not in the library" : "";
    setText(this.#title, file.title);
    setText(this.#name, name ?? (server.viewOnly ? "None" : "Choose a file…"));
    setText(this.#tag, rests ? atRest : sending ? "Uploading" : "Loading");
    this.#tag.hidden = !this.#tag.textContent;
    this.#progress.hidden = !sending;
    this.#progress.value = sending?.share ?? 0;
    this.element.classList.toggle("missing", rests && file.missing);
    this.element.classList.toggle("empty", !name);
    this.button.ariaLabel = this.label;
    this.button.title = [name, this.#tag.textContent].filter(Boolean).join(": ");
    this.drop.ariaLabel = this.drop.title = `Drop ${this.label}`;
    this.drop.hidden = server.viewOnly || !rests || !name;
  }

  /**
   * Rejects with the server's words.
   * @param {string | null} file
   */
  async choose(file) {
    this.#loading = file ?? "";
    this.update(this.file);
    try {
      await server.call("slot.set_file", { slot: this.slot, key: this.file.key, file });
    } finally {
      this.#loading = "";
      this.update(this.file);
    }
  }

  /**
   * Loads the first of them, unless the missing file is among them.
   * @param {File[]} files
   * @returns {Promise<boolean>} False if there were none, or it was cancelled.
   */
  async upload(files) {
    const wanted = this.file.missing && this.file.file?.toLowerCase();
    const names = await this.uploader.send(files);
    if (!names.length) return false;
    await this.choose(names.find((name) => name.toLowerCase() === wanted) ?? names[0]);
    return true;
  }
}

/** @param {Error} error */
function complain({ message }) {
  server.emit("notice", { level: "error", message });
}
