// The timeline's forms, for typing what can also be dragged.

import { field, numberInput, openForm } from "../core/dialog.js";
import { h } from "../core/dom.js";
import { remembered } from "../core/memory.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { counted, send, zoomTo } from "./actions.js";
import { locate, playhead, usualRange } from "./commands.js";
import { placeField, rangeFields } from "./place.js";
import { selection } from "./selection.js";
import { MAX_SECONDS, tidied } from "./time.js";
import { view } from "./view.js";

/** @import {Range} from "../core/types.js" */
/** @import {RangeName} from "./commands.js" */

const simplifying = remembered("simplify", { percent: 1 });

/** @param {Range} range */
function bringIntoView(range) {
  if (!view.shows(range.start) && !view.shows(range.end)) {
    if (range.end - range.start > view.span) zoomTo(range);
    else zoomTo({ start: range.start, end: range.start + view.span });
  }
}

/** @param {HTMLInputElement} input */
function overtyped(input) {
  input.onfocus = () => input.select();
  return input;
}

export function typePosition() {
  const place = placeField("Position", playhead());
  openForm("Go to", "Go", [place.element], async () => locate(place.read()));
}

/** @param {RangeName} name */
export function typeTransportRange(name) {
  const { elements, read } = rangeFields(usualRange(name), 0.01);
  const submit = async () => server.call(`transport.set_${name}`, read());
  openForm(name === "loop" ? "Loop" : "Punch", "Set", elements, submit);
}

export function typeRange() {
  const { range, over, active, rows } = selection;
  const { elements, read } = rangeFields(range ?? usualRange("loop"), 0.001);
  const all = h("input", { type: "checkbox", checked: !(range ? over : active) });
  openForm("Select a range", "Select", [...elements, field("All lanes", all)], async () => {
    const typed = read();
    selection.set(typed, all.checked ? null : (over ?? [active ?? rows[0]]));
    bringIntoView(typed);
  });
}

/** @param {Range} range */
export function typeMove(range) {
  const place = placeField("New start", range.start);
  const keep = h("input", { type: "checkbox" });
  const fields = [place.element, field("Keep the original", keep)];
  openForm("Move the range", "Move", fields, async () => {
    const start = place.read();
    const to = { start, end: tidied(start + range.end - range.start) };
    await send({ range, to, by: 0, keep: keep.checked });
    bringIntoView(to);
  });
}

/** @param {Range} range */
export function typeStretch(range) {
  const percent = overtyped(numberInput(100, 0.1, 100_000, "any"));
  const place = placeField("New end", range.end);
  const length = range.end - range.start;
  percent.oninput = () => {
    const end = tidied(range.start + (length * percent.valueAsNumber) / 100);
    if (end >= 0) place.show(end);
  };
  place.element.oninput = () => {
    try {
      percent.value = String(Number((((place.read() - range.start) / length) * 100).toFixed(2)));
    } catch {} // It is half typed, and the form says so if it is sent like that.
  };
  const fields = [field("Length", percent, "In percent of what it is now"), place.element];
  openForm("Stretch the range", "Stretch", fields, () =>
    send({ range, to: { start: range.start, end: place.read() }, by: 0, keep: false }),
  );
}

export function typeRaise() {
  const { params, covered } = selection;
  const { slot, param } = covered[0].name;
  const only = covered.length === 1 && param !== undefined && rig.parameter({ slot, param });
  const amount = overtyped(h("input", { type: "number", required: true, step: "any" }));
  const units = h("select", {}, new Option("% of the range", ""));
  if (only && (only.minimum !== 0 || only.maximum !== 1)) {
    units.prepend(new Option(only.units.trim() || "Its own units", "plain", true, true));
  }
  const fields = [field("Amount", amount, "Below 0 lowers it"), field("Unit", units)];
  openForm("Raise the range", "Raise", fields, () => {
    const plain = units.value === "plain";
    const by = amount.valueAsNumber / (plain ? 1 : 100);
    return server.call("range.shift", { ...params, by, plain });
  });
}

/** With no range, it takes the whole of the active lane, or else of all. */
export function typeSimplify() {
  const { range, active } = selection;
  const lanes = active && active.name.param !== undefined ? [active.name] : undefined;
  const params = range ? selection.params : { start: 0, end: MAX_SECONDS, lanes };
  const percent = overtyped(numberInput(simplifying.value.percent, 0, 100, "any"));
  const title = `Simplify ${range ? "the range" : lanes ? active?.element.ariaLabel : "all lanes"}`;
  const fields = [field("Largest error", percent, "In percent of each move's own height")];
  openForm(title, "Simplify", fields, async () => {
    const error = percent.valueAsNumber / 100;
    const { before, after } = await server.call("range.simplify", { ...params, error });
    const done = `Simplified ${counted(before, "point")} to ${after.toLocaleString("en")}.`;
    const message = after < before ? done : "No point could go. Try a larger error.";
    simplifying.update({ percent: percent.valueAsNumber });
    server.emit("notice", { level: "info", message });
  });
}
