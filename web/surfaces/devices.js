// The Surfaces tab's section for connecting devices.

import { arrange, h, icon, setText } from "../core/dom.js";
import { download } from "../core/files.js";
import { server } from "../core/server.js";
import { badge, copyable, section } from "./parts.js";

/**
 * @typedef {{name: string, host: string, port: number, transport: string,
 *   feedback_port: number | null, idle_seconds: number}} Surface
 * @typedef {{name: string, slot: string | null, connected: boolean}} MidiPort
 * @typedef {{host: string, status: "paired" | "approved" | "refused"}} Machine
 * @typedef {{osc_port: number, surfaces: Surface[], devices: Machine[],
 *   midi_ports: MidiPort[]}} Listing
 * @typedef {{kind: string, name: string, detail: string, state: "active" | "idle" | "absent",
 *   action?: {label: string, run: () => unknown}}} Device An action is a button on its row.
 */

const ACTIVE_SECONDS = 2;
const DOWNLOAD = "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14";
const LAYOUTS = { touchosc: "TouchOSC", "open-stage-control": "Open Stage Control" };

/**
 * @param {Listing} listing
 * @returns {Device[]}
 */
function devicesOf({ surfaces, devices, midi_ports }) {
  return [...devices.map(lanDevice), ...surfaces.map(surfaceDevice), ...midi_ports.map(midiDevice)];
}

/**
 * @param {Machine} machine
 * @returns {Device}
 */
function lanDevice({ host, status }) {
  const refused = status === "refused";
  const run = () => server.ask("surfaces.allow", { host, allowed: refused });
  const action = server.viewOnly ? undefined : { label: refused ? "Allow" : "Revoke", run };
  return { kind: "lan", name: host, detail: status, state: refused ? "absent" : "idle", action };
}

/**
 * @param {Surface} surface
 * @returns {Device}
 */
function surfaceDevice({ name, host, transport, feedback_port, idle_seconds }) {
  const feedback = feedback_port === null ? "no feedback" : `feedback to ${feedback_port}`;
  const detail = `${host}, ${transport.toUpperCase()}, ${feedback}`;
  return { kind: "osc", name, detail, state: idle_seconds < ACTIVE_SECONDS ? "active" : "idle" };
}

/**
 * @param {MidiPort} port
 * @returns {Device}
 */
function midiDevice({ name, slot, connected }) {
  const detail = connected ? `plays ${slot ?? "the first instrument"}` : "not connected";
  return { kind: "midi", name, detail, state: connected ? "idle" : "absent" };
}

/** @param {Device} device */
function row({ kind, name, detail, state, action }) {
  return h(
    "li",
    { "data-state": state },
    badge(kind),
    h("span", { class: "sf-device" }, name, h("small", {}, detail)),
    action && h("button", { onclick: action.run }, action.label),
  );
}

/** @param {[string, string]} layout */
function layoutButton([format, app]) {
  const onclick = async () => {
    const file = await server.ask("layout.export", { format });
    if (file) download(file);
  };
  const title = `Download a layout for ${app}`;
  return h("button", { onclick, title, "aria-label": title }, icon(DOWNLOAD), app);
}

/** The Connect section: where to send, the layouts to send with, and who is sending. */
export class Devices {
  #target = h("code");
  #list = h("ul", { class: "sf-devices", "aria-label": "Connected surfaces" });
  #hint = h("p", { class: "sf-hint" });
  /** @type {Map<string, HTMLElement>} */
  #rows = new Map();
  element = section(
    "Connect",
    [copyable("Copy the host and port", this.#target)],
    h("div", { class: "sf-layouts" }, ...Object.entries(LAYOUTS).map(layoutButton)),
    this.#list,
    this.#hint,
  );

  async refresh() {
    /** @type {Listing | null} */
    const listing = await server.call("surfaces.list").catch(() => null);
    if (!listing) return;
    setText(this.#target, `${location.hostname}:${listing.osc_port}`);
    const rows = new Map();
    for (const device of devicesOf(listing)) {
      const key = JSON.stringify(device);
      rows.set(key, this.#rows.get(key) ?? row(device));
    }
    this.#rows = rows;
    arrange(this.#list, [...rows.values()]);
    const hints = [
      !listing.surfaces.length && `Send OSC to ${location.hostname}, port ${listing.osc_port}.`,
      !listing.midi_ports.length && "For MIDI, start the server with --midi\u00a0all.",
    ];
    setText(this.#hint, hints.filter(Boolean).join(" "));
  }
}
