// The transport's commands, for buttons and shortcuts alike.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { barSeconds, MAX_SECONDS } from "./time.js";

/** @import {Range} from "../core/types.js" */
/** @typedef {"loop" | "punch"} RangeName */

const NEW_RANGE_BARS = 4;

/** @type {number | null} Stop returns here, so that the next play replays the take. */
let takeStart = null;
/** @type {Record<RangeName, Range | null>} The server forgets a range that is switched off. */
export const lastRanges = { loop: null, punch: null };

rig.on("transport", () => {
  if (!rig.state) return;
  const { state, position, loop, punch } = rig.state.transport;
  if (state === "recording") takeStart ??= position;
  else if (state === "stopped") takeStart = null;
  lastRanges.loop = loop ?? lastRanges.loop;
  lastRanges.punch = punch ?? lastRanges.punch;
});

/** @param {"play" | "record"} how */
function start(how) {
  server.ask(`transport.${how}`);
  server.emit("played");
}

export function togglePlay() {
  if (rig.state?.transport.state === "stopped") return start("play");
  server.ask("transport.stop");
  if (takeStart !== null) locate(takeStart);
}

export function toggleRecord() {
  start(rig.state?.transport.state === "recording" ? "play" : "record");
}

/** @param {number} seconds */
export function locate(seconds) {
  if (!server.mayEdit) return;
  const position = clamp(seconds, 0, MAX_SECONDS);
  const recording = rig.state?.transport.state === "recording";
  takeStart = recording ? Math.min(takeStart ?? position, position) : null;
  server.ask("transport.locate", { position });
}

/**
 * @param {RangeName} name
 * @param {Range | null} range
 */
export function setRange(name, range) {
  return server.ask(`transport.set_${name}`, range ?? {});
}

/**
 * The range as it is or last was. The first one starts at the playhead's bar.
 * @param {RangeName} name
 */
function usualRange(name) {
  const bar = rig.state ? barSeconds(rig.state.transport) : 1;
  const start = Math.floor(rig.position() / bar) * bar;
  return lastRanges[name] ?? { start, end: start + NEW_RANGE_BARS * bar };
}

/** @param {RangeName} name */
export function toggleRange(name) {
  setRange(name, rig.state?.transport[name] ? null : usualRange(name));
}
