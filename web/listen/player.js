// Plays the server's audio through Web Audio.

import { Pacer } from "./pacer.js";
import { Resampler } from "./resampler.js";

const HEADER_BYTES = 12;
const FADE = 0.004;

/** @param {ArrayBuffer} packet As plugwire.remote.listen sends it. */
function decode(packet) {
  const [rate, width, serial] = new Uint32Array(packet, 0, 3);
  const samples = new Int16Array(packet, HEADER_BYTES);
  const channels = Array.from({ length: width }, (_, channel) =>
    new Float32Array(samples.length / width).map((_, i) => samples[i * width + channel] / 32767),
  );
  return { rate, serial, channels };
}

/**
 * Plays packets as buffers laid end to end, to the sample. That needs no AudioWorklet, and what is
 * queued plays on while the page is busy. A fade always waits at the end of the queue, and each
 * packet that comes in time moves it on, so that running dry does not click.
 */
export class Player {
  #context;
  #pacer = new Pacer();
  #format = "";
  #nextSerial = 0;
  /** @type {Resampler[]} */
  #resamplers = [];
  /** @type {GainNode | null} Ends the unbroken run of buffers that the next one may join. */
  #fadeOut = null;
  /** The frame at which the queue ends. */
  #end = 0;

  /** @param {BaseAudioContext & {baseLatency?: number}} context */
  constructor(context) {
    this.#context = context;
  }

  /** How long until the last sample received is played, in seconds. */
  get queued() {
    return this.#end / this.#context.sampleRate - this.#context.currentTime;
  }

  /** @param {ArrayBuffer} packet */
  play(packet) {
    const { rate, serial, channels } = decode(packet);
    const { sampleRate, currentTime, baseLatency = 0 } = this.#context;
    const format = `${rate}/${channels.length}`;
    if (format !== this.#format || serial !== this.#nextSerial) this.#fadeOut = null;
    if (format !== this.#format) {
      this.#resamplers = channels.map(() => new Resampler(rate / sampleRate));
    }
    this.#format = format;
    this.#nextSerial = serial + 1;

    const converted = channels.map((samples, index) =>
      this.#resamplers[index].convert(samples, this.#pacer.speed),
    );
    if (!converted[0].length) return;
    // The browser may render a whole buffer of its own at any moment.
    const reserve = FADE + baseLatency;
    if (this.queued < reserve) {
      if (this.#fadeOut) this.#pacer.ranDry();
      this.#fadeOut = null;
      this.#end = Math.ceil(
        (this.#context.currentTime + reserve + this.#pacer.cushion) * sampleRate,
      );
    }
    if (this.#pacer.admits(this.queued - reserve, currentTime, channels[0].length / rate)) {
      this.#append(converted);
    } else this.#fadeOut = null;
  }

  /** @param {Float32Array<ArrayBuffer>[]} channels */
  #append(channels) {
    const { sampleRate } = this.#context;
    const buffer = this.#context.createBuffer(channels.length, channels[0].length, sampleRate);
    for (const [index, samples] of channels.entries()) buffer.copyToChannel(samples, index);
    this.#fadeOut ??= this.#startRun();
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(this.#fadeOut);
    source.onended = () => source.disconnect();
    source.start(this.#end / sampleRate);
    this.#end += buffer.length;
    const end = this.#end / sampleRate;
    this.#fadeOut.gain
      .cancelScheduledValues(0)
      .setValueAtTime(1, end - FADE)
      .linearRampToValueAtTime(0, end);
  }

  #startRun() {
    const start = this.#end / this.#context.sampleRate;
    const [fadeIn, fadeOut] = [new GainNode(this.#context), new GainNode(this.#context)];
    fadeIn.gain.setValueAtTime(0, start).linearRampToValueAtTime(1, start + FADE);
    fadeOut.connect(fadeIn).connect(this.#context.destination);
    return fadeOut;
  }
}
