// The bar above the ruler: the tools, and what can be done to the selection.

import { h, icon, setText, takesKeys } from "../core/dom.js";
import { menuButton } from "../core/menu.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import * as actions from "./actions.js";
import { setRange } from "./commands.js";
import * as forms from "./forms.js";
import { selection } from "./selection.js";
import { addTempoChange, hasTempoChanges, removeTempoChanges } from "./tempo.js";
import { barText, clockText } from "./time.js";
import { view } from "./view.js";

/** @import {Range} from "../core/types.js" */
/** @import {Tool} from "./selection.js" */

/**
 * @typedef {object} Command
 * @property {string} label
 * @property {() => unknown} run
 * @property {() => unknown} when Whether it can be done now.
 * @property {string} [key] With Ctrl, or Cmd on a Mac.
 * @property {string} [button] Its button's class, which says how wide a page has room for it.
 */

/** @type {[Tool, string, string, string][]} */
const TOOLS = [
  ["points", "Points", "Drag a point. Double-tap adds or deletes one", "M6 3l12 10-6 .5-3 6z"],
  [
    "select",
    "Select",
    "Drag over lanes or the ruler to select a range",
    "M9 4H5v16h4M15 4h4v16h-4",
  ],
  ["draw", "Draw", "Draw freehand", "M4 20l1-4.5L16.5 4 20 7.5 8.5 19zM14 6.5l3.5 3.5"],
  ["bend", "Bend", "Drag a line, or the selected range, to bend it", "M4 19C13 19 19 14 20 5"],
];

const always = () => true;
const hasRange = () => selection.range;
const hasLane = () => selection.covered.some((row) => row.name.param !== undefined);

/** @param {(range: Range) => unknown} run */
const onRange = (run) => () => selection.range && run(selection.range);

/** @type {Command[][]} */
const EDITS = [
  [
    { label: "Cut", run: actions.cut, when: hasRange, key: "X", button: "medium" },
    { label: "Copy", run: actions.copy, when: hasRange, key: "C", button: "medium" },
    { label: "Paste", run: actions.paste, when: actions.canPaste, key: "V", button: "medium" },
    { label: "Duplicate", run: actions.duplicate, when: hasRange, key: "D", button: "wide" },
    {
      label: "Delete",
      run: actions.remove,
      when: () => selection.range || selection.active?.hasChosen,
      button: "medium",
    },
  ],
  [
    { label: "Move…", run: onRange(forms.typeMove), when: hasRange, button: "wide" },
    { label: "Stretch…", run: onRange(forms.typeStretch), when: hasRange, button: "wide" },
    { label: "Raise…", run: forms.typeRaise, when: hasLane, button: "wide" },
    {
      label: "Simplify…",
      run: forms.typeSimplify,
      when: () => (selection.range ? hasLane() : selection.rows.length),
      button: "wide",
    },
  ],
  [
    {
      label: "Type a point…",
      run: () => selection.active?.typePoint(),
      when: () => selection.active?.name.param !== undefined,
    },
    { label: "Type a range…", run: forms.typeRange, when: () => selection.rows.length },
    { label: "Type the loop…", run: () => forms.typeTransportRange("loop"), when: always },
    { label: "Loop the range", run: onRange((range) => setRange("loop", range)), when: hasRange },
    { label: "Add a tempo change…", run: addTempoChange, when: always },
    {
      label: "Remove its tempo changes",
      run: onRange(removeTempoChanges),
      when: onRange(hasTempoChanges),
    },
  ],
];

/** @type {Command[]} These change nothing, so a view-only page has them too. */
const VIEWS = [
  { label: "Select all", run: actions.selectAll, when: () => selection.rows.length, key: "A" },
  {
    label: "Select in all lanes",
    run: actions.toggleAllLanes,
    when: () => selection.range && selection.over,
  },
  { label: "Zoom to the range", run: onRange(actions.zoomTo), when: hasRange },
];

/** @param {Command} command */
function available(command) {
  return Boolean((server.mayEdit || VIEWS.includes(command)) && command.when());
}

function editMenu() {
  const button = menuButton("Edit", () => [
    ...[...EDITS, VIEWS].map((group) => group.filter(available)),
    [{ label: view.snapping ? "Stop snapping" : "Snap to the grid", run: () => view.toggleSnap() }],
  ]);
  button.replaceChildren("Edit", icon("M7 10l5 5 5-5"));
  return button;
}

export function editBar() {
  const tools = TOOLS.map(([tool, name, advice, path], index) => {
    const names = { "aria-label": name, title: `${name} (${index + 1}): ${advice}` };
    const attributes = { class: "quiet", ...names, onclick: () => selection.use(tool) };
    return h("button", attributes, icon(path), h("span", {}, name));
  });
  const commands = EDITS.flat().filter(({ button }) => button);
  const buttons = commands.map(({ label, run, key, button }) => {
    const title = key ? `${label} (Ctrl-${key})` : label;
    return h("button", { class: `quiet edits ${button}`, title, onclick: run }, label);
  });
  const range = h("button", { class: "quiet medium extent", onclick: forms.typeRange });
  const all = h("button", { class: "quiet medium", onclick: actions.toggleAllLanes }, "All lanes");
  const show = () => {
    for (const [index, [tool]] of TOOLS.entries()) {
      tools[index].ariaPressed = String(selection.tool === tool);
    }
    for (const [index, command] of commands.entries())
      buttons[index].disabled = !available(command);
    const edges = selection.range ? [selection.range.start, selection.range.end] : [];
    setText(range, edges.map(barText).join(" – ") || "No range");
    range.title = `Type a range. ${edges.map((time) => clockText(time)).join(" – ")}`;
    range.disabled = !selection.rows.length || server.viewOnly;
    all.disabled = !selection.range;
    all.ariaPressed = String(Boolean(selection.range && !selection.over));
  };
  selection.on("change", show);
  rig.on("transport", show);
  show();
  const toolbox = h(
    "div",
    { class: "toolbox edits", role: "group", "aria-label": "Tool" },
    ...tools,
  );
  return h("div", { class: "editbar" }, toolbox, range, all, ...buttons, editMenu());
}

/**
 * The keys work while the timeline shows, and nothing outside it has the focus.
 * @param {HTMLElement} timeline
 */
export function listenForEditKeys(timeline) {
  addEventListener("keydown", (event) => {
    const { target, key = "" } = event;
    if (timeline.hidden || event.defaultPrevented || event.altKey || view.held) return;
    if (!(target instanceof Element) || takesKeys(target)) return;
    if (target !== document.body && !timeline.contains(target)) return;
    const tool = TOOLS[Number(key) - 1]?.[0];
    if (event.ctrlKey || event.metaKey) {
      const command = [...EDITS.flat(), ...VIEWS].find((each) => each.key === key.toUpperCase());
      if (!command || !available(command) || event.shiftKey) return;
      if (!event.repeat) command.run();
    } else if (key === "Delete" || key === "Backspace") {
      if (!event.repeat && server.mayEdit) actions.remove();
    } else if (key === "Escape" && selection.range) selection.set(null);
    else if (tool) selection.use(tool);
    else return;
    event.preventDefault();
  });
}
