// Folds the categories of VST3 and LV2 into one short list.

/** Each category with the formats' words for it. A plug-in goes to the first that fits. */
const WORDS = {
  Instruments: "instrument synth sampler drum piano",
  MIDI: "midi",
  "Amps and distortion": "distortion waveshaper simulator guitar bass",
  Dynamics: "dynamics compressor expander gate limiter envelope mastering",
  "EQ and filters": "eq paraeq multieq filter lowpass highpass bandpass allpass comb",
  Reverb: "reverb",
  Delay: "delay",
  Modulation: "modulation modulator chorus flanger phaser",
  "Pitch and spectrum": "pitch pitchshift spectral",
  Meters: "analyzer analyser",
  Generators: "generator oscillator constant",
  Utilities: "tools utility amplifier converter function mixer spatial surround restoration",
};
const OTHER = "Other";

export const CATEGORIES = [...Object.keys(WORDS), OTHER];

/** @param {string[]} declared A plug-in's own categories. */
export function categoryOf(declared) {
  const own = declared.map((word) => word.toLowerCase().replaceAll(" ", ""));
  const fitting = Object.entries(WORDS).find(([, words]) =>
    words.split(" ").some((word) => own.includes(word)),
  );
  return fitting?.[0] ?? OTHER;
}
