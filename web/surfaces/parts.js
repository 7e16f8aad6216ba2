// Small elements that the Surfaces tab's sections share.

import { h, iconButton } from "../core/dom.js";
import { server } from "../core/server.js";

/** @import {Parameter} from "../core/types.js" */

const COPY = "M9 9h11v11H9zM5 15H4V4h11v1";

/**
 * @param {string} slot
 * @param {Parameter} parameter
 */
export function oscAddress(slot, parameter) {
  return `/param/${slot}/${parameter.key}`;
}

/**
 * @param {string} title
 * @param {Node[]} tools They share the heading's line.
 * @param {...Node} content
 */
export function section(title, tools, ...content) {
  return h(
    "section",
    { class: "sf-section", "aria-label": title },
    h("div", { class: "sf-head" }, h("h2", {}, title), ...tools),
    h("div", { class: "sf-body" }, ...content),
  );
}

/**
 * Text with a button that copies it.
 * @param {string} label
 * @param {HTMLElement} code
 */
export function copyable(label, code) {
  const copy = () => {
    getSelection()?.selectAllChildren(code);
    // `navigator.clipboard` does not exist on plain HTTP.
    const copied = document.execCommand("copy");
    if (copied) getSelection()?.removeAllRanges();
    const message = copied ? `Copied ${code.textContent}` : "It is selected: copy it by hand.";
    server.emit("notice", { level: "info", message });
  };
  return h("div", { class: "sf-copy" }, code, iconButton(label, COPY, copy));
}

/** @param {string} kind */
export function badge(kind) {
  return h("span", { class: "sf-badge", "data-kind": kind }, kind.toUpperCase());
}
