import { element } from "./element.js";
import { Rpc } from "./rpc.js";
import { Slider } from "./slider.js";

/**
 * @typedef {{name: string, plugin: string, message: string | null,
 *   parameters: import("./slider.js").Parameter[]}} Slot
 * @typedef {{name: string, slots: Slot[]}} Track
 */

/** @type {Map<string, Slider>} */
const sliders = new Map();
const rpc = new Rpc({
  open: () => {
    say("");
    refresh();
  },
  close: () => {
    byId("rig").inert = true;
    say("No connection to the server. Trying again…");
  },
  notice: ({ message }) => say(message),
  "rig.changed": refresh,
  "transport.changed": showTransport,
  "params.changed": ({ changes }) => {
    for (const change of changes) sliders.get(`${change.slot}/${change.param}`)?.show(change);
  },
});
byId("play").onclick = () => rpc.call("transport.play").catch(complain);
byId("stop").onclick = () => rpc.call("transport.stop").catch(complain);

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} message */
function say(message) {
  byId("status").textContent = message;
}

/** @param {Error} error */
function complain(error) {
  say(error.message);
}

/** @param {{state: string}} transport */
function showTransport({ state }) {
  byId("transport").textContent = state;
}

function refresh() {
  rpc.call("rig.get").then(({ tracks, transport }) => {
    sliders.clear();
    byId("rig").replaceChildren(...tracks.map(drawTrack));
    byId("rig").inert = false;
    showTransport(transport);
  }, complain);
}

/** @param {Track} track */
function drawTrack({ name, slots }) {
  return element("section", element("h2", name), ...slots.map(drawSlot));
}

/** @param {Slot} slot */
function drawSlot({ name, plugin, message, parameters }) {
  const section = element("section", element("h3", `${name} (${plugin})`));
  if (message) section.append(element("p", message));
  for (const parameter of parameters) {
    if (parameter.flags.includes("is_hidden")) continue;
    const slider = new Slider(parameter, (method, params) =>
      rpc.call(method, { slot: name, param: parameter.id, ...params }).catch(complain),
    );
    sliders.set(`${name}/${parameter.id}`, slider);
    section.append(slider.row);
  }
  return section;
}
