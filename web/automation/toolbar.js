// The timeline's toolbar, with import and export.

import { h, icon, iconButton } from "../core/dom.js";
import { download, upload } from "../core/files.js";
import { menuButton } from "../core/menu.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { counted } from "./actions.js";
import { toggleRange } from "./commands.js";
import { view } from "./view.js";

const LENS = "M10.5 4a6.5 6.5 0 1 0 0 13a6.5 6.5 0 1 0 0-13M15.5 15.5L20 20M8 10.5h5";
const FIT = "M3 6v12M21 6v12M7 12h10M10 9l-3 3 3 3M14 9l3 3-3 3";
const MAGNET = "M6 4v8a6 6 0 0 0 12 0V4h-4v8a2 2 0 0 1-4 0V4zM6 8h4M14 8h4";
const PUNCH = "M2 7h5v10h10V7h5";
const FILE = "M6 3h8l4 4v14H6zM14 3v4h4M9 12.5h6M9 16.5h6";
const FORMATS = { csv: "CSV", json: "JSON", mid: "MIDI", dawproject: "DAWproject" };

/** Where a MIDI file's notes go, unless its tracks are named after slots. */
function selectedInstrument() {
  const slots = rig.state?.tracks.flatMap((track) => track.slots) ?? [];
  return slots.find((slot) => slot.takes_notes && slot.name === rig.selection?.slot)?.name ?? null;
}

async function importLanes() {
  const data = await upload(".csv,.json,.tsv,.txt,.mid,.midi");
  if (data === null) return;
  const isMidi = atob(data.slice(0, 8)).startsWith("MThd");
  const slot = isMidi ? selectedInstrument() : null;
  const byName = slot && (await server.call("automation.import", { data }).catch(() => null));
  const read = byName || (await server.ask("automation.import", { data, slot }));
  if (!read) return;
  view.automatic = true;
  const lanes = `${counted(read.points, "point")} into ${counted(read.lanes, "lane")}`;
  const message = `Imported ${isMidi ? counted(read.notes, "note") : lanes}.`;
  server.emit("notice", { level: "info", message });
}

/** @param {string} format */
async function exportLanes(format) {
  const file = await server.ask("automation.export", { format });
  if (file) download(file);
}

function fileMenu() {
  const button = menuButton("Import or export", () => [
    [server.mayEdit && { label: "Import CSV, JSON or MIDI…", run: importLanes }],
    Object.entries(FORMATS).map(([format, name]) => ({
      label: `Export ${name}`,
      run: () => exportLanes(format),
    })),
  ]);
  button.replaceChildren(icon(FILE));
  return button;
}

/** @param {() => void} fit */
export function toolbar(fit) {
  const punch = iconButton("Punch", PUNCH, () => toggleRange("punch"), { kind: "quiet punch" });
  punch.title = "Punch: record only inside a range";
  rig.on("transport", () => {
    punch.disabled = server.viewOnly;
    punch.ariaPressed = String(Boolean(rig.state?.transport.punch));
  });
  const snap = iconButton("Snap", MAGNET, () => view.toggleSnap(), { kind: "quiet medium" });
  snap.title = "Snap to the grid";
  snap.ariaPressed = "true";
  view.on("change", () => {
    snap.ariaPressed = String(view.snapping);
  });
  return h(
    "div",
    { class: "tools" },
    iconButton("Zoom out", LENS, () => view.zoom(1 / 2), { kind: "quiet medium", key: "-" }),
    iconButton("Zoom in", `${LENS}M10.5 8v5`, () => view.zoom(2), {
      kind: "quiet medium",
      key: "=",
    }),
    iconButton("Zoom to fit", FIT, fit, { key: "0" }),
    snap,
    punch,
    fileMenu(),
  );
}
