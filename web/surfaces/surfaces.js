// The Surfaces tab.

import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Addresses } from "./addresses.js";
import { Devices } from "./devices.js";
import { Monitor } from "./monitor.js";
import { Selected } from "./selected.js";

const REFRESH_MS = 1000;

/** The dock's tab for OSC and MIDI. It asks nothing of the server while it is out of sight. */
class Surfaces extends HTMLElement {
  static observedAttributes = ["hidden"];
  #addresses = new Addresses();
  #devices = new Devices();
  #parts = [new Selected(), this.#addresses, this.#devices, new Monitor()];
  #watching = false;
  #timer = 0;

  constructor() {
    super();
    for (const event of ["open", "close"]) server.on(event, () => this.#follow());
    document.addEventListener("visibilitychange", () => this.#follow());
    for (const event of ["structure", "bindings"]) {
      rig.on(event, () => this.#watching && this.#addresses.draw());
    }
  }

  connectedCallback() {
    this.replaceChildren(...this.#parts.map((part) => part.element));
  }

  attributeChangedCallback() {
    this.#follow();
  }

  #follow() {
    const enabled = server.connected && !this.hidden && !document.hidden;
    if (enabled === this.#watching) return;
    this.#watching = enabled;
    clearInterval(this.#timer);
    if (server.connected) server.ask("surfaces.monitor", { enabled });
    if (!enabled) return;
    this.#addresses.draw();
    this.#devices.refresh();
    this.#timer = setInterval(() => this.#devices.refresh(), REFRESH_MS);
  }
}

customElements.define("pw-surfaces", Surfaces);
