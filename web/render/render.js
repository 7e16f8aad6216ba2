// The dialog that renders the rig, keeps the live input, and downloads either.

import { field, openDialog } from "../core/dialog.js";
import { h, setText } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { clock, job } from "./job.js";

/** @typedef {import("./job.js").Request} Request */

export function openRender() {
  const format = h(
    "select",
    {},
    new Option("WAV, 32-bit float", "wav"),
    new Option("FLAC, 24-bit", "flac"),
  );
  const seconds = h("input", { type: "number", min: 0.001, max: 86400, step: "any" });
  seconds.placeholder = "Whole piece";
  /** @param {Request["source"]} source */
  const start = (source) => {
    const length = source === "rig" && seconds.value ? +seconds.value : null;
    job.start({ source, format: format.value, seconds: length });
  };
  const render = h("button", { class: "primary" }, "Render and download");
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    start("rig");
  };
  const form = h(
    "form",
    { onsubmit },
    field("Format", format),
    field("Length (s)", seconds, "Leave it empty for the whole piece and its tail"),
    render,
  );
  const input = inputSection(() => start("input"));
  const progress = progressSection();
  const dialog = openDialog("Render", form, input.element, progress.element);
  dialog.classList.add("render");
  const show = () => {
    form.hidden = server.viewOnly;
    render.disabled = job.busy || !server.mayEdit;
    input.show();
    progress.show();
  };
  const listening = [rig.on("structure", show), job.on("changed", show)];
  dialog.addEventListener("close", () => {
    for (const stop of listening) stop();
  });
  show();
  job.look();
}

/** @param {() => void} download */
function inputSection(download) {
  const keep = h("input", { type: "checkbox" });
  keep.onchange = () => server.ask("engine.configure", { keep_input: keep.checked });
  const switcher = field("Keep input", keep, "Takes keep the dry input, for replays and renders");
  const summary = h("p");
  const buttons = [
    h("button", { onclick: () => server.ask("input.clear") }, "Clear"),
    h("button", { onclick: download }, "Download input"),
  ];
  const row = h("div", { class: "render-row" }, summary, ...buttons);
  const element = h("section", { "aria-label": "Live input" }, switcher, row);
  const show = () => {
    if (!rig.state) return;
    const { audio, kept_input: kept } = rig.state;
    element.hidden = server.viewOnly || !(audio.live_input || kept);
    switcher.hidden = !audio.live_input;
    keep.checked = audio.keep_input;
    setText(summary, kept ? `Kept: ${clock(kept.start)} to ${clock(kept.end)}` : "None kept yet");
    for (const button of buttons) button.disabled = !kept || job.busy;
  };
  return { element, show };
}

function progressSection() {
  const bar = h("progress", { "aria-label": "Progress" });
  const status = h("p", { role: "status" });
  const cancel = h("button", { onclick: () => job.cancel() }, "Cancel");
  const again = h("button", { onclick: () => job.download() }, "Download");
  const row = h("div", { class: "render-row" }, status, cancel, again);
  const element = h("section", {}, bar, row);
  const show = () => {
    const { words, share, failed } = job.status;
    element.hidden = !words;
    setText(status, words);
    status.classList.toggle("fault", Boolean(failed));
    bar.hidden = !job.busy;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
    cancel.hidden = !job.mayCancel;
    again.hidden = job.busy || !job.isReady;
  };
  return { element, show };
}
