// The dialog for the engine's settings.

import { field, numberInput, numberSelect, openForm } from "../core/dialog.js";
import { h } from "../core/dom.js";
import { rig } from "../core/rig.js";
import { server } from "../core/server.js";

const RATES = [44100, 48000, 88200, 96000, 192000];
const BLOCKS = [32, 64, 128, 256, 512, 1024, 2048];

export function openSettings() {
  if (!rig.state) return;
  const { audio } = rig.state;
  const rate = numberSelect(audio.rate, RATES, (hertz) => `${hertz / 1000} kHz`);
  const block = numberSelect(audio.block, BLOCKS, (frames) => `${frames} frames`);
  const glide = numberInput(+(audio.glide * 1000).toPrecision(6), 0, 1000, "any");
  const thinning = numberInput(+(audio.thinning * 100).toPrecision(6), 0, 10, "any");
  const read = () => ({
    rate: +rate.value,
    block: +block.value,
    glide: +glide.value / 1000,
    thinning: +thinning.value / 100,
  });
  const before = Object.values(read());
  const milliseconds = (audio.device_latency * 1000).toFixed(1);
  const deviceLatency = audio.device_latency ? `, and the device ${milliseconds} ms` : "";
  const device = `Device ${audio.device}: ${audio.inputs} in, ${audio.outputs} out.`;
  const fields = [
    h("p", {}, `${device} The plug-ins add ${audio.latency} samples of latency${deviceLatency}.`),
    field("Sample rate", rate, "Audio stops briefly when this changes"),
    field("Block size", block, "Smaller is quicker, larger is safer"),
    field("Glide (ms)", glide, "How long a live edit takes to arrive"),
    field("Thinning (%)", thinning, "The largest error left in a take"),
  ];
  openForm("Engine settings", "Apply", fields, () => {
    const changed = Object.entries(read()).filter(([, value], index) => value !== before[index]);
    return server.call("engine.configure", Object.fromEntries(changed));
  });
}
