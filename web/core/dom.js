// Helpers that build and update elements.

/**
 * Makes an element. Strings among the children become text, never markup. An attribute whose
 * value is a function becomes a listener (`onclick`); false and null leave it out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null | ((event: any) => unknown)>} attributes
 * @param {...(Node | string | false | null | undefined)} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== null) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * A line icon on a 24 by 24 grid.
 * @param {string} path
 * @param {boolean} filled
 */
export function icon(path, filled = false) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const shape = document.createElementNS(svg.namespaceURI, "path");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", filled ? "icon filled" : "icon");
  svg.setAttribute("aria-hidden", "true");
  shape.setAttribute("d", path);
  svg.append(shape);
  return svg;
}

/**
 * Touches the page only when the text is another.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Makes these the children, in this order. One that is in use stays put while the others move
 * around it, since a move would cost it the focus and its pointers.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    const ahead = next && next.compareDocumentPosition(child) === Node.DOCUMENT_POSITION_FOLLOWING;
    const inUse = ahead && child.parentNode === parent && child.matches(":focus-within, :active");
    if (child === next || inUse) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/**
 * A button that shows only an icon.
 * @param {string} label
 * @param {string} path
 * @param {(event: any) => unknown} onclick
 * @param {{kind?: string, key?: string, filled?: boolean}} options
 */
export function iconButton(label, path, onclick, { kind = "quiet", key, filled } = {}) {
  const title = key ? `${label} (${key})` : label;
  const names = { title, "aria-label": label, "aria-keyshortcuts": key ?? null };
  return h("button", { type: "button", class: kind, ...names, onclick }, icon(path, filled));
}

/**
 * Whether plain keys have a use here, as in a field, a dialog or a menu.
 * @param {Element} target
 */
export function takesKeys(target) {
  return isTextField(target) || target.closest("select, dialog, [role=menu]") !== null;
}

/**
 * Whether keys go into text here, so that they are no shortcuts.
 * @param {EventTarget | null} target
 */
export function isTextField(target) {
  return target instanceof HTMLElement && target.matches(":read-write");
}
