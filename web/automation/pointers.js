// Scrolling and zooming the timeline by mouse and touch.

import { clamp } from "../core/clamp.js";
import { view } from "./view.js";

/**
 * @typedef {{x: number, y: number, event: PointerEvent}} Spot A pointer, within its surface.
 * @typedef {object} Grip What one press does.
 * @property {(spot: Spot) => void} [drag] With none, a drag scrolls.
 * @property {() => unknown} [release] After a drag.
 * @property {() => unknown} [tap] After a press with no drag.
 * @property {boolean} [scrolls] Whether the view scrolls while the drag is at its edge.
 * @property {boolean} [passes] Whether it wants only a tap, and leaves a drag to what is behind.
 * @property {() => void} [cancel]
 */

const SLOP = { mouse: 3, finger: 7 };
const WHEEL_LINE_PIXELS = 30;
const WHEEL_DOUBLING = 300;
const PINCH_DOUBLING = 100;
const EDGE = { pixels: 10, speed: 0.4, fastest: 40 };

/** @type {Map<number, {x: number, y: number}>} All surfaces share it: a pinch may span two rows. */
const fingers = new Map();
/** @type {Grip | null} */
let grip = null;

function cancel() {
  grip?.cancel?.();
  grip = null;
}

addEventListener("keydown", ({ key }) => key === "Escape" && cancel());
document.addEventListener("visibilitychange", cancel);

/**
 * Makes a surface scroll and zoom the view, by wheel, drag and pinch.
 * @param {HTMLElement} surface As wide as the view.
 * @param {(spot: Spot) => Grip} press
 */
export function navigable(surface, press) {
  /** @param {MouseEvent} event */
  const within = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  let origin = { x: 0, y: 0 };
  let dragged = false;
  let scrolling = 0;

  /**
   * @param {Grip} held
   * @param {Spot} spot
   */
  function drag(held, spot) {
    cancelAnimationFrame(scrolling);
    if (held !== grip) return;
    held.drag?.(spot);
    const beyond = spot.x - clamp(spot.x, EDGE.pixels, view.width - EDGE.pixels);
    if (!held.scrolls || !beyond || (beyond < 0 && !view.start)) return;
    scrolling = requestAnimationFrame(() => {
      if (held === grip) view.pan(clamp(beyond * EDGE.speed, -EDGE.fastest, EDGE.fastest));
      drag(held, spot);
    });
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (event.isPrimary) fingers.clear();
    surface.setPointerCapture(event.pointerId);
    cancel();
    origin = { x: event.clientX, y: event.clientY };
    fingers.set(event.pointerId, origin);
    dragged = fingers.size > 1;
    view.held = true;
    if (!dragged) grip = press({ ...within(event), event });
  });

  surface.addEventListener("pointermove", (event) => {
    const last = fingers.get(event.pointerId);
    if (!last) return;
    const now = { x: event.clientX, y: event.clientY };
    const slop = event.pointerType === "mouse" ? SLOP.mouse : SLOP.finger;
    dragged ||= Math.hypot(now.x - origin.x, now.y - origin.y) > slop;
    if (!dragged) return;
    const other = [...fingers.values()].find((finger) => finger !== last);
    fingers.set(event.pointerId, now);
    if (other) {
      const [before, after] = [last, now].map(({ x }) => Math.max(Math.abs(x - other.x), 24));
      view.zoom(after / before, within(event).x + (other.x + last.x) / 2 - now.x);
      view.pan((last.x - now.x) / 2);
      surface.closest(".scroller")?.scrollBy(0, (last.y - now.y) / 2);
    } else if (grip?.drag) drag(grip, { ...within(event), event });
    else if (grip) {
      view.pan(last.x - now.x);
      surface.closest(".scroller")?.scrollBy(0, last.y - now.y);
    }
  });

  surface.addEventListener("pointerup", () => {
    (dragged ? grip?.release : grip?.tap)?.();
    grip = null;
  });

  surface.addEventListener("lostpointercapture", (event) => {
    if (event.target !== surface) return;
    cancel();
    fingers.delete(event.pointerId);
    view.held = fingers.size > 0;
    view.emit("change");
  });

  // Chromium would make a fling of a quick drag, and spend the next tap on stopping that.
  surface.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });

  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const unit = event.deltaMode ? WHEEL_LINE_PIXELS : 1;
      const [across, down] = [event.deltaX * unit, event.deltaY * unit];
      // A touchpad's pinch arrives as a wheel with Ctrl.
      const doubling = event.ctrlKey ? PINCH_DOUBLING : WHEEL_DOUBLING;
      if (event.shiftKey || Math.abs(across) > Math.abs(down)) view.pan(across || down);
      else view.zoom(2 ** (-down / doubling), within(event).x);
    },
    { passive: false },
  );
}
