import { h, icon } from "../core/dom.js";

/**
 * A button that shows only an icon.
 * @param {string} name
 * @param {string} path
 * @param {() => unknown} onclick
 * @param {{kind?: string, key?: string, filled?: boolean}} options
 */
export function tool(name, path, onclick, { kind = "quiet", key, filled } = {}) {
  const title = key ? `${name} (${key})` : name;
  return h(
    "button",
    { class: kind, title, "aria-label": name, "aria-keyshortcuts": key ?? null, onclick },
    icon(path, filled),
  );
}
