// The Listen button.

import { h, icon } from "../core/dom.js";
import { remembered } from "../core/memory.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { Player } from "./player.js";
import { openStream } from "./stream.js";

const HEADPHONES =
  "M4 15v-3a8 8 0 0 1 16 0v3M4 14h3v6H5a1 1 0 0 1-1-1zM20 14h-3v6h2a1 1 0 0 0 1-1z";
const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

/** A button that plays the server's output in this browser. */
class Listen extends HTMLElement {
  /** @type {AudioContext | null} */
  #context = null;
  #saved = remembered("listen", { choice: "" });
  #closeStream = () => {};
  #button = h(
    "button",
    { title: "Hear the server's output in this browser", onclick: () => this.#toggle() },
    icon(HEADPHONES),
    h("span", {}, "Listen"),
  );

  constructor() {
    super();
    server.on("played", () => this.#startIfWanted());
    // A call or a locked screen suspends audio, and only a gesture may bring it back.
    for (const type of ["click", "keydown"]) {
      addEventListener(type, () => this.#context?.resume(), true);
    }
  }

  connectedCallback() {
    this.append(this.#button);
    this.#show();
  }

  #toggle() {
    if (this.#context) this.#stop();
    else this.#start();
    this.#saved.update({ choice: this.#context ? "on" : "off" });
  }

  #startIfWanted() {
    const { choice } = this.#saved.value;
    if (this.#context || choice === "off") return;
    const asBefore = choice === "on" && !LOOPBACK.includes(location.hostname);
    if (asBefore || rig.state?.audio.device === "virtual") this.#start();
  }

  /** Only within a gesture, or iOS keeps it silent. */
  #start() {
    // Otherwise an iPhone's ring switch mutes it.
    if ("audioSession" in navigator) Object(navigator.audioSession).type = "playback";
    const context = new AudioContext({ latencyHint: "interactive" });
    const player = new Player(context);
    this.#context = context;
    context.onstatechange = () => this.#show();
    context.resume();
    this.#closeStream = openStream("listen", (packet) => {
      if (context.state === "running") player.play(packet);
    });
    this.#show();
  }

  #stop() {
    this.#closeStream();
    this.#context?.close();
    this.#context = null;
    this.#show();
  }

  #show() {
    this.#button.setAttribute("aria-pressed", String(this.#context !== null));
    this.#button.classList.toggle("sounding", this.#context?.state === "running");
  }
}

customElements.define("pw-listen", Listen);
