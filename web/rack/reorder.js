// Reorders slots by dragging their cards.

import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";

const SLACK = 6;
const SCROLL_EDGE = 36;
const SCROLL_STEP = 10;

/**
 * Lets cards be dragged by their heads, onto another card's place or onto a track.
 * @param {HTMLElement} scroller Holds the cards.
 */
export function enableReordering(scroller) {
  scroller.addEventListener("pointerdown", (event) => {
    const handle = /** @type {Element} */ (event.target).closest(".grip, .device-title");
    const card = handle?.closest("section");
    if (handle && card && event.button === 0 && server.mayEdit) drag(event, handle, card, scroller);
  });
}

/**
 * @param {PointerEvent} down
 * @param {Element} handle
 * @param {HTMLElement} card
 * @param {HTMLElement} scroller
 */
function drag(down, handle, card, scroller) {
  const slot = card.dataset.slot ?? "";
  const ghost = h("div", { class: "drag-ghost" }, slot);
  const ended = new AbortController();
  let pointer = down;
  /** @type {HTMLElement | null | undefined} */
  let target = null;

  const follow = () => {
    if (ended.signal.aborted) return;
    const { clientX: x, clientY: y } = pointer;
    const { top, bottom, left } = scroller.getBoundingClientRect();
    const way = Number(y > bottom - SCROLL_EDGE) - Number(y < top + SCROLL_EDGE);
    if (x > left && y > top) scroller.scrollTop += way * SCROLL_STEP;
    ghost.style.translate = `${x}px ${y}px`;
    aim();
    requestAnimationFrame(follow);
  };
  const aim = () => {
    target?.classList.remove("drop-target");
    const under = document.elementFromPoint(pointer.clientX, pointer.clientY);
    target = under?.closest(".device:not(.dragged), .rail [role=tab]");
    target?.classList.add("drop-target");
  };
  const end = () => {
    ended.abort();
    ghost.remove();
    card.classList.remove("dragged");
    target?.classList.remove("drop-target");
  };
  /** @type {(type: string, listener: (event: any) => void) => void} */
  const on = (type, listener) => {
    const mine = (/** @type {any} */ event) =>
      (event.pointerId ?? down.pointerId) === down.pointerId && listener(event);
    addEventListener(type, mine, { signal: ended.signal });
  };

  handle.setPointerCapture(down.pointerId);
  on("pointermove", (move) => {
    pointer = move;
    const distance = Math.hypot(move.clientX - down.clientX, move.clientY - down.clientY);
    if (ghost.isConnected || distance < SLACK) return;
    card.classList.add("dragged");
    document.body.append(ghost);
    follow();
  });
  on("pointerup", () => {
    if (ghost.isConnected) aim();
    end();
    if (target) drop(slot, target.dataset);
  });
  on("lostpointercapture", end);
  on("keydown", ({ key }) => key === "Escape" && end());
}

/**
 * @param {string} slot
 * @param {DOMStringMap} onto Names a slot, whose place it takes, or a track, whose end it joins.
 */
function drop(slot, onto) {
  for (const { name: track, slots } of rig.state?.tracks ?? []) {
    const names = slots.map(({ name }) => name);
    const joins = track === onto.track && !names.includes(slot);
    const index = joins ? names.length : names.indexOf(onto.slot ?? "");
    if (index >= 0) server.ask("slot.move", { slot, track, index });
  }
}
