// The dialog that picks a file from the library.

import { openDialog, openForm } from "../core/dialog.js";
import { h, iconButton, setText } from "../core/dom.js";
import { TRASH } from "../core/icons.js";
import { server } from "../core/server.js";
import { acceptDrops } from "./upload.js";

/** @import {FileRow} from "./rows.js" */
/** @typedef {{name: string, size: number}} LibraryFile */

const MOST_SHOWN = 300;

/** @param {number} bytes */
function sizeText(bytes) {
  return bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;
}

/** The searchable library, from which one of a slot's files is chosen. */
export class FilePicker {
  #search = h("input", {
    type: "search",
    placeholder: "Search the library",
    autocomplete: "off",
    "aria-label": "Search files",
    oninput: () => this.#show(),
    onkeydown: ({ key }) => key === "Enter" && this.#list.querySelector("button")?.click(),
  });
  #list = h("ul", { "aria-label": "Files" });
  #status = h("p", { role: "status" }, "Reading the library…");
  #fault = h("p", { class: "fault", role: "alert" });
  #upload = h("button", { class: "primary edits", onclick: () => this.#browse() }, "Upload…");
  #sendingName = h("span", { class: "file-name" });
  #progress = h("progress", { "aria-label": "Upload" });
  #sending = h(
    "div",
    { class: "sending" },
    this.#sendingName,
    this.#progress,
    h("button", { onclick: () => this.#row.uploader.cancel() }, "Cancel"),
  );
  /** @type {LibraryFile[]} */
  #files = [];
  #row;
  #dialog;

  /** @param {FileRow} row */
  constructor(row) {
    this.#row = row;
    const { missing, file } = row.file;
    const hint = missing && h("p", {}, `${file} is missing. Upload it, or choose another.`);
    const tools = h("div", { class: "tools" }, this.#search, this.#upload);
    const parts = [hint, tools, this.#sending, this.#fault, this.#status, this.#list];
    this.#dialog = openDialog(row.label, ...parts);
    this.#dialog.classList.add("library");
    // A tablet's keyboard would cover the list.
    if (matchMedia("(pointer: coarse)").matches) this.#search.blur();
    acceptDrops(this.#dialog, (files) => this.#attempt(row.upload(files)));
    const watches = [
      row.uploader.on("progress", () => this.#showProgress()),
      row.uploader.on("stored", () => this.#read()),
    ];
    this.#dialog.onclose = () => {
      for (const stop of watches) stop();
    };
    this.#showProgress();
    this.#read();
  }

  async #read() {
    /** @type {{files: LibraryFile[]} | undefined} */
    const found = await server.ask("files.list");
    if (!found) return this.#dialog.close();
    this.#files = found.files.sort((a, b) => +this.#suits(b) - +this.#suits(a));
    this.#show();
  }

  /** @param {LibraryFile} file */
  #suits({ name }) {
    const { endings } = this.#row.file;
    return !endings.length || endings.some((end) => name.toLowerCase().endsWith(end.toLowerCase()));
  }

  #show() {
    const terms = this.#search.value.toLowerCase().split(/\s+/);
    const matching = this.#files.filter(({ name }) =>
      terms.every((term) => name.toLowerCase().includes(term)),
    );
    this.#list.replaceChildren(...matching.slice(0, MOST_SHOWN).map((file) => this.#entry(file)));
    const none = this.#files.length ? "No file matches." : "The library is empty.";
    const many = `These are the first ${MOST_SHOWN} of ${matching.length}. Search for the others.`;
    setText(this.#status, matching.length > MOST_SHOWN ? many : matching.length ? "" : none);
  }

  /** @param {LibraryFile} file */
  #entry(file) {
    const { name, size } = file;
    const choose = h(
      "button",
      {
        disabled: server.viewOnly,
        "aria-label": name,
        "aria-current": name === this.#row.file.file && "true",
        onclick: () => this.#attempt(this.#row.choose(name).then(() => true)),
      },
      h("span", { class: "file-name" }, name),
      h("small", {}, sizeText(size)),
    );
    const remove = iconButton(`Remove ${name}`, TRASH, () => this.#remove(name));
    remove.classList.add("edits");
    return h("li", { class: !this.#suits(file) && "unsuited" }, choose, remove);
  }

  #browse() {
    const input = h("input", { type: "file", multiple: true });
    input.onchange = () => this.#attempt(this.#row.upload([...(input.files ?? [])]));
    input.click();
  }

  /** @param {string} name */
  #remove(name) {
    const warning = h("p", {}, "It leaves the library for good, and other rigs may need it.");
    openForm(`Remove ${name}?`, "Remove", [warning], async () => {
      await server.call("files.remove", { name });
      await this.#read();
    });
  }

  /** @param {Promise<boolean>} work True once the slot has its file. */
  async #attempt(work) {
    setText(this.#fault, "");
    try {
      if (await work) this.#dialog.close();
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      if (this.#dialog.open) setText(this.#fault, message);
      else server.emit("notice", { level: "error", message });
    }
  }

  #showProgress() {
    const { current } = this.#row.uploader;
    this.#sending.hidden = !current;
    this.#upload.disabled = Boolean(current);
    setText(this.#sendingName, current?.name ?? "");
    this.#progress.value = current?.share ?? 0;
  }
}
