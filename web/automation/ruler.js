// The timeline's ruler.

import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { blank, colour, gridLines, isMultiple } from "./canvas.js";
import { locate } from "./commands.js";
import { navigable } from "./pointers.js";
import { barAndBeat, barSeconds, beatSeconds, clockText, MAX_SECONDS } from "./time.js";
import { view } from "./view.js";

const LABEL_PIXELS = 72;

/** Bars and time. A click locates, and a drag scrolls. */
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
    navigable(this.element, ({ x }) => ({
      release: (dragged) => dragged || locate(view.attract(view.time(x))),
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
    if (!rig.state) return;
    const { transport } = rig.state;
    const height = this.element.clientHeight;
    const pen = blank(this.#canvas, height);
    const [least, bar] = [LABEL_PIXELS / view.scale, barSeconds(transport)];
    const beat = beatSeconds(transport);
    const unit = least <= beat ? beat : bar;
    const doublings = Math.ceil(Math.log2(least / unit));
    const every = unit * 2 ** (least <= beat ? doublings : Math.max(doublings, 0));
    const digits =
      [0, 1, 2].find((count) => isMultiple(every, 10 ** -count)) ?? (every < 0.1 ? 3 : 1);
    const family = getComputedStyle(this.element).fontFamily;
    pen.textBaseline = "middle";
    for (const { time, x, onBar } of gridLines()) {
      const labelled = isMultiple(time, every);
      const length = labelled ? height - 5 : onBar ? 6 : 3;
      pen.fillStyle = colour("dim");
      pen.globalAlpha = 0.4;
      pen.fillRect(x, height - length, 1, length);
      pen.globalAlpha = 1;
      if (!labelled) continue;
      const place = barAndBeat(time, transport).slice(0, onBar ? 1 : 2);
      const name = isMultiple(time, beat) ? place.join(".") : "";
      pen.font = `600 11px ${family}`;
      pen.fillStyle = colour("text");
      pen.fillText(name, x + 7, height / 2);
      const gap = name ? pen.measureText(name).width + 5 : 0;
      pen.font = `10px ${family}`;
      pen.fillStyle = colour("dim");
      pen.fillText(clockText(time, digits), x + 7 + gap, height / 2);
    }
  }
}
