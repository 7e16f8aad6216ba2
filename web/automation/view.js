// The timeline's scroll position and zoom.

import { clamp } from "../core/clamp.js";
import { Emitter } from "../core/emitter.js";
import { rig } from "../core/rig.js";
import { beatAt, beatsInBar, MAX_SECONDS, timeOfBeat } from "./time.js";

/** Room at each side, in pixels, so that a point on the edge can be taken. */
const MARGIN = 12;
const SHORTEST_SPAN = 0.02;
const GRID_PIXELS = 16;
const MAGNET_PIXELS = 4;

/** The stretch of time on show. It emits `change`. */
class View extends Emitter {
  start = 0;
  span = 16;
  width = 0;
  /** Whether it turns the page when the playhead leaves. Looking elsewhere switches that off. */
  following = true;
  /** It fits itself to the lanes until the user has a hand in it. */
  automatic = true;
  /** Nothing but the hand may move it during a drag. */
  held = false;
  snapping = true;

  /** Pixels a second. */
  get scale() {
    return Math.max(this.width - 2 * MARGIN, 1) / this.span;
  }

  /** Beats between grid lines. */
  get grid() {
    return this.beatsFor(GRID_PIXELS);
  }

  /**
   * Bars or beats, halved or doubled until they are so wide.
   * @param {number} pixels
   */
  beatsFor(pixels) {
    const beats = beatAt(this.start + this.span) - beatAt(this.start);
    const least = (beats * pixels) / (this.span * this.scale);
    if (least <= 1) return 2 ** Math.ceil(Math.log2(least));
    return beatsInBar() * 2 ** Math.max(Math.ceil(Math.log2(least / beatsInBar())), 0);
  }

  /** @param {number} time */
  x(time) {
    return MARGIN + (time - this.start) * this.scale;
  }

  /** @param {number} x */
  time(x) {
    return this.start + (x - MARGIN) / this.scale;
  }

  /** @param {number} time */
  shows(time) {
    return this.x(time) >= 0 && this.x(time) <= this.width;
  }

  /** @param {number} time */
  snap(time) {
    return this.snapping ? timeOfBeat(Math.round(beatAt(time) / this.grid) * this.grid) : time;
  }

  toggleSnap() {
    this.snapping = !this.snapping;
    this.emit("change");
  }

  /**
   * The first grid line at a time or after it.
   * @param {number} time
   */
  lineFrom(time) {
    return Math.max(timeOfBeat(Math.ceil(beatAt(time) / this.grid - 1e-9) * this.grid), time);
  }

  /**
   * Snaps only a time that is close to a line.
   * @param {number} time
   */
  attract(time) {
    return Math.abs(this.snap(time) - time) * this.scale <= MAGNET_PIXELS ? this.snap(time) : time;
  }

  /**
   * The next grid line.
   * @param {number} time
   * @param {number} direction 1 or -1.
   */
  step(time, direction) {
    return timeOfBeat(Math.round(beatAt(time) / this.grid + direction * 0.51) * this.grid);
  }

  /** @param {number} start */
  show(start, span = this.span) {
    this.span = clamp(span, SHORTEST_SPAN, MAX_SECONDS);
    this.start = clamp(start, 0, MAX_SECONDS - this.span);
    this.emit("change");
  }

  /** @param {number} time */
  reveal(time) {
    if (!this.shows(time)) this.show(time - this.span / 2);
  }

  /** @param {number} pixels */
  pan(pixels) {
    this.following = this.automatic = false;
    this.show(this.start + pixels / this.scale);
  }

  /**
   * @param {number} factor
   * @param {number} [x] What stays in place: by default the playhead, or else the middle.
   */
  zoom(factor, x = this.shows(rig.position()) ? this.x(rig.position()) : this.width / 2) {
    const anchor = this.time(x);
    const span = clamp(this.span / factor, SHORTEST_SPAN, MAX_SECONDS);
    this.following = this.automatic = false;
    this.show(anchor - ((anchor - this.start) * span) / this.span, span);
  }
}

export const view = new View();
