// Moves a knob or fader by dragging.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { confine, snap } from "./scale.js";

/** @import {Slider} from "./slider.js" */

export const FINE = 0.1;
/** Moves reach the page once a frame, so the first of them is a frame old. */
const FRAME_SECONDS = 0.02;
const TAP_PIXELS = 4;
const DOUBLE_TAP_MS = 400;
/** A finger that slides sideways from the first distance to the second gets ever finer. */
const FINE_FROM_PIXELS = 50;
const FINEST_AT_PIXELS = 150;

/**
 * @param {PointerEvent} move
 * @param {PointerEvent} down
 */
function gearing(move, down) {
  if (move.shiftKey) return FINE;
  if (down.pointerType === "mouse") return 1;
  const aside = Math.abs(move.clientX - down.clientX) - FINE_FROM_PIXELS;
  return FINE ** clamp(aside / (FINEST_AT_PIXELS - FINE_FROM_PIXELS), 0, 1);
}

/**
 * Follows one pointer until anything ends its gesture.
 * @param {Slider} slider
 * @param {PointerEvent} down
 * @param {(up: PointerEvent) => void} onTap
 */
function follow(slider, down, onTap) {
  const { input, hand } = slider;
  const listening = new AbortController();
  const travel = slider.travel();
  let position = slider.value;
  let lastY = down.clientY;
  let moved = false;

  /** @param {PointerEvent} move */
  function turn(move) {
    moved ||= Math.abs(move.clientY - down.clientY) >= TAP_PIXELS;
    // A finger trembles as it taps.
    if (move.clientY === lastY || (!moved && down.pointerType !== "mouse")) return;
    const gear = gearing(move, down);
    position = confine(slider.parameter, position + ((lastY - move.clientY) * gear) / travel);
    lastY = move.clientY;
    if (slider.bubble) slider.bubble.fine = gear < 0.5;
    hand.perform(snap(slider.parameter, position), move.timeStamp);
  }

  /**
   * @param {"pointermove" | "pointerup" | "pointercancel" | "lostpointercapture"} type
   * @param {(event: PointerEvent) => void} listener
   */
  function on(type, listener) {
    input.addEventListener(type, (event) => event.pointerId === down.pointerId && listener(event), {
      signal: listening.signal,
    });
  }

  function onEnd() {
    listening.abort();
    slider.dragged = false;
    slider.hideBubble();
    if (input.hasPointerCapture(down.pointerId)) input.releasePointerCapture(down.pointerId);
  }

  hand.begin(position, down.timeStamp, onEnd, FRAME_SECONDS);
  slider.dragged = true;
  slider.showBubble(down.pointerType !== "mouse");
  input.setPointerCapture(down.pointerId);
  on("pointermove", (event) => {
    // Only a secure context offers the coalesced events.
    const moves = event.getCoalescedEvents?.() ?? [];
    for (const move of moves.length ? moves : [event]) turn(move);
  });
  on("pointerup", (up) => {
    hand.end(up.timeStamp);
    if (!moved && up.timeStamp - down.timeStamp < DOUBLE_TAP_MS) onTap(up);
  });
  on("pointercancel", (event) => hand.end(event.timeStamp));
  on("lostpointercapture", (event) => hand.end(event.timeStamp));
}

/**
 * Up is more, down is less, and two taps are the default.
 * @param {Slider} slider
 */
export function listenToDrags(slider) {
  let lastTap = -Infinity;
  slider.input.addEventListener("pointerdown", (down) => {
    if (down.button !== 0 || !slider.enabled || slider.dragged || !slider.grips(down)) return;
    rig.select(slider.address);
    // A mouse brings the focus by itself, and with no ring.
    if (down.pointerType !== "mouse") slider.input.focus({ preventScroll: true });
    const second = down.timeStamp - lastTap < DOUBLE_TAP_MS;
    lastTap = -Infinity;
    follow(slider, down, (up) => {
      if (second) slider.reset(up.timeStamp);
      else lastTap = up.timeStamp;
    });
  });
}
