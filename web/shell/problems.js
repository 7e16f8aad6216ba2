// The bars that show the server's standing problems.

import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";

/** Keeps the problems that still hold on show, such as a full disk. */
class Problems extends HTMLElement {
  connectedCallback() {
    this.role = "status";
    this.ariaLabel = "Problems";
    rig.on("problems", () => this.#show());
  }

  #show() {
    const problems = rig.state?.problems ?? [];
    // Drawn again, they would be read out again and lose a selection.
    if (problems.map(({ message }) => message).join("") === this.textContent) return;
    this.replaceChildren(
      ...problems.map(({ level, message }) => h("p", { class: level }, message)),
    );
  }
}

customElements.define("pw-problems", Problems);
