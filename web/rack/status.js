// The status line of a slot's card.

import { h } from "../core/dom.js";
import { server } from "../core/server.js";

/** @import {Slot} from "../core/types.js" */

const HEADLINES = { running: "", missing: "Missing", crashed: "Crashed" };

/** What is wrong with a slot, and the lanes that have lost their parameter. */
export class Status {
  element = h("div", { class: "device-status" });
  #shown = "";

  /** @param {Slot} slot */
  update({ name: slot, status, message, orphans }) {
    const shown = JSON.stringify([status, message, orphans]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.element.replaceChildren();
    if (status !== "running") {
      const onclick = () => server.ask("slot.reload", { slot });
      const reload = h("button", { class: "edits", onclick }, "Reload");
      this.element.append(h("div", {}, h("b", {}, HEADLINES[status]), reload));
    }
    if (message?.trim().includes("\n")) {
      const label = `Message of ${slot}`;
      this.element.append(h("pre", { tabindex: 0, role: "group", "aria-label": label }, message));
    } else if (message) this.element.append(h("p", {}, message));
    for (const param of orphans) {
      const onclick = () => server.ask("automation.clear", { slot, param });
      const words = h("p", {}, `The lane “${param}” is kept, but its parameter is gone.`);
      const remove = { class: "edits", "aria-label": `Delete lane ${param}`, onclick };
      this.element.append(h("div", {}, words, h("button", remove, "Delete lane")));
    }
  }
}
