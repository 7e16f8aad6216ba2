// Buttons that open a menu.

import { h, iconButton } from "./dom.js";
import { MORE } from "./icons.js";
import { stepped } from "./tabs.js";

const MARGIN = 6;

/** @typedef {{label: string, run: () => unknown, danger?: boolean}} Item */

/**
 * A button that opens a menu.
 * @param {string} label
 * @param {() => (Item | false)[][]} groups Asked at each opening. False leaves an item out.
 */
export function menuButton(label, groups) {
  // A press on the button closes its open menu, and the click that follows must not open another.
  let closing = false;
  const button = iconButton(label, MORE, ({ detail: clicks }) => {
    if (!(clicks && closing)) openMenu(button, groups());
  });
  button.onpointerdown = () => {
    closing = button.nextElementSibling?.matches(":popover-open") ?? false;
  };
  button.ariaHasPopup = "menu";
  return button;
}

/**
 * @param {HTMLElement} anchor
 * @param {(Item | false)[][]} groups
 */
function openMenu(anchor, groups) {
  const menu = h("div", { class: "popup", role: "menu", popover: true, tabindex: 0 });
  const close = () => {
    menu.remove();
    anchor.focus();
  };
  /** @param {Item} item */
  const entry = ({ label, run, danger = false }) => {
    const onclick = () => {
      close();
      run();
    };
    return h("button", { role: "menuitem", class: danger && "danger", onclick }, label);
  };
  for (const group of groups) {
    const entries = group.filter((item) => item !== false).map(entry);
    if (entries.length) menu.append(h("div", { role: "group" }, ...entries));
  }
  const entries = [...menu.querySelectorAll("button")];
  menu.ariaLabel = anchor.ariaLabel;
  menu.addEventListener("toggle", () => menu.matches(":popover-open") || menu.remove());
  menu.onkeydown = (event) => {
    const from = entries.indexOf(/** @type {HTMLButtonElement} */ (event.target));
    const to = stepped(event.key, from, entries.length);
    event.stopPropagation();
    if (event.key === "Escape" || event.key === "Tab") close();
    else if (to === undefined) return;
    else entries[to].focus();
    event.preventDefault();
  };
  anchor.after(menu);
  menu.showPopover();
  const { right, bottom } = anchor.getBoundingClientRect();
  const lowest = innerHeight - menu.offsetHeight - MARGIN;
  menu.style.left = `${Math.max(right - menu.offsetWidth, MARGIN)}px`;
  menu.style.top = `${Math.max(Math.min(bottom, lowest), MARGIN)}px`;
  entries[0].focus();
}
