import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";

/** One slot's parameters. */
export class Panel extends HTMLElement {
  matches = 0;

  /**
   * @param {string} slotName
   * @param {string} filterText
   */
  show(slotName, filterText = "") {
    const parameters = rig.slots.find(({ name }) => name === slotName)?.parameters ?? [];
    const shown = parameters.filter(({ title }) =>
      title.toLowerCase().includes(filterText.toLowerCase()),
    );
    this.matches = shown.length;
    this.replaceChildren(...shown.map(({ title }) => h("span", {}, `${title} `)));
  }
}

customElements.define("pw-panel", Panel);
