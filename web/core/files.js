import { h } from "./dom.js";

/**
 * Asks the user for a file.
 * @param {string} accept
 * @returns {Promise<string | null>} Its bytes in Base64, or null if none was picked.
 */
export function upload(accept) {
  return new Promise((resolve, reject) => {
    const input = h("input", { type: "file", accept, oncancel: () => resolve(null) });
    input.onchange = () => {
      const reader = new FileReader();
      reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
      reader.onerror = () => reject(reader.error);
      if (input.files?.length) reader.readAsDataURL(input.files[0]);
      else resolve(null);
    };
    input.click();
  });
}

/** @param {{name: string, data: string}} file As the server sends it. */
export function download({ name, data }) {
  const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
