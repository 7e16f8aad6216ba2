// Shows and reads lists of channel numbers.

import { h } from "../core/dom.js";

// The console counts channels from 1, as the sockets of an interface do. The server counts from 0.

export const MOST_CHANNELS = 64;

/** @param {number[]} channels */
export function channelText(channels) {
  return channels.map((channel) => channel + 1).join(", ");
}

/**
 * @param {number[]} channels
 * @param {string} placeholder
 */
export function channelInput(channels, placeholder) {
  return h("input", { value: channelText(channels), placeholder, autocomplete: "off" });
}

/** @param {HTMLInputElement} input */
export function readChannels({ value }) {
  const words = value.split(/[\s,]+/).filter(Boolean);
  const wrong = words.find((word) => !/^\d+$/.test(word) || +word < 1 || +word > MOST_CHANNELS);
  if (wrong) throw new Error(`“${wrong}” is no channel. Give numbers from 1 to ${MOST_CHANNELS}.`);
  return words.map((word) => +word - 1);
}
