// Adding, moving and deleting a lane's points, by pointer and by keys.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { Curve } from "./curve.js";
import { selection } from "./selection.js";
import { warped } from "./shapes.js";
import { MAX_SECONDS } from "./time.js";
import { view } from "./view.js";

/** @import {Plot} from "./plot.js" */
/** @import {Grip, Spot} from "./pointers.js" */

const REACH = { mouse: 8, finger: 20, line: 4 };
const FINE = 0.1;
/** @type {Record<string, number>} */
const RISES = { ArrowUp: 0.01, ArrowDown: -0.01, PageUp: 0.1, PageDown: -0.1 };

/**
 * Returns what drafts a new place for the chosen point, and says at which time that ended up.
 * It cannot pass the handles beside it, and takes the points up to those along.
 * @param {Plot} plot
 */
export function mover(plot) {
  const { lane } = plot;
  const index = lane.chosen;
  const [before, after] = plot.neighbours(index);
  const [from, to] = [Math.max(before, 0), Math.min(after + 1, lane.length)];
  const [early, late] = [lane.times[before] ?? 0, lane.times[after] ?? MAX_SECONDS];
  const piece = lane.slice(from, to);
  /**
   * @param {number} time
   * @param {number} value
   */
  const move = (time, value) => {
    const moved = warped(piece, index - from, clamp(time, early, late), lane.held(value));
    if (lane.steps) moved.values = moved.values.map((each) => lane.held(each));
    lane.splice(from, to, moved);
    return lane.times[index];
  };
  return Object.assign(move, { index });
}

/**
 * Deletes the chosen point, and with it the points that follow it in a drag.
 * @param {Plot} plot
 */
export function removePoint(plot) {
  const { lane } = plot;
  if (lane.chosen < 0) return;
  const [before, after] = plot.neighbours(lane.chosen);
  lane.splice(before + 1, after, new Curve());
  lane.choose(Math.min(before + 1, lane.length - 1));
  lane.commit();
}

/**
 * @param {Plot} plot
 * @param {Spot} spot
 */
function onLine(plot, { x, y, event }) {
  const away = Math.abs(plot.y(plot.level(view.time(x))) - y);
  return event.pointerType === "mouse" && away <= REACH.line;
}

/**
 * A drag moves a point, and a double tap adds or deletes one. Null if the press means neither.
 * @param {Plot} plot
 * @param {Spot} spot
 * @param {boolean} again
 * @returns {Grip | null}
 */
export function gripPoint(plot, spot, again) {
  const { lane } = plot;
  const { x, y, event } = spot;
  const index = plot.pointAt(x, y, event.pointerType === "mouse" ? REACH.mouse : REACH.finger);
  if (index >= 0) {
    const twice = again && index === lane.chosen && index !== plot.justAdded;
    plot.justAdded = -1;
    lane.choose(index);
    return { ...carry(plot, spot), tap: () => twice && removePoint(plot) };
  }
  if (!again && !onLine(plot, spot)) return null;
  const time = clamp(view.attract(view.time(x)), 0, MAX_SECONDS);
  lane.add(time, again ? plot.value(y) : plot.level(time));
  plot.justAdded = lane.chosen;
  return { ...carry(plot, spot), tap: () => lane.commit() };
}

/**
 * @param {Plot} plot
 * @param {Spot} from
 * @returns {Grip}
 */
function carry(plot, from) {
  const { lane } = plot;
  const [time, value] = [lane.times[lane.chosen], lane.values[lane.chosen]];
  let [last, across, down] = [from, 0, 0];
  /** @type {ReturnType<typeof mover> | undefined} */
  let move;
  view.automatic = false;
  return {
    drag(spot) {
      const fine = spot.event.shiftKey;
      across += (spot.x - last.x) * (fine ? FINE : 1);
      down += (spot.y - last.y) * (fine ? FINE : 1);
      last = spot;
      const free = time + across / view.scale;
      // A hand that means only one direction strays a little in the other.
      const snapped = Math.abs(across) < 3 ? time : view.attract(free);
      const level = fine || Math.abs(down) >= 1 ? plot.value(plot.y(value) + down) : value;
      if (!lane.editable || lane.chosen < 0) return;
      move ??= mover(plot);
      move(fine ? free : snapped, level);
    },
    release: () => lane.commit(),
    cancel: () => lane.cancel(),
  };
}

/**
 * @param {HTMLElement} surface
 * @param {Plot} plot
 */
export function showCursor(surface, plot) {
  surface.addEventListener("pointermove", (event) => {
    if (event.buttons) return;
    const { left, top } = surface.getBoundingClientRect();
    const spot = { x: event.clientX - left, y: event.clientY - top, event };
    const applies = plot.lane.editable && selection.tool === "points";
    const onPoint = applies && plot.pointAt(spot.x, spot.y, REACH.mouse) >= 0;
    surface.style.cursor = onPoint ? "grab" : applies && onLine(plot, spot) ? "copy" : "";
  });
}

/**
 * A key that is held down makes one lane operation, when it comes up.
 * @param {HTMLElement} surface
 * @param {Plot} plot
 * @param {() => void} type Opens the form for a point.
 */
export function editByKeys(surface, plot, type) {
  const { lane } = plot;

  /** @param {number} direction */
  function chooseNext(direction) {
    const near = lane.from(rig.position()) - (direction < 0 ? 1 : 0);
    const next = lane.chosen < 0 ? near : plot.neighbours(lane.chosen)[direction < 0 ? 0 : 1];
    lane.commit();
    if (lane.length) lane.choose(clamp(next, 0, lane.length - 1));
  }

  /**
   * Returns whether the key means anything here.
   * @param {KeyboardEvent} event
   */
  function act({ key, shiftKey, repeat }) {
    const { chosen, steps } = lane;
    const [time, value] = [lane.times[chosen], lane.values[chosen]];
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const rise = RISES[key];
    if (!repeat && key !== "Shift" && !view.held) lane.commit();
    if (direction && shiftKey && chosen >= 0) mover(plot)(view.step(time, direction), value);
    else if (direction) chooseNext(direction);
    else if (rise && chosen >= 0) {
      const by = steps ? Math.sign(rise) / steps : rise * plot.span * (shiftKey ? FINE : 1);
      mover(plot)(time, value + by);
    } else if (key === "Enter" || key === "Insert") {
      const now = rig.position();
      const before = lane.after(now) - 1;
      if (lane.times[before] === now) lane.choose(before);
      else if (!repeat) lane.add(now, plot.level(now));
    } else if (key === "F2") type();
    else return false;
    return true;
  }

  surface.addEventListener("keydown", (event) => {
    if (event.key === "Escape") lane.cancel();
    if (event.ctrlKey || event.metaKey || event.altKey || view.held) return;
    if (!lane.editable || !act(event)) return;
    event.preventDefault();
    selection.set(null);
    view.automatic = view.following = false;
    if (lane.chosen >= 0) view.reveal(lane.times[lane.chosen]);
  });
  surface.addEventListener("keyup", () => view.held || lane.commit());
  surface.addEventListener("blur", () => view.held || lane.commit());
}
