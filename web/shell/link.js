import { h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";

/** Says when the server is out of reach, and keeps the page inert until it is in step again. */
class Link extends HTMLElement {
  #words = h("span");

  connectedCallback() {
    this.role = "alert";
    this.append(this.#words);
    server.on("close", () => this.#enter("lost"));
    rig.on("structure", () => this.#enter("ready"));
  }

  /** @param {"lost" | "ready"} state */
  #enter(state) {
    const lost = state === "lost";
    const cause = rig.state ? "The connection is lost." : "The server does not answer.";
    document.body.dataset.link = state;
    setText(this.#words, lost ? `${cause} Trying again…` : "");
    for (const part of document.querySelectorAll("body > :is(header, main, pw-dock, pw-guide)")) {
      part.toggleAttribute("inert", lost);
    }
    if (!lost) return;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    for (const popover of document.querySelectorAll(":popover-open")) {
      /** @type {HTMLElement} */ (popover).hidePopover();
    }
  }
}

customElements.define("pw-link", Link);
