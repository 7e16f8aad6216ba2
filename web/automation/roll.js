// Draws an instrument's notes on a canvas.

import { blank, colour, cover, drawGrid } from "./canvas.js";
import { countWhile } from "./time.js";
import { view } from "./view.js";

/** @import {Note} from "../core/types.js" */
/** @import {Change} from "./selection.js" */

const NAMES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];
const MARGIN = 3;
const FEWEST_KEYS = 13;
const LABEL_PIXELS = 16;

/**
 * Middle C is C4.
 * @param {number} pitch
 */
export function pitchName(pitch) {
  return `${NAMES[pitch % 12]}${Math.floor(pitch / 12) - 1}`;
}

/** The notes' picture, and what is where in it. It shows the keys that were played. */
export class Roll {
  height = 0;
  /** @type {Note[]} In the order of their starts. */
  notes = [];
  /** @type {Note | null} */
  chosen = null;
  end = 0;
  #longest = 0;
  #lowest = 60;
  #keys = FEWEST_KEYS;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** @param {Note[]} notes */
  load(notes) {
    const { start, pitch, channel } = this.chosen ?? {};
    const first = !this.notes.length;
    [this.notes, this.chosen, this.end, this.#longest] = [notes, null, 0, 0];
    for (const note of notes) {
      const same = note.start === start && note.pitch === pitch && note.channel === channel;
      if (same) this.chosen = note;
      this.end = Math.max(this.end, note.start + note.duration);
      this.#longest = Math.max(this.#longest, note.duration);
    }
    // Deleting a note must not move the others from under the hand.
    const shown = new Set(this.#pitches);
    if (first || notes.some((note) => !shown.has(note.pitch))) this.fit();
  }

  /** Shows the keys that are played, and no more. */
  fit() {
    const pitches = this.notes.length ? new Set(this.notes.map((note) => note.pitch)) : [66];
    const [low, high] = [Math.min(...pitches), Math.max(...pitches)];
    this.#keys = Math.max(high - low + 1, FEWEST_KEYS);
    const lowest = low - Math.floor((this.#keys - (high - low + 1)) / 2);
    this.#lowest = Math.min(Math.max(lowest, 0), 128 - this.#keys);
  }

  get #keyHeight() {
    return (this.height - 2 * MARGIN) / this.#keys;
  }

  /**
   * The middle of a key.
   * @param {number} pitch
   */
  y(pitch) {
    return this.height - MARGIN - (pitch - this.#lowest + 0.5) * this.#keyHeight;
  }

  get #pitches() {
    return Array.from({ length: this.#keys }, (_, index) => this.#lowest + index);
  }

  /** Every key where there is room, and else the Cs. */
  labels() {
    const room = this.#keyHeight / LABEL_PIXELS;
    const every = room >= 1 ? 1 : 12 * Math.ceil(1 / (12 * room));
    const first = Math.ceil(this.#lowest / 12) * 12;
    const named = this.#pitches.filter((pitch) => (pitch - first) % every === 0);
    return named.map((pitch) => ({ y: this.y(pitch), text: pitchName(pitch) }));
  }

  /**
   * Those that begin between two times.
   * @param {number} start
   * @param {number} end
   */
  #between(start, end) {
    const { notes } = this;
    const [from, to] = [start, end].map((t) => countWhile(notes.length, (i) => notes[i].start < t));
    return notes.slice(from, to);
  }

  /**
   * The nearest note within reach.
   * @param {number} x
   * @param {number} y
   * @param {number} reach
   */
  noteAt(x, y, reach) {
    /** @type {Note | null} */
    let nearest = null;
    let least = reach;
    for (const note of this.#between(view.time(x - reach) - this.#longest, view.time(x + reach))) {
      const across = Math.max(view.x(note.start) - x, x - view.x(note.start + note.duration), 0);
      const down = Math.max(Math.abs(this.y(note.pitch) - y) - this.#keyHeight / 2, 0);
      if (Math.hypot(across, down) <= least) [nearest, least] = [note, Math.hypot(across, down)];
    }
    return nearest;
  }

  /**
   * @param {boolean} muted
   * @param {Change | null} change
   */
  draw(muted, change) {
    const pen = blank(this.canvas, this.height);
    const key = this.#keyHeight;
    pen.fillStyle = colour("panel");
    for (const pitch of this.#pitches) {
      const white = NAMES[pitch % 12].length === 1;
      if (white && key >= 3) pen.fillRect(0, this.y(pitch) - key / 2, view.width, key - 0.5);
    }
    drawGrid(pen, this.height);
    const seen = this.#between(view.time(0) - this.#longest, view.time(view.width));
    this.#fill(pen, seen, muted ? "dim" : "lane");
    if (this.chosen) this.#fill(pen, [{ ...this.chosen, velocity: 1 }], "accent");
    if (!change) return;
    const { range, to, keep } = change;
    const factor = (to.end - to.start) / (range.end - range.start);
    const moved = this.#between(range.start, range.end).map((note) => {
      const start = to.start + (note.start - range.start) * factor;
      return { ...note, start, duration: note.duration * factor };
    });
    if (!keep) cover(pen, range, this.height, 0.75);
    cover(pen, to, this.height, 1);
    this.#fill(pen, moved, "accent");
  }

  /**
   * A note that lies within the last pixel of its key is left out, so a long piece costs no more.
   * @param {CanvasRenderingContext2D} pen
   * @param {Note[]} notes
   * @param {string} ink
   */
  #fill(pen, notes, ink) {
    const thickness = Math.max(this.#keyHeight - 1, 1.5);
    const reached = new Float64Array(128).fill(-Infinity);
    pen.fillStyle = colour(ink);
    for (const { start, duration, pitch, velocity } of notes) {
      const left = Math.max(view.x(start), -2);
      const right = Math.min(view.x(start + duration), view.width + 2);
      if (right < reached[pitch] || right < 0) continue;
      const width = Math.max(right - left - 1, 2);
      reached[pitch] = left + width;
      pen.globalAlpha = 0.45 + 0.55 * velocity;
      pen.fillRect(left, this.y(pitch) - thickness / 2, width, thickness);
    }
    pen.globalAlpha = 1;
  }
}
