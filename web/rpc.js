const RETRY_MS = 1000;

/** JSON-RPC over a WebSocket that reconnects by itself. */
export class Rpc {
  /** @type {Map<number, {resolve: (result: any) => void, reject: (error: Error) => void}>} */
  #pending = new Map();
  #lastId = 0;
  #handlers;
  #socket;

  /** @param {Record<string, (params: any) => void>} handlers By notification, `open` or `close`. */
  constructor(handlers) {
    this.#handlers = handlers;
    this.#socket = this.#connect();
  }

  /**
   * @param {string} method
   * @param {object} params
   * @returns {Promise<any>}
   */
  call(method, params = {}) {
    return new Promise((resolve, reject) => {
      if (this.#socket.readyState !== WebSocket.OPEN) throw new Error("Not connected.");
      const id = ++this.#lastId;
      this.#pending.set(id, { resolve, reject });
      this.#socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    });
  }

  #connect() {
    const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/rpc`);
    socket.onopen = this.#handlers.open;
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = (event) => {
      for (const { reject } of this.#pending.values()) reject(new Error("Not connected."));
      this.#pending.clear();
      this.#handlers.close(event);
      setTimeout(() => {
        this.#socket = this.#connect();
      }, RETRY_MS);
    };
    return socket;
  }

  /** @param {any} message */
  #receive({ id, method, params, result, error }) {
    const call = this.#pending.get(id);
    this.#pending.delete(id);
    if (method) this.#handlers[method]?.(params);
    else if (error) call?.reject(new Error(error.message));
    else call?.resolve(result);
  }
}
