// A row's value axis, and the plug-in's words for a value.

import { stepOf } from "../controls/scale.js";
import { withUnits } from "../controls/text.js";
import { h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { fetchAnswer, fetchText } from "../core/server.js";

/** @import {Address} from "../core/types.js" */

const MOST_KEPT = 64;
const HALF_LINE = 7;

/**
 * Puts labels at their heights, and reuses those that are there.
 * @param {HTMLElement} axis
 * @param {{y: number, text: string}[]} labels
 * @param {number} height
 */
export function label(axis, labels, height) {
  while (axis.children.length > labels.length) axis.lastElementChild?.remove();
  for (const [index, { y, text }] of labels.entries()) {
    const span = axis.querySelectorAll("span")[index] ?? axis.appendChild(h("span"));
    span.style.top = `${Math.min(Math.max(y, HALF_LINE), height - HALF_LINE) - HALF_LINE}px`;
    setText(span, text);
  }
}

/** Texts for one parameter's values. Only the plug-in knows its scale, so they come a little later. */
export class Wording {
  /** @type {Map<number, string | null>} */
  #texts = new Map();

  /**
   * @param {Address} address
   * @param {() => void} arrived
   */
  constructor(address, arrived) {
    this.address = address;
    this.arrived = arrived;
  }

  forget() {
    this.#texts = new Map();
  }

  /**
   * Null until it has arrived.
   * @param {number} value
   */
  peek(value) {
    const texts = this.#texts;
    if (!texts.has(value)) {
      if (texts.size >= MOST_KEPT) texts.delete(/** @type {number} */ (texts.keys().next().value));
      texts.set(value, null);
      this.textOf(value).then((text) => {
        texts.set(value, text);
        this.arrived();
      });
    }
    return texts.get(value) ?? null;
  }

  /**
   * Percent stands in while the plug-in is not running.
   * @param {number} value
   */
  async textOf(value) {
    const parameter = rig.parameter(this.address);
    const step = parameter?.step_count && parameter.labels[stepOf(parameter, value)];
    const text = step || (await fetchText(`text?${this.#query({ value: String(value) })}`));
    return text && parameter ? withUnits(parameter, text) : `${(value * 100).toFixed(1)}%`;
  }

  /**
   * Rejects with the reason if the plug-in cannot read it.
   * @param {string} text
   */
  async read(text) {
    return Number(await fetchAnswer(`value?${this.#query({ text })}`));
  }

  /** @param {Record<string, string>} more */
  #query(more) {
    const { slot, param } = this.address;
    return new URLSearchParams({ slot, param: String(param), ...more });
  }
}
