import { element } from "./element.js";

/**
 * @typedef {{value: number, text: string}} Reading
 * @typedef {Reading & {id: number, title: string, units: string, step_count: number,
 *   flags: string[]}} Parameter
 */

/** One parameter's row. A drag is one gesture, and a key press is an edit of its own. */
export class Slider {
  #input = element("input");
  #shown = element("span");
  #held = false;
  #units;
  #steps;

  /**
   * @param {Parameter} parameter
   * @param {(method: string, params?: object) => void} send Calls a method on this parameter.
   */
  constructor(parameter, send) {
    const input = this.#input;
    this.#units = parameter.units;
    this.#steps = parameter.step_count;
    input.type = "range";
    input.max = String(this.#steps || 1);
    input.step = this.#steps ? "1" : "any";
    input.disabled = parameter.flags.includes("is_read_only");
    input.ariaLabel = parameter.title;
    this.#shown.className = "shown";
    this.row = element("label", element("span", parameter.title), input, this.#shown);
    this.show(parameter);

    input.oninput = () => {
      const value = input.valueAsNumber / Number(input.max);
      send(this.#held ? "edit.perform" : "edit.set", { value });
    };
    input.onpointerdown = ({ button, pointerId }) => {
      if (button || input.disabled || this.#held) return;
      this.#held = true;
      send("edit.begin");
      // On the window, so that the gesture also ends if this row is redrawn meanwhile.
      const drag = new AbortController();
      /** @param {PointerEvent} event */
      const release = (event) => {
        if (event.pointerId !== pointerId) return;
        drag.abort();
        this.#held = false;
        send("edit.end");
      };
      addEventListener("pointerup", release, { signal: drag.signal });
      addEventListener("pointercancel", release, { signal: drag.signal });
    };
  }

  /** @param {Reading} reading */
  show({ value, text }) {
    const shown = text.endsWith(this.#units) ? text : `${text} ${this.#units}`;
    this.#shown.textContent = shown;
    this.#input.ariaValueText = shown;
    if (this.#held) return;
    const steps = this.#steps;
    this.#input.valueAsNumber = steps ? Math.min(steps, Math.floor(value * (steps + 1))) : value;
  }
}
