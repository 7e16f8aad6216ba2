// Moves a knob or fader in small steps.

import { FINE } from "./drag.js";
import { confine, snap } from "./scale.js";

/** @import {Slider} from "./slider.js" */

/** Longer than the usual wait before a held key repeats. */
const IDLE_MS = 600;
const SCROLL_MS = 400;
const NOTCH_PIXELS = 100;
/** @type {Record<string, number>} In hundredths of the range, or in steps. */
const KEYS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10 };
/** @type {Record<string, number>} */
const ENDS = { Home: 0, End: 1 };

let scrolledAt = -Infinity;
addEventListener(
  "wheel",
  (event) => {
    if (!event.defaultPrevented) scrolledAt = event.timeStamp;
  },
  { passive: true },
);

/**
 * Keys and the wheel have no release, so a timer ends their gesture.
 * @param {Slider} slider
 */
export function listenToNudges(slider) {
  const { input, hand } = slider;
  let position = 0;
  let timer = 0;

  /**
   * @param {(position: number) => number} move
   * @param {Event} event
   */
  function nudge(move, event) {
    event.preventDefault();
    if (slider.dragged) return;
    if (!hand.holds) {
      position = slider.value;
      hand.begin(position, event.timeStamp, () => clearTimeout(timer));
    }
    position = move(position);
    hand.perform(snap(slider.parameter, position), event.timeStamp);
    clearTimeout(timer);
    timer = setTimeout(() => hand.end(), IDLE_MS);
  }

  /**
   * @param {number} count
   * @param {KeyboardEvent | WheelEvent} event
   */
  function step(count, event) {
    const steps = slider.parameter.step_count;
    const usual = event.shiftKey ? 0.01 * FINE : 0.01;
    const size = steps ? Math.max(Math.round(usual * steps), 1) / steps : usual;
    nudge((from) => confine(slider.parameter, from + count * size), event);
  }

  /** @param {WheelEvent} event */
  function onWheel(event) {
    const scrolling = event.timeStamp - scrolledAt < SCROLL_MS;
    if (!slider.enabled || scrolling || event.ctrlKey) return;
    // Shift turns the wheel sideways.
    const delta = event.deltaY || (event.shiftKey ? event.deltaX : 0);
    const inPixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL;
    if (delta) step(inPixels ? -delta / NOTCH_PIXELS : -Math.sign(delta), event);
  }

  input.addEventListener("keydown", (event) => {
    const { key } = event;
    if (!slider.enabled || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in KEYS) step(KEYS[key], event);
    else if (key in ENDS) nudge(() => ENDS[key], event);
    else if (key === "Delete" || key === "Backspace") slider.reset(event.timeStamp);
    else if (key === "Enter") slider.type();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
  // The wheel turns only the control that has the focus. Over any other, it scrolls the page.
  input.addEventListener("focus", () =>
    input.addEventListener("wheel", onWheel, { passive: false }),
  );
  input.addEventListener("blur", () => {
    input.removeEventListener("wheel", onWheel);
    if (!slider.dragged) hand.end();
  });
}
