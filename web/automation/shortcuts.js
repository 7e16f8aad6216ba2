// The transport's keyboard shortcuts.

import { takesKeys } from "../core/dom.js";
import { server } from "../core/server.js";
import { locate, togglePlay, toggleRecord } from "./commands.js";

const PRESSABLE = "button, summary, input, [role=button], [role=switch], [role=tab]";

/** @type {Record<string, () => void>} */
const ACTIONS = { " ": togglePlay, r: toggleRecord, home: () => locate(0) };

/** Space, R and Home work the transport from anywhere that has no other use for them. */
export function listenForShortcuts() {
  /** @type {Element | null} A click leaves the focus on a button, but nobody means to press it again. */
  let clicked = null;
  addEventListener("pointerdown", ({ target }) => {
    if (!(target instanceof Element) || target.closest("dialog, [role=menu]")) return;
    clicked = target.closest(PRESSABLE);
  });
  addEventListener("focusin", ({ target }) => {
    // A menu or a form gives the focus back to the button that opened it.
    const visiting = target instanceof Element && target.closest("dialog, [role=menu]");
    if (target !== clicked && !visiting) clicked = null;
  });
  addEventListener("keydown", (event) => {
    const { target, key } = event;
    const action = ACTIONS[key?.toLowerCase()];
    if (!action || !server.mayEdit || !(target instanceof Element)) return;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (takesKeys(target)) return;
    if (key === " " && target.matches(PRESSABLE) && target !== clicked) return;
    event.preventDefault();
    if (!event.repeat) action();
  });
}
