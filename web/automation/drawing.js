// Drawing a lane freehand, and bending its lines.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { Curve } from "./curve.js";
import { arched, BEND_LINES, corners, eased, isBend } from "./shapes.js";
import { MAX_SECONDS } from "./time.js";
import { view } from "./view.js";

/** @import {Range} from "../core/types.js" */
/** @import {Plot} from "./plot.js" */
/** @import {Grip, Spot} from "./pointers.js" */

/** How far, in pixels, the stored line may be from the hand's. */
const TOLERANCE = 0.75;
/** A line that rises by fewer pixels is bent into an arch, and not into a curved ramp. */
const LEAST_RAMP = 12;
/** Within so many pixels of straight, a line is straight again. */
const STRAIGHT = 3;

/**
 * A drag replaces the lane under it, and going back over the stroke replaces that. A tap adds a point.
 * @param {Plot} plot
 * @param {Spot} from
 * @returns {Grip}
 */
export function drawFreely(plot, from) {
  const { lane } = plot;
  const timeAt = (/** @type {number} */ x) => clamp(view.time(x), 0, MAX_SECONDS - 1);
  let last = timeAt(from.x);
  const stroke = new Curve([last], [lane.held(plot.value(from.y))]);
  view.automatic = false;
  lane.choose(-1);
  return {
    drag({ x, y }) {
      const time = timeAt(x);
      const first = time > last ? stroke.after(last) : stroke.from(time);
      const count = (time < last ? stroke.from(last) : stroke.after(time)) - first;
      stroke.times.splice(first, count, time);
      stroke.values.splice(first, count, lane.held(plot.value(y)));
      last = time;
      lane.cancel();
      if (lane.editable) lay(plot, stroke);
    },
    release: () => lane.commit(),
    tap() {
      lane.add(view.attract(last), stroke.values[0]);
      lane.commit();
    },
    cancel: () => lane.cancel(),
  };
}

/**
 * Drafts a stroke. The curve on each side stays, and glides to the stroke and back.
 * @param {Plot} plot
 * @param {Curve} stroke
 */
function lay(plot, stroke) {
  const { lane } = plot;
  const stepped = lane.steps > 0;
  const [start, end] = [stroke.times[0], stroke.end];
  const glide = stepped ? 0 : Math.min(rig.state?.audio.glide ?? 0, (end - start) / 2);
  const leadsIn = lane.length > 0 && start > 0 && !stepped;
  const { times, values } = stroke.excerpt(leadsIn ? start + glide : start, end, stepped);
  const [xs, ys] = [times.map((time) => view.x(time)), values.map((value) => plot.y(value))];
  const kept = stepped
    ? [...values.keys()].filter((index) => values[index] !== values[index - 1])
    : corners(xs, ys, TOLERANCE);
  const piece = new Curve(
    kept.map((index) => times[index]),
    kept.map((index) => values[index]),
  );
  if (leadsIn) {
    piece.times.unshift(start);
    piece.values.unshift(plot.level(start));
  }
  if (lane.end > end + glide) piece.insert(end + glide, plot.level(end + glide));
  lane.splice(lane.from(start), lane.after(end + glide), piece);
}

/**
 * Bends the line between two handles, or the selected range if the press is in that.
 * @param {Plot} plot
 * @param {Spot} from
 * @param {Range | null} range
 * @returns {Grip | null}
 */
export function bend(plot, from, range) {
  const { lane } = plot;
  const time = view.time(from.x);
  const inRange = range && time > range.start && time < range.end ? range : null;
  if (lane.steps || !lane.length || !segmentAt(plot, time, inRange)) return null;
  lane.choose(-1);
  view.automatic = false;
  return {
    drag({ y }) {
      lane.cancel();
      // Looked up each time, since new points may arrive between the press and the drag.
      const segment = lane.editable && lane.length && segmentAt(plot, time, inRange);
      if (segment)
        lane.splice(segment.from, segment.to, bent(plot, segment.piece, time, y - from.y));
    },
    release: () => lane.commit(),
    cancel: () => lane.cancel(),
  };
}

/**
 * The piece to bend, and the indices of the points that it stands for. Null beyond the lane's ends.
 * @param {Plot} plot
 * @param {number} time
 * @param {Range | null} range
 */
function segmentAt(plot, time, range) {
  const { lane } = plot;
  if (range) {
    // A jump at the range's start keeps its first point.
    const from = Math.max(lane.from(range.start), lane.after(range.start) - 1);
    return { from, to: lane.after(range.end), piece: lane.excerpt(range.start, range.end, false) };
  }
  const [from, last] = plot.handlesAround(time);
  if (from < 0 || last >= lane.length) return null;
  return { from, to: last + 1, piece: lane.slice(from, last + 1) };
}

/**
 * @param {Plot} plot
 * @param {Curve} piece
 * @param {number} time Where it is held.
 * @param {number} down In pixels.
 */
function bent(plot, piece, time, down) {
  const level = piece.valueAt(time, false);
  const value = plot.value(plot.y(level) + down);
  const plain = piece.length === 2 || (piece.length === BEND_LINES + 1 && isBend(piece, 0));
  if (!plain) return arched(piece, time, value - level);
  const [first, last] = [piece.values[0], piece.values[piece.length - 1]];
  const line = new Curve([piece.times[0], piece.end], [first, last]);
  const straight = line.valueAt(time, false);
  if (Math.abs(plot.y(straight) - plot.y(value)) < STRAIGHT) return line;
  if (Math.abs(plot.y(first) - plot.y(last)) >= LEAST_RAMP) return eased(line, time, value);
  return arched(line, time, value - straight);
}
