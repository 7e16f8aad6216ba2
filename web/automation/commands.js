// The transport's commands, for buttons and shortcuts alike.

import { clamp } from "../core/clamp.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { beatAt, beatsInBar, MAX_SECONDS, timeOfBeat } from "./time.js";

/** @import {Range} from "../core/types.js" */
/** @typedef {"loop" | "punch"} RangeName */

const NEW_RANGE_BARS = 4;

/** @type {number | null} Stop returns here, so that the next play replays the take. */
let takeStart = null;
/** @type {number | null} Where the playhead has been sent, until the server has answered. */
let destination = null;
let locating = 0;

rig.on("transport", () => {
  if (!rig.state) return;
  const { state, position } = rig.state.transport;
  if (state === "recording") takeStart ??= position;
  else if (state === "stopped") takeStart = null;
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

/** Where the playhead is, or is about to be. */
export function playhead() {
  return destination ?? rig.position();
}

/**
 * @param {number} seconds
 * @param {number} delay Until then, `callOffLocate` may stop it.
 */
export function locateSoon(seconds, delay) {
  callOffLocate();
  if (!server.mayEdit) return;
  destination = clamp(seconds, 0, MAX_SECONDS);
  locating = setTimeout(() => locate(seconds), delay);
}

export function callOffLocate() {
  if (locating) destination = null;
  clearTimeout(locating);
  locating = 0;
}

/** @param {number} seconds */
export async function locate(seconds) {
  callOffLocate();
  if (!server.mayEdit) return;
  const position = clamp(seconds, 0, MAX_SECONDS);
  const recording = rig.state?.transport.state === "recording";
  takeStart = recording ? Math.min(takeStart ?? position, position) : null;
  destination = position;
  const done = (await server.ask("transport.locate", { position })) !== undefined;
  if (destination !== position) return;
  destination = null;
  // The notification may come a little after the answer.
  if (done && rig.state?.transport.state === "stopped") rig.state.transport.position = position;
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
export function usualRange(name) {
  const bar = Math.floor(beatAt(rig.position() + 1e-4) / beatsInBar());
  const [start, end] = [bar, bar + NEW_RANGE_BARS].map((each) => timeOfBeat(each * beatsInBar()));
  return rig.state?.transport[`${name}_range`] ?? { start, end };
}

/** @param {RangeName} name */
export function toggleRange(name) {
  setRange(name, rig.state?.transport[name] ? null : usualRange(name));
}
