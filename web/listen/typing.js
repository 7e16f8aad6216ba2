// Plays notes from the computer's keyboard.

import { takesKeys } from "../core/dom.js";

/** By place, not by letter, so that the shape is a piano's on any keyboard. */
const CODES = [..."AWSEDFTGYHUJKOLP"].map((letter) => `Key${letter}`).concat("Semicolon");
const OCTAVE_STEPS = new Map([
  ["KeyZ", -1],
  ["KeyX", 1],
]);

/** What a key press that has no height plays with. */
export const PLAIN_VELOCITY = 0.8;

/** The letter of each semitone from C, as a US keyboard has them. */
export const LETTERS = CODES.map((code) => (code === "Semicolon" ? ";" : code.slice(3)));

/**
 * Lets the computer's keys play, anywhere on the page.
 * @param {import("./instrument.js").Instrument} instrument
 * @param {() => number} lowestPitch
 * @param {(step: number) => void} shiftOctave
 */
export function playByTyping(instrument, lowestPitch, shiftOctave) {
  addEventListener("keydown", (event) => {
    // macOS sends no keyup for a key that is let go under Command.
    if (event.key === "Meta") for (const code of CODES) instrument.release(code);
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    const target = /** @type {Element} */ (event.target);
    if (takesKeys(target) && !target.closest("pw-keyboard")) return;
    // Some keyboards put the transport's R among these keys.
    if (!instrument.slot || event.key.toLowerCase() === "r") return;
    const [semitone, step] = [CODES.indexOf(event.code), OCTAVE_STEPS.get(event.code)];
    if (semitone < 0 && !step) return;
    event.preventDefault();
    if (event.repeat) return;
    if (step) shiftOctave(step);
    else instrument.press(event.code, lowestPitch() + semitone, PLAIN_VELOCITY);
  });
  addEventListener("keyup", (event) => instrument.release(event.code), true);
}
