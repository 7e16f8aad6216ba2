// The timeline's row for an instrument's notes: a small piano roll.

import { clamp } from "../core/clamp.js";
import { setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { counted } from "./actions.js";
import { label } from "./axis.js";
import { Mirror } from "./mirror.js";
import { pitchName, Roll } from "./roll.js";
import { Row } from "./row.js";
import { selection } from "./selection.js";
import { barText, clockText, countWhile } from "./time.js";
import { view } from "./view.js";

/** @import {Note} from "../core/types.js" */
/** @import {Grip, Spot} from "./pointers.js" */

const REACH = { mouse: 4, finger: 16 };
const MODES = {
  off: "Neither plays nor records",
  read: "Plays, and never records",
  touch: "A take adds to the notes",
  latch: "A take replaces the notes from the first that you play",
  write: "A take replaces all the notes that it passes",
};
/** In a take, reading the notes may cost this share of the time. */
const READING_SHARE = 0.1;

/** One slot's recorded notes, which can be chosen and deleted. */
export class NotesRow extends Row {
  #roll = new Roll(this.canvas);
  #plugin = "";
  #restUntil = 0;

  /**
   * @param {string} slot
   * @param {() => void} schedule
   */
  constructor(slot, schedule) {
    super({ slot }, MODES, schedule);
    const read = () => server.call("notes.get", { slot });
    const adopt = (/** @type {{notes: Note[]}} */ { notes }) => this.#roll.load(notes);
    this.mirror = new Mirror(read, adopt, () => this.redraw());
    setText(this.title, "Notes");
    this.surface.ariaLabel = `Notes of ${slot}`;
    this.surface.setAttribute("aria-describedby", "note-keys");
    this.mode.ariaLabel = `Mode of the notes of ${slot}`;
    this.clear.ariaLabel = this.clear.title = `Clear the notes of ${slot}`;
    this.zoom.ariaLabel = this.zoom.title = `Fit the keys of ${slot}`;
    this.zoom.onclick = () => {
      this.#roll.fit();
      this.redraw();
    };
    this.surface.addEventListener("keydown", (event) => this.#step(event));
  }

  get #slot() {
    return rig.slots.find(({ name }) => name === this.name.slot);
  }

  get end() {
    return this.#roll.end;
  }

  get hasChosen() {
    return this.#roll.chosen !== null;
  }

  describe() {
    const slot = this.#slot;
    if (!slot) return;
    const plugin = `${slot.class_id} ${slot.has_notes}`;
    if (plugin !== this.#plugin) this.mirror?.outdate();
    this.#plugin = plugin;
    this.clear.disabled = !slot.has_notes;
    this.showName(`${slot.name} Notes`, slot.notes_mode);
  }

  /** @param {string} mode */
  async setMode(mode) {
    if ((await server.ask("notes.set_mode", { ...this.name, mode })) === undefined) this.describe();
  }

  clearAll() {
    server.ask("notes.set", { ...this.name, notes: [] });
  }

  async refresh() {
    const began = performance.now();
    if (rig.state?.transport.state === "recording" && began < this.#restUntil) return false;
    const fresh = await super.refresh();
    if (fresh) this.#restUntil = began + (performance.now() - began) / READING_SHARE;
    return fresh;
  }

  /** @param {Note | null} note */
  #choose(note) {
    if (note === this.#roll.chosen) return;
    this.#roll.chosen = note;
    this.redraw();
    selection.emit("change");
  }

  unchoose() {
    this.#choose(null);
  }

  async removeChosen() {
    const { notes, chosen } = this.#roll;
    if (!chosen || !this.mirror?.loaded || !server.mayEdit) return;
    const index = notes.indexOf(chosen);
    const rest = notes.toSpliced(index, 1);
    // The span takes in a neighbour, since one that is left with no notes loses its pedals too.
    const next = rest[index] ?? rest[index - 1] ?? null;
    const starts = [chosen.start, (next ?? chosen).start];
    const [start, end] = [Math.min(...starts), Math.max(...starts) + 1e-7];
    const kept = rest.filter((note) => note.start >= start && note.start < end);
    this.#roll.load(rest);
    this.#choose(null);
    this.mirror.edited();
    const done = await server.ask("notes.set", { ...this.name, start, end, notes: kept });
    if (done === undefined) this.mirror.outdate(true);
  }

  /**
   * A tap chooses a note, and a second one deletes it. A drag selects or scrolls as it does elsewhere.
   * @param {Spot} spot
   * @param {boolean} again
   * @returns {Grip | null}
   */
  grip({ x, y, event }, again) {
    const note = this.#roll.noteAt(
      x,
      y,
      event.pointerType === "mouse" ? REACH.mouse : REACH.finger,
    );
    if (!note) return null;
    const twice = again && note === this.#roll.chosen;
    return { passes: true, tap: () => (twice ? this.removeChosen() : this.#choose(note)) };
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const { notes, chosen } = this.#roll;
    if (!direction || !notes.length || event.ctrlKey || event.metaKey || event.altKey) return;
    const near = countWhile(notes.length, (index) => notes[index].start < rig.position());
    const next = chosen ? notes.indexOf(chosen) + direction : near - (direction < 0 ? 1 : 0);
    const note = notes[clamp(next, 0, notes.length - 1)];
    event.preventDefault();
    selection.set(null);
    this.#choose(note);
    view.automatic = view.following = false;
    view.reveal(note.start);
  }

  paint() {
    const roll = this.#roll;
    const note = roll.chosen;
    roll.height = this.height;
    roll.draw(this.#slot?.notes_mode === "off", this.change?.by ? null : this.change);
    label(this.labels, roll.labels(), this.height);
    setText(this.value, counted(roll.notes.length, "note"));
    const place = note && `at ${clockText(note.start, 3)}, bar ${barText(note.start)}`;
    setText(this.readout, note ? `${pitchName(note.pitch)} ${place}` : "");
    this.readout.classList.toggle("left", note !== null && view.x(note.start) > view.width / 2);
  }
}
