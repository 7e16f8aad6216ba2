// The transport bar.

import { h, icon, iconButton, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { locate, togglePlay, toggleRange, toggleRecord } from "./commands.js";
import { typePosition } from "./forms.js";
import { keepBeats } from "./keep-beats.js";
import { listenForShortcuts } from "./shortcuts.js";
import { tempoText } from "./tempo.js";
import { barAndBeat, clockText } from "./time.js";

const TO_START = "M6 6v12M18 6.5v11L10 12z";
const PLAY = "M8 5.5v13L18.5 12z";
const STOP = "M7 7h10v10H7z";
const RECORD = "M12 6a6 6 0 1 0 0 12a6 6 0 1 0 0-12";
const LOOP = "M17 3l3 3-3 3M4 12v-2a4 4 0 0 1 4-4h12M7 21l-3-3 3-3M20 12v2a4 4 0 0 1-4 4H4";
const READOUT_MS = 70;

/** @param {string} text */
function readTempo(text) {
  const tempo = Number(text.replace(",", "."));
  return tempo >= 10 && tempo <= 999 ? { tempo } : "Give a tempo from 10 to 999.";
}

/** @param {string} text */
function readSignature(text) {
  const [, above, below] = text.match(/^\s*(\d+)\s*\/\s*(1|2|4|8|16|32)\s*$/) ?? [];
  const [numerator, denominator] = [Number(above), Number(below)];
  if (numerator >= 1 && numerator <= 64) return { numerator, denominator };
  return "Give a time signature such as 4/4 or 7/8: up to 64, over 1, 2, 4, 8, 16 or 32.";
}

/** The transport's buttons and position. */
class TransportBar extends HTMLElement {
  #play = iconButton("Play", PLAY, togglePlay, { kind: "play", key: "Space", filled: true });
  #record = iconButton("Record", RECORD, toggleRecord, { kind: "record", key: "R", filled: true });
  #loop = iconButton("Loop", LOOP, () => toggleRange("loop"), { kind: "loop" });
  #clock = h("span", { class: "clock" }, "0:00.00");
  #bars = h("span", { class: "bars" });
  #position = h(
    "button",
    { title: "Type the position", onclick: typePosition },
    this.#clock,
    this.#bars,
  );
  #tempo = this.#field("Tempo", "decimal", readTempo);
  #signature = this.#field("Time signature", "text", readSignature);
  /** @type {HTMLInputElement | null} The field with typing that has not been sent. */
  #typing = null;
  #timer = 0;

  connectedCallback() {
    if (this.firstChild) return;
    this.role = "group";
    this.ariaLabel = "Transport";
    this.append(
      iconButton("To start", TO_START, () => locate(0), { kind: "", key: "Home", filled: true }),
      this.#play,
      this.#record,
      this.#loop,
      h(
        "div",
        { class: "display" },
        h("div", { role: "timer", "aria-label": "Position" }, this.#position),
        h("label", {}, this.#tempo, "BPM"),
        h("label", {}, this.#signature, "Time"),
      ),
      keepBeats.element,
    );
    rig.on("transport", () => this.#show());
    server.on("close", () => this.#show());
    document.addEventListener("visibilitychange", () => this.#showPosition());
    listenForShortcuts();
    this.#show();
  }

  /**
   * @param {string} name
   * @param {string} inputmode
   * @param {(text: string) => Record<string, number> | string} read Returns the call, or what is wrong.
   */
  #field(name, inputmode, read) {
    const input = h("input", { "aria-label": name, title: name, inputmode, autocomplete: "off" });
    const send = async () => {
      const call = this.#typing === input ? read(input.value) : null;
      this.#typing = null;
      try {
        if (typeof call === "string") throw new Error(call);
        if (call?.tempo) return await keepBeats.change("set_tempo", call);
        if (call) return await server.call("transport.set_tempo", call);
      } catch (error) {
        server.complain(/** @type {Error} */ (error));
      }
      this.#show();
    };
    input.onfocus = () => input.select();
    input.onblur = send;
    input.oninput = () => {
      this.#typing = input;
    };
    input.onkeydown = (event) => {
      const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (step) {
        event.preventDefault();
        input.value = input.value.replace(/\d+/, (whole) => String(Number(whole) + step));
        this.#typing = input;
        send();
      }
      if (event.key === "Escape") this.#typing = null;
      // Leaving the field gives the space bar back to the transport.
      if (event.key === "Escape" || event.key === "Enter") input.blur();
    };
    return input;
  }

  #show() {
    const transport = rig.state?.transport;
    for (const control of this.querySelectorAll("button, input")) {
      control.toggleAttribute("disabled", !transport || !server.mayEdit);
    }
    if (!transport) return;
    const { state, loop, tempo, numerator, denominator } = transport;
    const name = state === "stopped" ? "Play" : "Stop";
    this.dataset.state = state;
    if (this.#play.ariaLabel !== name) {
      this.#play.ariaLabel = name;
      this.#play.title = `${name} (Space)`;
      this.#play.replaceChildren(icon(state === "stopped" ? PLAY : STOP, true));
    }
    this.#record.ariaPressed = String(state === "recording");
    this.#loop.ariaPressed = String(loop !== null);
    if (this.#typing !== this.#tempo) this.#tempo.value = tempoText(tempo);
    if (this.#typing !== this.#signature) this.#signature.value = `${numerator}/${denominator}`;
    this.#showPosition();
  }

  #showPosition() {
    clearTimeout(this.#timer);
    if (!rig.state || document.hidden) return;
    const { transport } = rig.state;
    const position = rig.position();
    setText(this.#clock, clockText(position));
    setText(this.#bars, `Bar ${barAndBeat(position).slice(0, 2).join(".")}`);
    if (transport.state !== "stopped" && server.connected) {
      this.#timer = setTimeout(() => this.#showPosition(), READOUT_MS);
    }
  }
}

customElements.define("pw-transport", TransportBar);
