// Adding, moving and deleting a lane's points, by pointer and by keys.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { locate } from "./commands.js";
import { navigable } from "./pointers.js";
import { view } from "./view.js";

/** @import {Plot} from "./plot.js" */
/** @import {Grip, Spot} from "./pointers.js" */

const REACH = { mouse: 8, finger: 20, line: 4 };
const DOUBLE_TAP_MS = 350;
const FINE = 0.1;
/** @type {Record<string, number>} */
const RISES = { ArrowUp: 0.01, ArrowDown: -0.01, PageUp: 0.1, PageDown: -0.1 };

/**
 * A drag moves a point, a double tap adds or deletes one, and a tap elsewhere locates.
 * @param {HTMLElement} surface
 * @param {Plot} plot
 */
export function editByPointer(surface, plot) {
  const { lane } = plot;
  /** @type {(Spot & {index: number}) | null} */
  let lastTap = null;
  let locating = 0;

  /** @param {Spot} spot */
  const onLine = ({ x, y, event }) =>
    event.pointerType === "mouse" && Math.abs(plot.y(plot.level(view.time(x))) - y) <= REACH.line;

  /**
   * @param {Spot} from
   * @param {() => void} [tapped]
   * @returns {Grip}
   */
  function carry(from, tapped) {
    const [time, value] = [lane.times[lane.chosen], lane.values[lane.chosen]];
    let [last, across, down] = [from, 0, 0];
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
        if (lane.editable) lane.move(fine ? free : snapped, level);
      },
      release: (dragged) => (dragged || !tapped ? lane.commit() : tapped()),
      cancel: () => lane.cancel(),
    };
  }

  navigable(surface, (spot) => {
    const { x, y, event } = spot;
    const reach = event.pointerType === "mouse" ? REACH.mouse : REACH.finger;
    const index = lane.editable ? plot.pointAt(x, y, reach) : -1;
    const again =
      lane.editable &&
      lastTap?.index === index &&
      event.timeStamp - lastTap.event.timeStamp < DOUBLE_TAP_MS &&
      Math.hypot(x - lastTap.x, y - lastTap.y) < 2 * reach;
    const time = view.attract(view.time(x));
    const remember = () => {
      lastTap = { ...spot, index };
    };
    lastTap = null;
    clearTimeout(locating);
    lane.commit();
    lane.choose(index);
    if (index >= 0) return carry(spot, again ? () => lane.remove() : remember);
    if (again || (lane.editable && onLine(spot))) {
      lane.add(time, again ? plot.value(y) : plot.level(time));
      return carry(spot);
    }
    return {
      release(dragged) {
        if (dragged) return;
        remember();
        // It waits, since adding a point must not make the music jump.
        locating = setTimeout(() => locate(time), DOUBLE_TAP_MS);
      },
    };
  });

  surface.addEventListener("pointermove", (event) => {
    if (event.buttons) return;
    const spot = { x: event.offsetX, y: event.offsetY, event };
    const onPoint = plot.pointAt(spot.x, spot.y, REACH.mouse) >= 0;
    const cursor = onPoint ? "grab" : onLine(spot) ? "copy" : "";
    surface.style.cursor = lane.editable ? cursor : "";
  });
}

/**
 * A key that is held down makes one lane operation, when it comes up.
 * @param {HTMLElement} surface
 * @param {Plot} plot
 */
export function editByKeys(surface, plot) {
  const { lane } = plot;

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
    if (direction && shiftKey) lane.move(view.step(time, direction), value);
    else if (direction) {
      const near = lane.after(rig.position() - 1e-9) - (direction < 0 ? 1 : 0);
      lane.commit();
      if (lane.length)
        lane.choose(clamp(chosen < 0 ? near : chosen + direction, 0, lane.length - 1));
    } else if (rise && chosen >= 0) {
      lane.move(time, value + (steps ? Math.sign(rise) / steps : rise * (shiftKey ? FINE : 1)));
    } else if (key === "Enter" || key === "Insert") {
      const now = rig.position();
      const before = lane.after(now) - 1;
      if (lane.times[before] === now) lane.choose(before);
      else if (!repeat) lane.add(now, plot.level(now));
    } else if (key === "Delete" || key === "Backspace") {
      if (!repeat) lane.remove();
    } else return false;
    return true;
  }

  surface.addEventListener("keydown", (event) => {
    if (event.key === "Escape") lane.cancel();
    if (event.ctrlKey || event.metaKey || event.altKey || !lane.editable || !act(event)) return;
    event.preventDefault();
    view.automatic = view.following = false;
    if (lane.chosen >= 0) view.reveal(lane.times[lane.chosen]);
  });
  surface.addEventListener("keyup", () => view.held || lane.commit());
  surface.addEventListener("blur", () => {
    lane.commit();
    lane.choose(-1);
  });
}
