// The page's connection to the server.

import { Clock } from "./clock.js";
import { Emitter } from "./emitter.js";
import { remembered } from "./memory.js";

const RETRY_MS = 700;
const PULSE_MS = 1000;
const SILENT_PULSES = 4;
const FETCH_MS = 4000;

const pairing = remembered("pairing", { token: "" });

/** Out of the address bar, so that neither a bookmark nor a glance gives it away. */
function takeToken() {
  const url = new URL(location.href);
  const token = url.searchParams.get("token");
  if (!token) return;
  pairing.update({ token });
  url.searchParams.delete("token");
  history.replaceState(null, "", url);
}

/** @param {string} path */
function withToken(path) {
  const url = new URL(path, location.href);
  if (pairing.value.token) url.searchParams.set("token", pairing.value.token);
  return url;
}

/**
 * Rejects with the server's words.
 * @param {string} path
 */
export async function fetchAnswer(path) {
  const signal = AbortSignal.timeout(FETCH_MS);
  const response = await fetch(withToken(path), { cache: "no-store", signal });
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

/**
 * Empty if the server does not say.
 * @param {string} path
 */
export function fetchText(path) {
  return fetchAnswer(path).catch(() => "");
}

/** What the token is good for: "full", "view" or "none". */
const fetchRole = () => fetchText("access");

/**
 * The address of one of the server's WebSockets.
 * @param {string} path
 */
export function socketUrl(path) {
  const url = withToken(path);
  url.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  return url;
}

/**
 * JSON-RPC that reconnects by itself, and never keeps a call for a later connection.
 * It emits each notification by its method, and also `open`, `close` and `refused`.
 */
class Server extends Emitter {
  clock = new Clock();
  connected = false;
  viewOnly = false;
  /** @type {"missing" | "wrong" | null} What is the matter with the token. */
  refusal = null;
  /** What other remotes know this page by. */
  name = "";
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Map<number, {resolve: (result: any) => void, reject: (error: Error) => void}>} */
  #pending = new Map();
  #lastId = 0;
  #silence = 0;

  /** Whether the server would take a change from this page. */
  get mayEdit() {
    return this.connected && !this.viewOnly;
  }

  start() {
    takeToken();
    this.#connect();
    setInterval(() => this.#pulse(), PULSE_MS);
  }

  /**
   * Rejects with the server's words.
   * @param {string} method
   * @param {object} params
   * @returns {Promise<any>}
   */
  call(method, params = {}) {
    return new Promise((resolve, reject) => {
      if (this.#socket?.readyState !== WebSocket.OPEN) throw new Error("Not connected.");
      const id = ++this.#lastId;
      this.#pending.set(id, { resolve, reject });
      this.#socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    });
  }

  /**
   * As `call`, but a failure becomes a `notice`, and the result is then undefined.
   * @param {string} method
   * @param {object} params
   */
  ask(method, params = {}) {
    return this.call(method, params).catch((error) => this.complain(error));
  }

  /**
   * Shows a failure as a `notice`, unless it only follows from a lost connection.
   * @param {Error} error
   */
  complain({ message }) {
    if (this.connected) this.emit("notice", { level: "error", message });
  }

  /** The streams go on while a long call, such as an import, holds up all answers. */
  heard() {
    this.#silence = 0;
  }

  #connect() {
    const socket = new WebSocket(socketUrl("rpc"));
    this.#socket = socket;
    this.#silence = 0;
    socket.onopen = () => {
      socket.onclose = () => this.#drop(socket);
      this.#greet().catch(() => this.#drop(socket));
    };
    socket.onclose = async () => {
      if ((await fetchRole()) !== "none") return this.#drop(socket);
      if (socket !== this.#socket) return;
      // Trying again cannot help: a new token comes with a new page.
      this.#socket = null;
      this.refusal = pairing.value.token ? "wrong" : "missing";
      this.emit("refused");
    };
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
  }

  async #greet() {
    const name = matchMedia("(pointer: coarse)").matches ? "tablet" : "browser";
    this.name = (await this.call("remote.identify", { name, undo_edits: true })).name;
    this.refusal = null;
    this.viewOnly = Boolean(pairing.value.token) && (await fetchRole()) === "view";
    this.clock.reset();
    for (let round = 0; round < 4; round++) await this.#measureClock();
    this.connected = true;
    this.emit("open");
  }

  async #measureClock() {
    const sent = performance.now();
    this.clock.measure(sent, (await this.call("clock.get")).time);
  }

  /** A browser can take minutes to notice that Wi-Fi has gone, so silence counts as a loss. */
  #pulse() {
    if (!this.#socket) return;
    const uploading = this.#socket.bufferedAmount > 1 << 16;
    if (!uploading && ++this.#silence > SILENT_PULSES) this.#drop(this.#socket);
    else if (this.connected) this.#measureClock().catch(() => {});
  }

  /** @param {{id?: number, method?: string, params?: object, result?: any, error?: Error}} message */
  #receive({ id, method, params, result, error }) {
    this.#silence = 0;
    if (method) return this.emit(method, params);
    const pending = this.#pending.get(id ?? 0);
    this.#pending.delete(id ?? 0);
    if (error) pending?.reject(new Error(error.message));
    else pending?.resolve(result);
  }

  /** @param {WebSocket} socket */
  #drop(socket) {
    if (socket !== this.#socket) return;
    socket.onmessage = socket.onopen = null;
    socket.close();
    this.#socket = null;
    this.connected = false;
    for (const { reject } of this.#pending.values()) reject(new Error("The connection was lost."));
    this.#pending.clear();
    this.emit("close");
    setTimeout(() => this.#connect(), RETRY_MS);
  }
}

export const server = new Server();
