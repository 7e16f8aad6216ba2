// The menu and dialogs that add, route and change tracks.

import { field, numberInput, openForm } from "../core/dialog.js";
import { h } from "../core/dom.js";
import { menuButton } from "../core/menu.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { channelInput, channelText, MOST_CHANNELS, readChannels } from "./channels.js";

/** @import {Track} from "../core/types.js" */

/** @param {Track} track */
export function describeRoute({ channels, inputs, outputs }) {
  const width = ["Mono", "Stereo"][channels - 1] ?? `${channels} channels`;
  const from = inputs.length ? `in ${channelText(inputs)}` : "no input";
  const to = outputs?.length ? `out ${channelText(outputs)}` : "not heard";
  return `${width} · ${from} → ${outputs ? to : "main out"}`;
}

/** @param {() => Track | undefined} chosen */
export function trackMenu(chosen) {
  return menuButton("Track actions", () => {
    const track = chosen();
    if (!track || !rig.state) return [];
    const { tracks } = rig.state;
    const index = tracks.indexOf(track);
    /** @param {number} by */
    const move = (by) => () => server.ask("track.move", { track: track.name, index: index + by });
    const remove = () => server.ask("track.remove", { track: track.name });
    return [
      [{ label: "Routing…", run: () => openRouting(track) }],
      [
        index > 0 && { label: "Move earlier", run: move(-1) },
        index < tracks.length - 1 && { label: "Move later", run: move(1) },
      ],
      [{ label: "Remove track", run: remove, danger: true }],
    ];
  });
}

/** @param {Track} track */
export function openRouting(track) {
  const { fields, read } = routeFields(track);
  openForm(`Routing of ${track.name}`, "Apply", fields, () =>
    server.call("track.configure", { track: track.name, ...read() }),
  );
}

/** @param {(name: string) => void} added */
export function openNewTrack(added) {
  const name = h("input", { placeholder: "Automatic", autocomplete: "off" });
  const { fields, read } = routeFields({ channels: 2, inputs: [], outputs: null });
  openForm("Add a track", "Add", [field("Name", name), ...fields], async () => {
    added((await server.call("track.add", { name: name.value.trim() || null, ...read() })).name);
  });
}

/** @param {Pick<Track, "channels" | "inputs" | "outputs">} route */
function routeFields(route) {
  const audio = rig.state?.audio;
  const width = numberInput(route.channels, 1, MOST_CHANNELS);
  const inputs = channelInput(route.inputs, "None");
  const outputs = channelInput(route.outputs ?? [], "Main out");
  const heard = h("input", { type: "checkbox", checked: route.outputs?.length !== 0 });
  heard.onchange = () => outputs.toggleAttribute("disabled", !heard.checked);
  outputs.disabled = !heard.checked;
  const fields = [
    field("Channels", width, "1 is mono, 2 is stereo"),
    field("Inputs", inputs, `Such as 1, 2. The device has ${audio?.inputs}`),
    field("Outputs", outputs, `Such as 1, 2. The device has ${audio?.outputs}`),
    field("Heard", heard, "An unheard track can still feed side-chains"),
  ];
  const read = () => {
    const sent = heard.checked ? readChannels(outputs) : [];
    const toMain = heard.checked && !sent.length;
    return { channels: +width.value, inputs: readChannels(inputs), outputs: toMain ? null : sent };
  };
  return { fields, read };
}
