// Uploads and downloads files.

import { h } from "./dom.js";
import { server } from "./server.js";

/**
 * The server's limit in bytes, which it writes into the page. The page checks it too, since the
 * server never reads the message of a far larger file, and so could not say what is wrong.
 */
const LARGEST = Number(document.querySelector("meta[name=largest-file]")?.getAttribute("content"));

/**
 * Asks the user for a file.
 * @param {string} accept
 * @returns {Promise<string | null>} Its bytes in Base64, or null if there is none to send.
 */
export function upload(accept) {
  return new Promise((resolve) => {
    const input = h("input", { type: "file", accept, oncancel: () => resolve(null) });
    /** @param {string} message */
    const refuse = (message) => {
      server.emit("notice", { level: "error", message });
      resolve(null);
    };
    input.onchange = () => {
      const file = input.files?.[0];
      if (!file) return resolve(null);
      if (file.size > LARGEST) {
        return refuse(`${file.name} is over ${LARGEST >> 20} MB; choose a smaller file.`);
      }
      const reader = new FileReader();
      reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
      reader.onerror = () => refuse(`${file.name} cannot be read; choose another file.`);
      reader.readAsDataURL(file);
    };
    input.click();
  });
}

/** @param {string} data Base64. */
export function decoded(data) {
  const letters = atob(data);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes;
}

/**
 * @param {string} name
 * @param {BlobPart[]} parts
 */
export function save(name, parts) {
  const href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {{name: string, data: string}} file As the server sends it. */
export function download({ name, data }) {
  save(name, [decoded(data)]);
}
