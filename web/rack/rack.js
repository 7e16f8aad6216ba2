import "../controls/panel.js";
import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";

class Rack extends HTMLElement {
  #panels = new Map();

  connectedCallback() {
    rig.on("structure", () => {
      for (const { name } of rig.slots) {
        if (!this.#panels.has(name)) {
          const panel = document.createElement("pw-panel");
          this.#panels.set(name, panel);
          this.append(h("section", { class: "card", "data-slot": name }, h("h3", {}, name), panel));
        }
        this.#panels.get(name).show(name, "");
      }
    });
  }
}

customElements.define("pw-rack", Rack);
