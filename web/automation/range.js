// The loop and punch ranges on the ruler.

import { clamp } from "../core/clamp.js";
import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { setRange } from "./commands.js";
import { typeTransportRange } from "./forms.js";
import { navigable } from "./pointers.js";
import { clockText, MAX_SECONDS } from "./time.js";
import { view } from "./view.js";

/** @import {Range} from "../core/types.js" */
/** @import {RangeName} from "./commands.js" */
/** @import {Grip, Spot} from "./pointers.js" */

/** A hair over the server's least, which rounding must not undercut. */
const SHORTEST = 0.011;
const REACH = { mouse: 8, finger: 18 };
const EDGES = /** @type {const} */ (["start", "end"]);

/** The loop's or the punch's strip of the ruler. Drag an edge, the middle, or a new range, or tap to type. */
export class RangeStrip {
  /** Marks the range across the lanes. */
  shade;
  /** @type {Range | null} */
  #draft = null;
  #tapped = false;
  #name;
  #bar;
  #handles;

  /**
   * @param {RangeName} name
   * @param {string} title
   */
  constructor(name, title) {
    this.#name = name;
    this.#bar = h("div", { class: "bar" }, title);
    this.#handles = EDGES.map((edge) =>
      h("div", {
        class: "edge",
        role: "slider",
        tabindex: 0,
        "aria-label": `${title} ${edge}`,
        "aria-valuemin": 0,
        "aria-valuemax": MAX_SECONDS,
        onkeydown: (event) => this.#step(edge, event),
        onkeyup: () => view.held || this.#commit(),
        onblur: () => view.held || this.#commit(),
      }),
    );
    this.element = h("div", { class: `range ${name}` }, this.#bar, ...this.#handles);
    this.shade = h("div", { class: `shade ${name}` });
    this.element.title = `Drag to set the ${name}, or tap to type it`;
    // Not at the release: the click that follows a finger's would land on the form.
    this.element.onclick = () => this.#tapped && typeTransportRange(name);
    navigable(this.element, (spot) => this.#press(spot));
  }

  get #range() {
    return this.#draft ?? rig.state?.transport[`${this.#name}_range`] ?? null;
  }

  draw() {
    const range = this.#range;
    const on = Boolean(this.#draft ?? rig.state?.transport[this.#name]);
    this.element.classList.toggle("on", on);
    this.element.inert = server.viewOnly;
    this.shade.hidden = !on;
    for (const part of [this.#bar, ...this.#handles]) part.hidden = !range;
    if (!range) return;
    const places = EDGES.map((edge) => clamp(view.x(range[edge]), -20, view.width + 20));
    for (const { style } of [this.#bar, this.shade]) {
      style.left = `${Math.max(places[0], -1)}px`;
      style.width = `${Math.max(places[1] - Math.max(places[0], -1), 0)}px`;
    }
    for (const [index, handle] of this.#handles.entries()) {
      handle.style.left = `${places[index]}px`;
      handle.ariaValueNow = range[EDGES[index]].toFixed(3);
      handle.ariaValueText = clockText(range[EDGES[index]]);
    }
  }

  /** @param {Range | null} draft */
  #propose(draft) {
    this.#draft = draft;
    view.automatic = false;
    this.draw();
  }

  async #commit() {
    const draft = this.#draft;
    if (!draft) return;
    const done = (await setRange(this.#name, draft)) !== undefined;
    // The notification comes a little after the answer, and the bar must not flick back.
    if (done && rig.state) {
      rig.state.transport[this.#name] = rig.state.transport[`${this.#name}_range`] = draft;
    }
    if (this.#draft === draft) this.#propose(null);
  }

  /**
   * @param {Spot} from
   * @returns {Grip}
   */
  #press(from) {
    this.#tapped = false;
    const range = this.#range;
    const reach = from.event.pointerType === "mouse" ? REACH.mouse : REACH.finger;
    const away = (/** @type {number} */ time) => Math.abs(view.x(time) - from.x);
    const pressed = view.time(from.x);
    const [near, far] = range ? [range.start, range.end].sort((a, b) => away(a) - away(b)) : [];
    const onEdge = range && away(near) <= reach;
    const inside = range && !onEdge && pressed > range.start && pressed < range.end;
    return {
      drag: ({ x, event }) => {
        const place = (/** @type {number} */ time) =>
          clamp(event.shiftKey ? time : view.snap(time), 0, MAX_SECONDS);
        const by = view.time(x) - pressed;
        if (inside) return this.#propose(slid(range, place(range.start + by)));
        const ends = onEdge ? [far, place(near + by)] : [place(pressed), place(pressed + by)];
        const [start, end] = ends.sort((a, b) => a - b);
        if (end - start >= SHORTEST) this.#propose({ start, end });
      },
      scrolls: true,
      release: () => this.#commit(),
      tap: () => {
        this.#tapped = true;
      },
      cancel: () => this.#propose(null),
    };
  }

  /**
   * With Shift, the whole range moves.
   * @param {"start" | "end"} edge
   * @param {KeyboardEvent} event
   */
  #step(edge, event) {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    const range = this.#range;
    if (!(direction || event.key === "Enter") || !range) return;
    event.preventDefault();
    if (!direction) return typeTransportRange(this.#name);
    const time = clamp(view.step(range[edge], direction), 0, MAX_SECONDS);
    const next = event.shiftKey
      ? slid(range, Math.max(range.start + time - range[edge], 0))
      : { ...range, [edge]: time };
    if (next.end - next.start < SHORTEST) return;
    this.#propose(next);
    view.reveal(time);
  }
}

/**
 * @param {Range} range
 * @param {number} start
 */
function slid(range, start) {
  return { start, end: start + range.end - range.start };
}
