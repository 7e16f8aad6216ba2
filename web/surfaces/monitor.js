// The Surfaces tab's monitor of incoming messages.

import { h, setText } from "../core/dom.js";
import { server } from "../core/server.js";
import { badge, section } from "./parts.js";

/**
 * @typedef {{kind: string, source: string, address: string, arguments: string,
 *   refusal: string | null, count: number}} Heard
 */

const MOST_ROWS = 100;

/** A line for each address that is heard, so that a moving fader does not scroll the rest away. */
export class Monitor {
  /** @type {Map<string, {row: HTMLElement, count: number, refused: boolean}>} Stalest first. */
  #lines = new Map();
  #skipped = 0;
  #list = h("ul", { class: "sf-heard", "aria-label": "Incoming messages", tabindex: 0 });
  #hint = h("p", { class: "sf-hint" });
  #filter = h("input", {
    type: "checkbox",
    onchange: ({ target }) => this.#list.classList.toggle("sf-only-refused", target.checked),
  });
  element = section(
    "Monitor",
    [
      h("label", {}, this.#filter, "Refused only"),
      h("button", { class: "quiet", onclick: () => this.#clear() }, "Clear"),
    ],
    this.#hint,
    this.#list,
  );

  constructor() {
    server.on("surfaces.heard", ({ messages, skipped }) => {
      // Whatever is new goes on top. A line that is live stays put, so that it can be read.
      const live = new Set([...this.#list.children].slice(0, Math.max(messages.length, 4)));
      for (const heard of messages) this.#add(heard, live);
      this.#skipped += skipped;
      this.#explain();
    });
    this.#explain();
  }

  /**
   * @param {Heard} heard
   * @param {Set<Element>} live
   */
  #add(heard, live) {
    const refused = heard.refusal !== null;
    // Senders that use a new port for each message are still one sender.
    const sender = heard.kind === "osc" ? heard.source.replace(/:\d+$/, "") : heard.source;
    const key = JSON.stringify([sender, heard.address, refused]);
    const line = this.#lines.get(key) ?? { row: h("li"), count: 0, refused };
    line.count += heard.count;
    line.row.classList.toggle("sf-refused", refused);
    line.row.replaceChildren(
      badge(heard.kind),
      h("code", {}, heard.address, " ", h("b", {}, heard.arguments)),
      h("small", { title: heard.source }, line.count > 1 && `×${line.count} · `, sender),
      h("p", { hidden: !refused }, heard.refusal),
    );
    if (!live.has(line.row)) this.#list.prepend(line.row);
    this.#lines.delete(key);
    this.#lines.set(key, line);
    if (this.#lines.size > MOST_ROWS) this.#forgetOne();
  }

  #forgetOne() {
    const lines = [...this.#lines];
    const accepted = lines.filter(([, line]) => !line.refused);
    const [key, { row }] = (accepted.length > MOST_ROWS / 2 ? accepted : lines)[0];
    this.#lines.delete(key);
    row.remove();
  }

  #clear() {
    this.#lines.clear();
    this.#list.replaceChildren();
    this.#skipped = 0;
    this.#explain();
  }

  #explain() {
    const skipped = this.#skipped ? `${this.#skipped} more came too fast to show.` : "";
    setText(this.#hint, this.#lines.size ? skipped : "OSC and MIDI messages show as they arrive.");
  }
}
