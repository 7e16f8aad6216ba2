// The wheels beside the piano, each of which sends a MIDI controller.

import { clamp } from "../core/clamp.js";
import { h } from "../core/dom.js";

const KEY_STEPS = new Map([
  ["ArrowUp", 0.05],
  ["ArrowRight", 0.05],
  ["ArrowDown", -0.05],
  ["ArrowLeft", -0.05],
  ["PageUp", 0.25],
  ["PageDown", -0.25],
  ["Home", -1],
  ["End", 1],
]);

/**
 * A strip that sends a controller.
 * @param {import("./instrument.js").Instrument} instrument
 * @param {{controller: number, name: string, caption: string, springs?: boolean}} options
 *   One that springs goes back to its middle when let go, and follows the finger from there.
 */
export function wheel(instrument, { controller, name, caption, springs = false }) {
  const range = { "aria-valuemin": springs ? -100 : 0, "aria-valuemax": 100 };
  const element = h(
    "div",
    { class: "wheel", role: "slider", tabindex: 0, "aria-orientation": "vertical", ...range },
    h("span", { "aria-hidden": "true" }, caption),
  );
  element.setAttribute("aria-label", name);
  element.style.setProperty("--rest", springs ? "0.5" : "0");
  /** @type {{pointerId: number, y: number, value: number} | null} */
  let grip = null;

  /** @param {number} value */
  const move = (value) => instrument.control(controller, clamp(value, 0, 1));

  function letGo() {
    grip = null;
    if (springs) move(0.5);
  }

  element.onpointerdown = ({ pointerId, clientY, button }) => {
    if (button) return;
    element.setPointerCapture(pointerId);
    grip = { pointerId, y: clientY, value: instrument.value(controller) };
  };
  element.onpointermove = ({ pointerId, clientY }) => {
    if (pointerId === grip?.pointerId) move(grip.value + (grip.y - clientY) / element.clientHeight);
  };
  element.onlostpointercapture = ({ pointerId }) => {
    if (pointerId === grip?.pointerId) letGo();
  };
  element.oncontextmenu = (event) => event.preventDefault();
  element.onkeydown = (event) => {
    const step = KEY_STEPS.get(event.key);
    if (!step) return;
    event.preventDefault();
    move(instrument.value(controller) + step * (springs ? 5 : 1));
  };
  element.onkeyup = ({ key }) => KEY_STEPS.has(key) && letGo();
  element.onblur = () => grip ?? letGo();

  function show() {
    const value = instrument.value(controller);
    const percent = Math.round(100 * (springs ? 2 * value - 1 : value));
    element.style.setProperty("--value", String(value));
    element.setAttribute("aria-valuenow", String(percent));
    element.setAttribute("aria-valuetext", `${percent}%`);
    element.setAttribute("aria-disabled", String(instrument.refuses(controller)));
  }

  instrument.on("change", show);
  show();
  return element;
}
