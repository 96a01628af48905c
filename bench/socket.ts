import { once } from 'node:events';
import WebSocket from 'ws';

/** The least that a client of either protocol must do, so that the benchmark measures the server. */
export class Rpc {
  #lastId = 0;
  #pending = new Map();
  #listeners = new Map();
  #write;

  constructor(write) {
    this.#write = write;
  }

  send(method, params = {}, sessionId?): Promise<any> {
    const id = ++this.#lastId;
    this.#write(JSON.stringify({ id, method, params, sessionId }));
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
  }

  receive(text) {
    const message = JSON.parse(text);
    if (message.id === undefined) return this.#listeners.get(message.method)?.(message.params);
    const { resolve, reject } = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if (message.error) reject(new Error(text));
    else resolve(message.result);
  }

  /** Gives up on the calls in flight. */
  abandon() {
    for (const { reject } of this.#pending.values()) reject(new Error('Abandoned'));
  }

  /** Replaces the event's listener. */
  on(method, listener) {
    this.#listeners.set(method, listener);
  }

  /** Resolves when the event has come `count` more times. */
  count(method, count) {
    return new Promise<void>((resolve) => this.on(method, () => --count === 0 && resolve()));
  }
}

export async function connect(url) {
  const socket = new WebSocket(url, { maxPayload: 0, perMessageDeflate: false });
  const rpc = new Rpc((text) => socket.send(text));
  socket.on('message', (data: Buffer) => rpc.receive(data.toString()));
  await once(socket, 'open');
  return { rpc, socket };
}
