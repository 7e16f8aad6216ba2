/**
 * The shapes of plugwire_schemas.
 * @typedef {"off" | "read" | "touch" | "latch" | "write"} Mode
 * @typedef {{kind: "osc" | "midi", source: string, channel: number | null,
 *   soft: boolean}} Binding
 * @typedef {{id: number, key: string, title: string, units: string, step_count: number,
 *   default: number, flags: string[], value: number, text: string, plain: number,
 *   minimum: number, maximum: number, labels: string[], unit: number, mode: Mode,
 *   has_lane: boolean, holder: string | null, bindings: Binding[], origin?: string}} Parameter
 * @typedef {{id: number, parent: number, name: string, programs: string[]}} Unit
 * @typedef {{name: string, channels: number, main: boolean}} Bus
 * @typedef {{key: string, title: string, file: string | null, missing: boolean,
 *   external: string | null, endings: string[]}} SlotFile
 * @typedef {{name: string, plugin: string, class_id: string,
 *   status: "running" | "missing" | "crashed", message: string | null, latency: number,
 *   bypassed: boolean, split: number, whole_blocks: boolean | null, needs_whole_blocks: boolean,
 *   dual_mono: boolean, side_chain: {track: string | null, inputs: number[]} | null,
 *   inputs: Bus[], outputs: Bus[], takes_notes: boolean, programs: string[],
 *   program: number | null, units: Unit[], parameters: Parameter[], orphans: string[],
 *   files: SlotFile[], has_notes: boolean, notes_mode: Mode}} Slot
 * @typedef {{start: number, duration: number, pitch: number, velocity: number,
 *   channel: number}} Note
 * @typedef {{time: number, tempo: number}} TempoPoint
 * @typedef {{name: string, channels: number, inputs: number[], outputs: number[] | null,
 *   slots: Slot[]}} Track
 * @typedef {{start: number, end: number}} Range
 * @typedef {{state: "stopped" | "playing" | "recording", position: number, time: number,
 *   loop: Range | null, punch: Range | null, loop_range: Range | null,
 *   punch_range: Range | null, tempo: number, tempo_map: TempoPoint[], numerator: number,
 *   denominator: number}} Transport
 * @typedef {{device: string, rate: number, block: number, inputs: number, outputs: number,
 *   device_latency: number, latency: number, glide: number, thinning: number, live_input: boolean,
 *   keep_input: boolean}} Audio
 * @typedef {{undo: string | null, redo: string | null}} History
 * @typedef {{level: "info" | "warning" | "error", message: string, slot: string | null}} Problem
 * @typedef {{tracks: Track[], transport: Transport, audio: Audio, history: History,
 *   problems: Problem[], kept_input: Range | null}} State
 * @typedef {{slot: string, param: number}} Address
 */

export {};
