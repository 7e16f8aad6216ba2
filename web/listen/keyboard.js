// The dock's tab for playing notes.

import { clamp } from "../core/clamp.js";
import { h, icon, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { BEND, Instrument, MOD_WHEEL, SUSTAIN } from "./instrument.js";
import { noteName, Piano } from "./piano.js";
import { playByTyping } from "./typing.js";
import { wheel } from "./wheel.js";

const [LOWEST_C, MIDDLE_C, HIGHEST_C] = [12, 60, 108];
const KEYS = "M3 5h18v14H3zM9 19v-6M15 19v-6M8 5v8h2V5M14 5v8h2V5";

/** Plays one of the slots that take notes. */
class Keyboard extends HTMLElement {
  #instrument = new Instrument();
  #piano = new Piano(this.#instrument);
  #home = MIDDLE_C;
  /** @type {HTMLSelectElement} */
  #slots = h("select", {
    "aria-label": "Instrument",
    onchange: () => this.#choose(this.#slots.value),
  });
  #octave = h("output", { "aria-label": "Octave" });
  #sustain = h("button", { class: "sustain", onclick: () => this.#togglePedal() }, "Sustain");
  #tools = h(
    "div",
    { class: "tools" },
    this.#slots,
    h(
      "div",
      { class: "octave" },
      this.#octaveButton("Octave down", "M6 12h12", -1),
      this.#octave,
      this.#octaveButton("Octave up", "M6 12h12M12 6v12", 1),
    ),
    this.#sustain,
    h("span", { class: "hint" }, "Type to play. Z and X change the octave."),
  );
  #board = h(
    "div",
    { class: "board" },
    wheel(this.#instrument, {
      controller: BEND,
      name: "Pitch bend",
      caption: "Bend",
      springs: true,
    }),
    wheel(this.#instrument, { controller: MOD_WHEEL, name: "Mod wheel", caption: "Mod" }),
    this.#piano.element,
  );
  #empty = h(
    "div",
    { class: "no-instrument" },
    icon(KEYS),
    h("strong", {}, "Nothing here takes notes"),
    "Add an instrument to a track, such as the built-in Synth, and play it from here.",
  );

  constructor() {
    super();
    const instrument = this.#instrument;
    rig.on("structure", () => this.#list());
    rig.on("selection", () => {
      const slot = rig.selection?.slot;
      if (slot && this.#playable.includes(slot)) this.#choose(slot);
    });
    instrument.on("change", () => {
      this.#sustain.setAttribute("aria-pressed", String(instrument.value(SUSTAIN) > 0));
      this.#sustain.disabled = instrument.refuses(SUSTAIN);
    });
    addEventListener("blur", () => instrument.releaseAll());
    document.addEventListener("visibilitychange", () => instrument.releaseAll());
    playByTyping(
      instrument,
      () => this.#home,
      (step) => this.#shift(step),
    );
  }

  connectedCallback() {
    this.replaceChildren(this.#tools, this.#board, this.#empty);
    this.#shift(0);
    this.#list();
  }

  get #playable() {
    const slots = rig.slots.filter((slot) => slot.takes_notes && slot.status === "running");
    return slots.map((slot) => slot.name);
  }

  #list() {
    const names = this.#playable;
    if (names.join("\n") !== [...this.#slots.options].map((option) => option.value).join("\n")) {
      this.#slots.replaceChildren(...names.map((name) => h("option", { value: name }, name)));
    }
    this.inert = server.viewOnly;
    this.#tools.hidden = this.#board.hidden = !names.length;
    this.#empty.hidden = names.length > 0 || !rig.state;
    this.#choose(names.find((name) => name === this.#instrument.slot) ?? names[0] ?? null);
  }

  /** @param {string | null} slot */
  #choose(slot) {
    this.#instrument.choose(slot, this.#playable.includes(this.#instrument.slot ?? ""));
    this.#slots.value = slot ?? "";
  }

  /**
   * @param {string} name
   * @param {string} path
   * @param {number} step
   */
  #octaveButton(name, path, step) {
    const onclick = () => this.#shift(step);
    return h("button", { "aria-label": name, title: name, onclick }, icon(path));
  }

  /**
   * Held notes keep their pitch until they are let go.
   * @param {number} octaves
   */
  #shift(octaves) {
    this.#home = clamp(this.#home + 12 * octaves, LOWEST_C, HIGHEST_C);
    setText(this.#octave, noteName(this.#home));
    this.#piano.show(this.#home);
  }

  #togglePedal() {
    this.#instrument.control(SUSTAIN, 1 - this.#instrument.value(SUSTAIN));
  }
}

customElements.define("pw-keyboard", Keyboard);
