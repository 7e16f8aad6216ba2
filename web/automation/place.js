// A form's field for a place in the piece, which takes a time or a bar.

import { h } from "../core/dom.js";
import { barText, beatsInBar, clockText, MAX_SECONDS, readBar, readClock } from "./time.js";

/**
 * Two inputs that follow each other. A place that is not typed over stays exactly as it was.
 * @param {string} label
 * @param {number} seconds
 */
export function placeField(label, seconds) {
  /** @type {number | string} The place, or what is wrong with the text. */
  let place = seconds;
  const [clock, bar] = ["time", "bars"].map((unit) =>
    h("input", { "aria-label": `${label} in ${unit}`, autocomplete: "off", maxlength: 24 }),
  );
  /**
   * @param {number} time
   * @param {HTMLInputElement} [typed]
   */
  const show = (time, typed) => {
    place = time;
    if (typed !== clock) clock.value = clockText(time, 3);
    if (typed !== bar) bar.value = barText(time);
  };
  /**
   * @param {HTMLInputElement} input
   * @param {number | null} time
   * @param {string} advice
   */
  const take = (input, time, advice) => {
    if (time === null) place = `${label}: ${advice}`;
    else if (time > MAX_SECONDS) place = `${label}: stay within ${clockText(MAX_SECONDS, 0)}.`;
    else show(time, input);
  };
  clock.oninput = () => {
    const time = /^\s*bar/i.test(clock.value) ? readBar(clock.value) : readClock(clock.value);
    take(clock, time, "give a time such as 1:02.5, or seconds.");
  };
  bar.oninput = () => {
    const advice = `give a bar such as 17, or with a beat from 1 to ${beatsInBar()}, such as 17.1.`;
    take(bar, readBar(bar.value), advice);
  };
  for (const input of [clock, bar]) input.onfocus = () => input.select();
  show(seconds);
  return {
    element: h(
      "div",
      { class: "place" },
      h("span", {}, label),
      h("label", {}, h("small", {}, "Time"), clock),
      h("label", {}, h("small", {}, "Bar.beat"), bar),
    ),
    show,
    /** Throws what is wrong with the text. */
    read() {
      if (typeof place === "string") throw new Error(place);
      return place;
    },
  };
}

/**
 * @param {import("../core/types.js").Range} range
 * @param {number} shortest
 */
export function rangeFields(range, shortest) {
  const fields = [placeField("Start", range.start), placeField("End", range.end)];
  return {
    elements: fields.map(({ element }) => element),
    read() {
      const [start, end] = fields.map(({ read }) => read());
      if (end < start + shortest)
        throw new Error(`The end must be at least ${shortest} s after the start.`);
      return { start, end };
    },
  };
}
