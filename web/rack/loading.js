// Shows that a plug-in is loading, while the rest of the console stays in use.

import { h } from "../core/dom.js";

/** Has a line for each plug-in that this page is waiting for. */
export const loadingLines = h("div", { class: "loading", role: "status" });

/**
 * @template T
 * @param {string} name The plug-in's.
 * @param {Promise<T>} load
 */
export function showLoading(name, load) {
  const line = h("p", {}, `Loading ${name}…`);
  loadingLines.append(line);
  return load.finally(() => line.remove());
}
