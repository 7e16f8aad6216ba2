// The buttons for undo, redo, renders and settings.

import { letGoOfAll } from "../controls/hand.js";
import { iconButton, isTextField } from "../core/dom.js";
import { DOWNLOAD, REDO, SETTINGS, UNDO } from "../core/icons.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { openRender } from "../render/render.js";
import { openSettings } from "./settings.js";

/** Undo, redo, renders and the engine's settings. */
class Tools extends HTMLElement {
  #undo = iconButton("Undo", UNDO, () => this.#travel("undo", "Undone"));
  #redo = iconButton("Redo", REDO, () => this.#travel("redo", "Redone"));

  connectedCallback() {
    this.className = "edits";
    this.append(this.#undo, this.#redo, iconButton("Render", DOWNLOAD, openRender));
    this.append(iconButton("Engine settings", SETTINGS, openSettings));
    rig.on("history", () => {
      describe(this.#undo, "Undo", rig.state?.history.undo);
      describe(this.#redo, "Redo", rig.state?.history.redo);
    });
    addEventListener("keydown", (event) => this.#shortcut(event));
  }

  /**
   * Says what it did, since that may be out of sight.
   * @param {"undo" | "redo"} way
   * @param {string} done
   */
  async #travel(way, done) {
    // A run of keys or of the wheel is still a gesture for a moment.
    letGoOfAll();
    const step = rig.state?.history[way];
    if ((await server.ask(`history.${way}`)) === undefined) return;
    server.emit("notice", { level: "info", message: `${done}: ${step}` });
  }

  /** @param {KeyboardEvent} event */
  #shortcut(event) {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || isTextField(event.target)) return;
    const button = { z: event.shiftKey ? this.#redo : this.#undo, y: this.#redo }[
      event.key.toLowerCase()
    ];
    if (!button) return;
    event.preventDefault();
    if (server.mayEdit && !event.repeat) button.click();
  }
}

/**
 * @param {HTMLButtonElement} button
 * @param {string} verb
 * @param {string | null | undefined} step
 */
function describe(button, verb, step) {
  button.disabled = !step;
  button.title = button.ariaLabel = step ? `${verb}: ${step}` : verb;
}

customElements.define("pw-tools", Tools);
