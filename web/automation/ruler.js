// The timeline's ruler.

import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { blank, colour, gridLines, isMultiple } from "./canvas.js";
import { locate } from "./commands.js";
import { navigable } from "./pointers.js";
import { select } from "./selecting.js";
import { selection } from "./selection.js";
import { barAndBeat, clockText, MAX_SECONDS, tempoMap } from "./time.js";
import { view } from "./view.js";

const LABEL_PIXELS = 72;

/** Bars and time. A click locates, and a drag scrolls, or with the Select tool selects all lanes. */
export class Ruler {
  #canvas = h("canvas");
  element = h(
    "div",
    {
      class: "scale",
      role: "slider",
      tabindex: 0,
      "aria-label": "Playhead",
      "aria-valuemin": 0,
      "aria-valuemax": MAX_SECONDS,
      "aria-valuenow": 0,
      onkeydown: (event) => this.#step(event),
      onfocus: () => this.describe(),
    },
    this.#canvas,
  );
  /** @type {number | null} Where keys have sent the playhead, until the server has told of it. */
  #sent = null;

  constructor() {
    navigable(this.element, (spot) => ({
      tap: () => locate(view.snap(view.time(spot.x))),
      ...(selection.tool === "select" && selection.rows.length ? select(null, spot) : {}),
    }));
  }

  /** Not on each frame, or a screen reader would never stop. */
  describe() {
    const position = rig.position();
    this.#sent = null;
    this.element.ariaReadOnly = String(server.viewOnly);
    this.element.ariaValueNow = position.toFixed(3);
    this.element.ariaValueText = clockText(position);
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    const page = { PageUp: -1, PageDown: 1 }[event.key];
    if (page) view.pan(page * view.width * 0.8);
    else if (direction) {
      this.#sent = Math.max(view.step(this.#sent ?? rig.position(), direction), 0);
      locate(this.#sent);
    } else return;
    event.preventDefault();
  }

  draw() {
    const height = this.element.clientHeight;
    const pen = blank(this.#canvas, height);
    const [every, lines] = [view.beatsFor(LABEL_PIXELS), [...gridLines()]];
    const named = lines.filter(({ beat }) => isMultiple(beat, every)).map(({ time }) => time);
    const whole = (/** @type {number} */ count) => named.every((t) => isMultiple(t, 10 ** -count));
    const apart = named[1] - named[0];
    const digits = apart > 20 ? 0 : ([0, 1, 2].find(whole) ?? (apart < 0.1 ? 3 : 1));
    const family = getComputedStyle(this.element).fontFamily;
    let taken = -Infinity;
    pen.textBaseline = "middle";
    pen.fillStyle = colour("text");
    for (const { time } of tempoMap().slice(1)) {
      if (view.shows(time)) pen.fillRect(Math.round(view.x(time)), 0, 1, 5);
    }
    for (const { time, beat, x, onBar } of lines) {
      const labelled = isMultiple(beat, every) && x >= taken;
      const length = labelled ? height - 5 : onBar ? 6 : 3;
      pen.fillStyle = colour("dim");
      pen.globalAlpha = 0.4;
      pen.fillRect(x, height - length, 1, length);
      pen.globalAlpha = 1;
      if (!labelled) continue;
      const place = barAndBeat(time).slice(0, onBar ? 1 : 2);
      const name = isMultiple(beat, 1) ? place.join(".") : "";
      pen.font = `600 11px ${family}`;
      pen.fillStyle = colour("text");
      pen.fillText(name, x + 7, height / 2);
      const gap = name ? pen.measureText(name).width + 5 : 0;
      pen.font = `10px ${family}`;
      pen.fillStyle = colour("dim");
      pen.fillText(clockText(time, digits), x + 7 + gap, height / 2);
      taken = x + 9 + gap + pen.measureText(clockText(time, digits)).width;
    }
  }
}
