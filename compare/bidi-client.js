import { once } from 'node:events';
import WebSocket from 'ws';
import { PATIENCE_MS } from './server.js';

/** An event that takes longer counts as missing. */
const EVENT_PATIENCE_MS = 5000;

/** A session's BiDi socket. */
export class Client {
  /** `{ method, params }` of the events that nobody has taken yet. */
  events = [];
  #socket;
  #lastId = 0;
  #waiters = new Set();

  static async connect(url) {
    const client = new Client();
    client.#socket = new WebSocket(url).on('message', (data) => {
      const message = JSON.parse(data);
      if (message.type === 'event') client.events.push(message);
      for (const waiter of client.#waiters) waiter(message);
    });
    await once(client.#socket, 'open');
    return client;
  }

  /** Resolves with `{ result }`, or with `{ error, message }`. */
  async send(method, params = {}) {
    const id = ++this.#lastId;
    this.#socket.send(JSON.stringify({ id, method, params }));
    return (await this.#next((message) => message.id === id, PATIENCE_MS)) ?? { error: 'no answer' };
  }

  /** The parameters of the first matching event, past or future. */
  async find(matches) {
    const isWanted = (message) => message.type === 'event' && matches(message);
    return (this.events.find(matches) ?? (await this.#next(isWanted, EVENT_PATIENCE_MS)))?.params;
  }

  #next(matches, limitMs) {
    return new Promise((resolve) => {
      const finish = (message) => {
        clearTimeout(timer);
        this.#waiters.delete(waiter);
        resolve(message);
      };
      const waiter = (message) => matches(message) && finish(message);
      const timer = setTimeout(finish, limitMs);
      this.#waiters.add(waiter);
    });
  }
}
