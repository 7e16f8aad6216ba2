// Keyboard handling for lists of tabs.

/**
 * Where a key leads in a list that wraps around, if it is a key that moves.
 * @param {string} key
 * @param {number} index
 * @param {number} length
 */
export function stepped(key, index, length) {
  const [before, after] = [index - 1 + length, index + 1];
  const ends = { Home: 0, End: length - 1 };
  const to = { ArrowLeft: before, ArrowUp: before, ArrowRight: after, ArrowDown: after, ...ends }[
    key
  ];
  return to === undefined ? undefined : to % length;
}

/** @param {HTMLElement} list Its tabs then follow the arrow keys, Home and End. */
export function roveOnArrows(list) {
  list.addEventListener("keydown", (event) => {
    const tabs = [...list.querySelectorAll("button")];
    const from = tabs.indexOf(/** @type {HTMLButtonElement} */ (event.target));
    const to = stepped(event.key, from, tabs.length);
    if (to === undefined) return;
    event.preventDefault();
    tabs[to].focus();
    tabs[to].click();
  });
}

/**
 * @param {Iterable<HTMLElement>} tabs
 * @param {HTMLElement | undefined} chosen
 */
export function chooseTab(tabs, chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
  }
}
