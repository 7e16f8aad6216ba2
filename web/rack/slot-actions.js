// The actions in a slot's menu.

import { field, numberInput, openForm } from "../core/dialog.js";
import { h } from "../core/dom.js";
import { download, upload } from "../core/files.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { channelInput, readChannels } from "./channels.js";
import { pickPlugin } from "./picker.js";

/** @import {Slot, Track} from "../core/types.js" */

const LONGEST_SPLIT = 8192;

/**
 * A slot's menu.
 * @param {Slot} slot
 * @param {Track} track
 */
export function slotActions(slot, track) {
  const running = slot.status === "running";
  const index = track.slots.indexOf(slot);
  const others = rig.state?.tracks.filter((each) => each !== track) ?? [];
  /** @type {(label: string, method: string, params?: object) => import("../core/menu.js").Item} */
  const item = (label, method, params) => ({
    label,
    run: () => server.ask(method, { slot: slot.name, ...params }),
  });
  const takesSideChain = Boolean(slot.side_chain) || slot.inputs.some(({ main }) => !main);
  const save = running && { label: "Download preset", run: () => savePreset(slot.name) };
  if (server.viewOnly) return [[save]];
  return [
    [running && { label: "Load preset…", run: () => loadPreset(slot.name) }, save],
    [
      takesSideChain && { label: "Side-chain…", run: () => openSideChain(slot, others) },
      { label: "Split blocks…", run: () => openSplit(slot) },
      running &&
        (slot.dual_mono || (isMono(slot) && track.channels === 2)) &&
        item(slot.dual_mono ? "Run one copy" : "Run one copy a side", "slot.set_dual_mono", {
          dual_mono: !slot.dual_mono,
        }),
    ],
    [
      index > 0 && item("Move earlier", "slot.move", { index: index - 1 }),
      index < track.slots.length - 1 && item("Move later", "slot.move", { index: index + 1 }),
      others.length > 0 && { label: "Move to track…", run: () => openMove(slot.name, others) },
    ],
    [
      { label: "Replace…", run: () => replace(slot.name) },
      item("Reload", "slot.reload"),
      { ...item("Remove", "slot.remove"), danger: true },
    ],
  ];
}

/** @param {Slot} slot */
function isMono({ inputs, outputs }) {
  return [inputs, outputs].every((buses) => buses.find(({ main }) => main)?.channels === 1);
}

/** @param {string} slot */
async function loadPreset(slot) {
  const data = await upload(".vstpreset");
  if (data !== null) await server.ask("slot.set_preset", { slot, data });
}

/** @param {string} slot */
async function savePreset(slot) {
  const file = await server.ask("slot.get_preset", { slot });
  if (file) download(file);
}

/** @param {string} slot */
async function replace(slot) {
  const plugin = await pickPlugin(`Replace ${slot}`);
  if (plugin) await server.ask("slot.replace", { slot, plugin });
}

/**
 * @param {string} slot
 * @param {Track[]} tracks
 */
function openMove(slot, tracks) {
  const target = h("select", {}, ...tracks.map(({ name }) => new Option(name)));
  openForm(`Move ${slot}`, "Move", [field("Track", target, "It joins the chain’s end")], () => {
    const { name, slots } = tracks[target.selectedIndex];
    return server.call("slot.move", { slot, track: name, index: slots.length });
  });
}

/** @param {Slot} slot */
function openSplit({ name, split, whole_blocks, needs_whole_blocks }) {
  const frames = numberInput(split, 0, LONGEST_SPLIT);
  const settings = [null, true, false];
  const labels = [`Automatic (${needs_whole_blocks ? "yes" : "no"})`, "Yes", "No"];
  const whole = h("select", {}, ...labels.map((label) => new Option(label)));
  whole.selectedIndex = settings.indexOf(whole_blocks);
  const fields = [
    h("p", {}, "Many plug-ins follow automation only once a block. Shorter blocks make it finer."),
    field("Frames", frames, "Between cuts in a ramp. 0 is off"),
    field("Whole blocks", whole, "Never cut, for a plug-in that crackles or changes its sound"),
  ];
  openForm(`Split blocks for ${name}`, "Apply", fields, async () => {
    const wanted = settings[whole.selectedIndex];
    await server.call("slot.set_split", { slot: name, split: +frames.value });
    await server.call("slot.set_whole_blocks", { slot: name, whole_blocks: wanted });
  });
}

/**
 * @param {Slot} slot
 * @param {Track[]} tracks
 */
function openSideChain({ name, side_chain: now }, tracks) {
  const device = new Option("Device inputs", "", false, Boolean(now?.inputs.length));
  const source = h("select", {}, new Option("Off", ""), device);
  for (const track of tracks) {
    source.add(new Option(`Track ${track.name}`, track.name, false, track.name === now?.track));
  }
  const inputs = channelInput(now?.inputs ?? [], "1, 2");
  source.onchange = () => inputs.toggleAttribute("disabled", !device.selected);
  inputs.disabled = !device.selected;
  inputs.required = true;
  const fields = [
    field("Source", source, "A track is tapped after its last plug-in"),
    field("Inputs", inputs, `The device has ${rig.state?.audio.inputs}`),
  ];
  openForm(`Side-chain of ${name}`, "Apply", fields, () => {
    const from = device.selected
      ? { inputs: readChannels(inputs) }
      : { track: source.value || null };
    return server.call("slot.set_side_chain", { slot: name, ...from });
  });
}
