// The edits of the selected range, for buttons, keys and drags alike.

import { rig } from "../core/rig.js";
import { server } from "../core/server.js";
import { locate, playhead } from "./commands.js";
import { selection } from "./selection.js";
import { MAX_SECONDS, tidied } from "./time.js";
import { view } from "./view.js";

/** @import {Range} from "../core/types.js" */
/** @import {Change} from "./selection.js" */

/**
 * What was copied last. The server keeps its contents under the name.
 * @type {{name: Promise<string | undefined>, length: number, keys: string[] | null} | null}
 */
let clip = null;

export function canPaste() {
  return clip !== null;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Sends a change, and selects the range in its new place. Rejects with the server's words.
 * @param {Change} change
 */
export async function send({ range, to, by, keep }) {
  const rows = selection.covered;
  const params = { ...selection.params, ...range };
  const stretch = (to.end - to.start) / (range.end - range.start);
  const factor = Math.abs(stretch - 1) < 1e-7 ? 1 : stretch;
  selection.set(to);
  try {
    if (by) await server.call("range.shift", { ...params, by });
    else await server.call("range.move", { ...params, to: to.start, factor, keep });
  } catch (error) {
    if (selection.range === to) selection.set(range);
    throw error;
  } finally {
    for (const row of rows) row.endPreview();
  }
}

/** @param {Change} change */
export function carryOut(change) {
  send(change).catch((error) => server.complain(error));
}

/** Deletes the range, or else the chosen point or note. */
export function remove() {
  if (selection.range) server.ask("range.clear", selection.params);
  else selection.active?.removeChosen();
}

/** Returns whether there was something to copy. */
export async function copy() {
  const { range, over, params } = selection;
  if (!range) return false;
  const [earlier, name] = [clip, server.ask("range.copy", params).then((copied) => copied?.name)];
  clip = { name, length: range.end - range.start, keys: over?.map((row) => row.key) ?? null };
  selection.emit("change");
  if (await name) return true;
  clip = earlier;
  selection.emit("change");
  return false;
}

export async function cut() {
  const { params } = selection;
  if (await copy()) server.ask("range.clear", params);
}

/** At the playhead, which then goes on to the end. One lane's copy goes into the active lane. */
export async function paste() {
  if (!clip) return;
  const { name, length, keys } = clip;
  const { active } = selection;
  const stopped = rig.state?.transport.state === "stopped";
  const to = playhead();
  const isNotes = keys?.[0].endsWith("/notes");
  const into = keys?.length === 1 && active?.key.endsWith("/notes") === isNotes ? active : null;
  const range = { start: to, end: Math.min(tidied(to + length), MAX_SECONDS) };
  if (stopped) locate(range.end);
  const done = await server.ask("range.paste", { name: await name, to, into: into?.name });
  if (done === undefined) return void (stopped && locate(to));
  const rows = keys && selection.rows.filter((row) => keys.includes(row.key));
  selection.set(rows?.length === 0 && !into ? null : range, into ? [into] : rows);
}

/** Repeats the range after its end. */
export function duplicate() {
  const { range } = selection;
  if (!range) return;
  const to = { start: range.end, end: tidied(2 * range.end - range.start) };
  carryOut({ range, to, by: 0, keep: true });
  view.automatic = false;
  view.reveal(to.end);
}

/** Everything, up to the grid line after its end. */
export function selectAll() {
  const { end } = selection;
  const line = view.lineFrom(end);
  if (selection.rows.length) selection.set({ start: 0, end: line || view.step(0, 1) }, null);
}

export function toggleAllLanes() {
  const { range, over, active, rows } = selection;
  selection.set(range, over ? null : [active ?? rows[0]]);
}

/** @param {Range} range */
export function zoomTo({ start, end }) {
  view.following = view.automatic = false;
  view.show(start, end - start);
}
