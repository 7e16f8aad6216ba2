// Shows the state of the connection to the server.

import { h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";

const CURE = "Scan the QR code, or open the whole address that plugwire serve printed.";
const REFUSALS = {
  missing: `This server needs a token. ${CURE}`,
  wrong: `The token is wrong, or has been renewed. ${CURE}`,
};
const VIEW_ONLY = "View only: you can look and listen, but change nothing.";

/** Says when the server is out of reach, and keeps the page inert until it is in step again. */
class Link extends HTMLElement {
  #words = h("span");

  connectedCallback() {
    this.role = "alert";
    this.append(this.#words);
    for (const event of ["close", "refused"]) server.on(event, () => this.#enter("lost"));
    rig.on("structure", () => this.#enter("ready"));
  }

  /** @param {"lost" | "ready"} state */
  #enter(state) {
    const lost = state === "lost";
    const cause = rig.state ? "The connection is lost." : "The server does not answer.";
    document.body.dataset.link = state;
    const trouble = server.refusal ? REFUSALS[server.refusal] : `${cause} Trying again…`;
    document.body.toggleAttribute("data-view-only", server.viewOnly);
    setText(this.#words, lost ? trouble : server.viewOnly ? VIEW_ONLY : "");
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
