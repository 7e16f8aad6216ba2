// Opens the WebSockets that carry the console's audio and meters.

import { server, socketUrl } from "../core/server.js";

const RETRY_MS = 500;

/**
 * Keeps one of the server's one-way sockets open whenever the page is connected.
 * @param {string} path
 * @param {(data: any) => void} receive
 * @returns {() => void} Closes it for good.
 */
export function openStream(path, receive) {
  /** @type {WebSocket | null} */
  let socket = null;
  let retry = 0;

  function close() {
    clearTimeout(retry);
    if (socket) socket.onmessage = socket.onclose = null;
    socket?.close();
    socket = null;
  }

  function open() {
    close();
    if (!server.connected) return;
    socket = new WebSocket(socketUrl(path));
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => {
      server.heard();
      receive(data);
    };
    socket.onclose = () => {
      retry = setTimeout(open, RETRY_MS);
    };
  }

  const stops = [server.on("open", open), server.on("close", close), close];
  open();
  return () => {
    for (const stop of stops) stop();
  };
}
