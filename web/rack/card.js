// A slot's card in the rack.

import { Panel } from "../controls/panel.js";
import { h, icon, iconButton, setText } from "../core/dom.js";
import { GRIP, POWER } from "../core/icons.js";
import { menuButton } from "../core/menu.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { FileRows } from "../library/rows.js";
import { channelText } from "./channels.js";
import { slotActions } from "./slot-actions.js";
import { Status } from "./status.js";

/** @import {Slot, Track} from "../core/types.js" */

/** One slot of a chain. It lasts as long as the slot does, so that no change breaks a drag. */
export class Card {
  element = h("section", { class: "device" });
  #plugin = h("small");
  #tags = h("div", { class: "tags" });
  #power;
  #program;
  #menu;
  #status = new Status();
  #files = new FileRows();
  #panel = new Panel();
  #drawn = false;
  /** @type {(() => void)[]} */
  #watches = [];
  #slot;
  #track;

  /**
   * @param {Slot} slot
   * @param {Track} track
   */
  constructor(slot, track) {
    const { name } = slot;
    this.#slot = slot;
    this.#track = track;
    this.#power = iconButton(`Bypass ${name}`, POWER, () => this.#toggleBypass());
    this.#power.classList.add("power");
    this.#program = h("select", {
      "aria-label": `Program of ${name}`,
      onchange: ({ target }) => this.#pickProgram(target.selectedIndex),
    });
    const grip = h("span", { class: "grip edits", title: "Drag to move" }, icon(GRIP));
    const title = h("div", { class: "device-title" }, h("h3", {}, name), this.#plugin);
    this.#menu = menuButton(`Actions for ${name}`, () => slotActions(this.#slot, this.#track));
    const head = h(
      "div",
      { class: "device-head" },
      this.#power,
      title,
      this.#program,
      grip,
      this.#menu,
    );
    this.element.dataset.slot = this.element.ariaLabel = name;
    this.element.append(head, this.#status.element, this.#files.element, this.#panel, this.#tags);
  }

  get trackName() {
    return this.#track.name;
  }

  /**
   * @param {Slot} slot
   * @param {Track} track
   * @param {string} filter
   * @param {boolean} onChosenTrack
   */
  update(slot, track, filter, onChosenTrack) {
    this.#slot = slot;
    this.#track = track;
    // A big rig opens quickly, since a panel is not drawn before it is first needed.
    this.#drawn ||= onChosenTrack || Boolean(filter);
    if (this.#drawn) this.#panel.show(slot.name, filter);
    this.element.hidden = filter ? !this.#panel.matchCount : !onChosenTrack;
    this.element.dataset.status = slot.status;
    this.element.style.setProperty("--controls", String(this.#panel.matchCount));
    setText(this.#plugin, filter ? `${slot.plugin} on ${track.name}` : slot.plugin);
    this.#tags.replaceChildren(...facts(slot).map((fact) => h("span", { class: "tag" }, fact)));
    this.#power.disabled = this.#program.disabled = server.viewOnly;
    this.#menu.hidden = server.viewOnly && slot.status !== "running";
    this.#status.update(slot);
    this.#files.update(slot);
    this.#listPrograms(slot.programs);
    this.#program.selectedIndex = slot.program ?? -1;
    this.#showBypass(slot.bypassed);
    this.#watchSwitches();
  }

  dispose() {
    for (const stop of this.#watches.splice(0)) stop();
  }

  /** The button selects its parameter, as a knob does, for Learn and for its lane. */
  #toggleBypass() {
    const { name: slot, parameters, bypassed } = this.#slot;
    server.ask("slot.set_bypass", { slot, bypassed: !bypassed });
    const param = parameters.find(({ flags }) => flags.includes("is_bypass"))?.id;
    if (param !== undefined) rig.select({ slot, param });
  }

  /** Automation and other remotes move the bypass and the program as parameters. */
  #watchSwitches() {
    this.dispose();
    const { name: slot, parameters, programs } = this.#slot;
    /** @type {(flag: string, show: (value: number) => void) => void} */
    const watch = (flag, show) => {
      const param = parameters.find(({ flags }) => flags.includes(flag))?.id;
      if (param === undefined) return;
      this.#watches.push(rig.watch({ slot, param }, ({ value }) => show(value)));
    };
    watch("is_bypass", (value) => this.#showBypass(value >= 0.5));
    watch("is_program_change", (value) => {
      this.#slot.program = Math.min(Math.floor(value * programs.length), programs.length - 1);
      this.#program.selectedIndex = this.#slot.program;
    });
  }

  /** @param {boolean} bypassed */
  #showBypass(bypassed) {
    this.#slot.bypassed = bypassed;
    this.#power.ariaPressed = String(bypassed);
    this.element.classList.toggle("bypassed", bypassed);
  }

  /** @param {string[]} programs */
  #listPrograms(programs) {
    const listed = [...this.#program.options].map(({ textContent }) => textContent);
    this.#program.hidden = !programs.length;
    if (JSON.stringify(listed) === JSON.stringify(programs)) return;
    this.#program.replaceChildren(...programs.map((name) => new Option(name)));
  }

  /** @param {number} program */
  async #pickProgram(program) {
    const answer = await server.ask("slot.set_program", { slot: this.#slot.name, program });
    if (answer === undefined) this.#program.selectedIndex = this.#slot.program ?? -1;
  }
}

/** @param {Slot} slot */
function facts({ side_chain: side, latency, split }) {
  const milliseconds = ((latency * 1000) / (rig.state?.audio.rate ?? 1)).toFixed(1);
  return [
    side ? `Side-chain: ${side.track ?? `in ${channelText(side.inputs)}`}` : "",
    latency ? `Latency ${milliseconds} ms · ${latency} samples` : "",
    split ? `Split ${split}` : "",
  ].filter(Boolean);
}
