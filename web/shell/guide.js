// The guide for a first visit.

import { h, iconButton, setText } from "../core/dom.js";
import { CLOSE } from "../core/icons.js";
import { remembered } from "../core/memory.js";
import { keyOf, rig } from "../core/rig.js";
import { server } from "../core/server.js";

const FAREWELL_MS = 8000;
const WORDS = {
  play: ["1/3", "Press play. The headphones button brings the sound to this browser."],
  playHere: ["1/3", "Press play. The server has no sound card, so this browser will sound."],
  record: ["2/3", "Now press record, and turn any knob."],
  turn: ["2/3", "Recording. Turn any knob."],
  replay: ["3/3", "Got it. Press play, and watch the knob as your move comes round."],
  rewind: ["3/3", "Got it. Go back to the start, press play, and watch the knob."],
  done: ["Done", "That is your move, replaying. Undo takes it back."],
};

/** One line that leads a newcomer to a first take, and then goes for good. */
class Guide extends HTMLElement {
  #saved = remembered("guide", { done: false });
  #count = h("b");
  #words = h("span", { role: "status" });
  /** @type {Set<string>} */
  #recorded = new Set();
  /** @type {(() => void)[]} */
  #subscriptions = [];

  connectedCallback() {
    if (this.#saved.value.done) return;
    this.role = "complementary";
    this.ariaLabel = "Guide";
    const dismiss = iconButton("Dismiss the guide", CLOSE, () => this.#finish(0));
    this.append(this.#count, this.#words, dismiss);
    this.#subscriptions = [
      rig.on("transport", () => this.#advise()),
      server.on("automation.writing", (span) => {
        this.#recorded.add(keyOf(span));
        this.#advise();
      }),
      server.on("params.changed", ({ changes }) => {
        if (!this.#recorded.size || rig.state?.transport.state !== "playing") return;
        for (const change of changes) {
          if (change.origin !== "automation" || !this.#recorded.has(keyOf(change))) continue;
          this.#say("done");
          this.#finish(FAREWELL_MS);
        }
      }),
    ];
  }

  #advise() {
    const stopped = rig.state?.audio.device === "virtual" ? "playHere" : "play";
    const steps = /** @type {const} */ ({ stopped, playing: "record", recording: "turn" });
    this.hidden = !rig.slots.length || server.viewOnly;
    const replay = rig.state?.transport.loop ? "replay" : "rewind";
    this.#say(this.#recorded.size ? replay : steps[rig.state?.transport.state ?? "stopped"]);
  }

  /** @param {keyof WORDS} step */
  #say(step) {
    setText(this.#count, WORDS[step][0]);
    setText(this.#words, WORDS[step][1]);
  }

  /** @param {number} afterMs */
  #finish(afterMs) {
    this.#saved.update({ done: true });
    for (const stop of this.#subscriptions) stop();
    setTimeout(() => this.remove(), afterMs);
  }
}

customElements.define("pw-guide", Guide);
