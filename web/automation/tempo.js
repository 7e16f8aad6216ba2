// The tempo changes on the ruler, and their form.

import { field, numberInput, openForm } from "../core/dialog.js";
import { arrange, h } from "../core/dom.js";
import { server } from "../core/server.js";
import { playhead } from "./commands.js";
import { keepBeats } from "./keep-beats.js";
import { placeField } from "./place.js";
import { barText, tempoMap } from "./time.js";
import { view } from "./view.js";

/** @import {Range, TempoPoint} from "../core/types.js" */

/** The room that a mark takes. A change with none has only its tick on the ruler. */
const MARK_PIXELS = 44;

/** @param {number} tempo */
export function tempoText(tempo) {
  return String(Number(tempo.toFixed(2)));
}

/** @param {TempoPoint[]} points */
function setMap(points) {
  return keepBeats.change("set_tempo_map", { points });
}

/**
 * The first tempo is no change, and is never in a range.
 * @param {number} time
 * @param {Range} range
 */
function within(time, { start, end }) {
  return time > 0 && time >= start && time < end;
}

/** @param {Range} range */
export function hasTempoChanges(range) {
  return tempoMap().some(({ time }) => within(time, range));
}

/** @param {Range} range */
export function removeTempoChanges(range) {
  const points = tempoMap().filter(({ time }) => !within(time, range));
  setMap(points).catch((error) => server.complain(error));
}

export function addTempoChange() {
  const time = playhead();
  const { tempo } = tempoMap().findLast((point) => point.time <= time) ?? tempoMap()[0];
  typeChange({ time, tempo }, false);
}

/**
 * @param {TempoPoint} point
 * @param {boolean} exists
 */
function typeChange({ time, tempo }, exists) {
  const input = numberInput(Number(tempoText(tempo)), 10, 999, "any");
  const place = placeField("From", time);
  const others = () => tempoMap().filter((point) => !exists || point.time !== time);
  const fields = [field("Tempo", input, "Quarter notes a minute")];
  input.onfocus = () => input.select();
  const isFirst = exists && time === 0;
  const remove = h("button", { type: "button", class: "remove" }, "Remove this change");
  remove.onclick = () => {
    remove.closest("dialog")?.close();
    setMap(others()).catch((error) => server.complain(error));
  };
  const more = isFirst ? [] : exists ? [place.element, remove] : [place.element];
  openForm(isFirst ? "First tempo" : "Tempo change", "Set", [...fields, ...more], async () => {
    const point = { time: place.read(), tempo: input.valueAsNumber };
    await setMap([...others().filter((other) => other.time !== point.time), point]);
  });
}

/** A strip of the ruler with a button for each tempo. It shows only if the tempo changes. */
export class TempoStrip {
  element = h("div", { class: "tempos", role: "group", "aria-label": "Tempo changes" });
  /** @type {Map<string, HTMLButtonElement>} */
  #marks = new Map();

  draw() {
    const map = tempoMap();
    const marks = new Map();
    let taken = 0;
    this.element.hidden = map.length < 2;
    for (const [index, point] of map.entries()) {
      const [x, next] = [view.x(point.time), view.x(map[index + 1]?.time ?? Infinity)];
      // A tempo that begins out of sight or under another's mark has its own where it goes on.
      const left = Math.max(x, taken);
      if (left > view.width || (left > x && next < left + MARK_PIXELS)) continue;
      const key = `${point.time} ${point.tempo}`;
      const mark =
        this.#marks.get(key) ??
        h("button", { onclick: () => typeChange(point, true) }, tempoText(point.tempo));
      mark.ariaLabel = mark.title = `${tempoText(point.tempo)} BPM from bar ${barText(point.time)}`;
      mark.disabled = !server.mayEdit;
      mark.style.left = `${left}px`;
      mark.classList.toggle("earlier", x < left);
      marks.set(key, mark);
      taken = left + MARK_PIXELS;
    }
    this.#marks = marks;
    arrange(this.element, [...marks.values()]);
  }
}
