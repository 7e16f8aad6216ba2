// The base class of every parameter control.

import { h, setText } from "../core/dom.js";
import { Emitter } from "../core/emitter.js";
import { keyOf, rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Hand } from "./hand.js";
import { withUnits } from "./text.js";

/** @import {Parameter} from "../core/types.js" */

/** A take tells of each span that it writes 30 times a second, and not of its end. */
const WRITING_MS = 250;
const MODE_MARKS = { off: "", read: "", touch: "", latch: "Latch", write: "Write" };

const writing = new Emitter();
server.on("automation.writing", (address) => writing.emit(keyOf(address)));

/** @type {Set<Control>} */
const outdated = new Set();

function paintOutdated() {
  const controls = [...outdated];
  outdated.clear();
  for (const control of controls) control.paint();
}

/**
 * Touches the page only when the value is another. Null and false remove the attribute.
 * @param {Element} element
 * @param {string} name
 * @param {string | boolean | null} value
 */
export function setAttribute(element, name, value) {
  if (value === null || value === false) element.removeAttribute(name);
  else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
}

/** One parameter's cell: its title, its marks, and the `input` that a subclass draws. */
export class Control extends HTMLElement {
  enabled = true;
  #label = h("span", { class: "control-title", "aria-hidden": "true" });
  #badge = h("span", { class: "control-badge", "aria-hidden": "true" });
  /** @type {(() => void)[]} */
  #stops = [];
  #writingTimer = 0;

  /**
   * @param {string} slot
   * @param {Parameter} parameter
   * @param {HTMLElement} input What has the role and takes the focus.
   */
  constructor(slot, parameter, input) {
    super();
    this.address = { slot, param: parameter.id };
    this.parameter = parameter;
    this.input = input;
    this.hand = new Hand(this.address, () => this.repaint());
    this.className = "control";
    // Browsers move a touch to the nearest thing that takes clicks. Were that the dial, a finger
    // on the title could not scroll.
    this.#label.onclick = () => input.focus();
    this.append(this.#label, input, this.#badge);
  }

  /** The hand's value while there is one, so that feedback never fights it. */
  get value() {
    return this.hand.value ?? this.parameter.value;
  }

  get text() {
    return withUnits(this.parameter, this.parameter.text);
  }

  connectedCallback() {
    this.#stops = [
      rig.watch(this.address, (parameter) => {
        this.parameter = parameter;
        this.hand.hear(parameter);
        this.repaint();
      }),
      writing.on(keyOf(this.address), () => this.#markWriting()),
    ];
  }

  disconnectedCallback() {
    for (const stop of this.#stops) stop();
    this.hand.end();
  }

  /**
   * @param {Parameter} parameter
   * @param {string} label
   * @param {boolean} enabled
   */
  update(parameter, label, enabled) {
    this.parameter = parameter;
    this.enabled = enabled;
    if (enabled) this.hand.hear(parameter);
    else this.hand.end();
    setText(this.#label, label);
    setAttribute(this.#label, "title", parameter.title);
    setAttribute(this.input, "aria-label", parameter.title || parameter.key);
    setAttribute(this, "data-stopped", !enabled);
    this.describe();
    this.paint();
  }

  /** Paints in the next frame, however often it is asked, unless it is far out of sight. */
  repaint() {
    if (this.closest("[data-large] > [data-skipped]")) return;
    if (!outdated.size) requestAnimationFrame(paintOutdated);
    outdated.add(this);
  }

  /** Draws what only a new structure changes. */
  describe() {}

  paint() {
    const { holder, mode, has_lane, flags } = this.parameter;
    const other = holder !== server.name && !this.hand.holds ? holder : null;
    const automates = flags.includes("can_automate");
    const mark = automates ? MODE_MARKS[mode] : "";
    setAttribute(this, "data-held", this.hand.holds);
    setAttribute(this, "data-other", other !== null);
    setAttribute(this, "data-lane", has_lane && (mode === "off" ? "off" : "on"));
    setAttribute(this, "data-writing", this.#writingTimer !== 0);
    setText(this.#badge, other ?? mark);
    const notes = [
      other && `Held by ${other}`,
      has_lane && (mode === "off" ? "Automation is off" : "Automated"),
      mark && `${mark} mode`,
      !automates && !flags.includes("is_read_only") && "Cannot be automated",
    ];
    setAttribute(this.input, "title", notes.filter(Boolean).join(". ") || null);
  }

  #markWriting() {
    if (!this.#writingTimer) this.repaint();
    clearTimeout(this.#writingTimer);
    this.#writingTimer = setTimeout(() => {
      this.#writingTimer = 0;
      this.repaint();
    }, WRITING_MS);
  }
}
