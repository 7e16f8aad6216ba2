// Dialogs, forms and their fields.

import { h, iconButton } from "./dom.js";
import { CLOSE } from "./icons.js";

/**
 * Shows a modal dialog, which leaves the page when it closes.
 * @param {string} title
 * @param {...(Node | false)} content
 */
export function openDialog(title, ...content) {
  const close = iconButton("Close", CLOSE, () => dialog.close());
  close.classList.add("sheet-close");
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    {
      class: "sheet",
      "aria-label": title,
      closedby: "any",
      onclose: () => dialog.remove(),
      // The page's shortcuts rest while a dialog is open.
      onkeydown: (event) => event.stopPropagation(),
    },
    h("h2", {}, title),
    ...content,
    close,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A dialog that closes once `submit` succeeds. If that fails, it shows why and keeps the entries.
 * @param {string} title
 * @param {string} action
 * @param {Node[]} fields
 * @param {() => Promise<unknown>} submit
 */
export function openForm(title, action, fields, submit) {
  const fault = h("p", { class: "fault", role: "alert" });
  const button = h("button", { class: "primary" }, action);
  let busy = false;
  /** @param {Event} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fault.textContent = /** @type {Error} */ (error).message;
    }
    busy = false;
  };
  const dialog = openDialog(title, h("form", { onsubmit }, ...fields, fault, button));
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} hint
 */
export function field(label, control, hint = "") {
  control.ariaLabel = label;
  control.setAttribute("aria-description", hint);
  return h("label", { class: "entry" }, h("span", {}, label, h("small", {}, hint)), control);
}

/**
 * @param {number} value
 * @param {number} min
 * @param {number} max
 * @param {number | "any"} step
 */
export function numberInput(value, min, max, step = 1) {
  return h("input", { type: "number", required: true, value, min, max, step });
}

/**
 * A menu of numbers, which has the present one even if that is unusual.
 * @param {number} value
 * @param {number[]} usual
 * @param {(value: number) => string} describe
 */
export function numberSelect(value, usual, describe) {
  const values = [...new Set([...usual, value])].sort((a, b) => a - b);
  const options = values.map(
    (each) => new Option(describe(each), `${each}`, false, each === value),
  );
  return h("select", {}, ...options);
}
