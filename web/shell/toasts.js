// Shows notices as toasts.

import { h, iconButton } from "../core/dom.js";
import { CLOSE } from "../core/icons.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";

const MOST = 3;
const SHOWN_MS = { info: 4000, warning: 10_000, error: 15_000 };

/** Shows each `notice` for a while, and for as long as it is being read. A problem has its bar. */
class Toasts extends HTMLElement {
  connectedCallback() {
    this.role = "log";
    this.ariaLabel = "Notices";
    server.on("notice", (notice) => this.#show(notice));
  }

  /** @param {{level: keyof SHOWN_MS, message: string, slot?: string | null}} notice */
  #show({ level, message, slot }) {
    if (rig.state?.problems.some((problem) => problem.message === message)) return;
    const words = slot && !message.includes(slot) ? `${slot}: ${message}` : message;
    const dismiss = iconButton("Dismiss", CLOSE, () => toast.remove());
    const toast = h("div", { class: `toast ${level}` }, h("p", {}, words), dismiss);
    for (const old of [...this.children]) if (old.textContent === words) old.remove();
    if (this.children.length >= MOST) this.children[0].remove();
    this.append(toast);
    const expire = () => {
      if (toast.matches(":hover, :focus-within")) setTimeout(expire, SHOWN_MS.info);
      else toast.remove();
    };
    setTimeout(expire, SHOWN_MS[level]);
  }
}

customElements.define("pw-toasts", Toasts);
