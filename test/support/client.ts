import { once } from 'node:events';
import WebSocket from 'ws';

/** An error reply. `code` is the spec's error code. */
export class BidiFailure extends Error {
  code;
  constructor(reply) {
    super(`${reply.error}: ${reply.message}`);
    this.code = reply.error;
  }
}

/** Turns a remote value into the plain value that it describes. Nodes and the like stay as they are. */
export function plain(remote) {
  if (typeof remote === 'string') return remote;
  if (remote.type === 'null') return null;
  if (['undefined', 'string', 'number', 'boolean'].includes(remote.type)) return remote.value;
  if (remote.type === 'array') return remote.value.map(plain);
  if (remote.type === 'object' && remote.value) return Object.fromEntries(remote.value.map((pair) => pair.map(plain)));
  return remote;
}

/** A BiDi client that keeps every event, so that a test can ask for one after it has come. */
export class Client {
  /** Every event and reply, in the order of arrival. */
  messages = [];
  socket;
  #lastId = 0;
  #pending = new Map();
  #watchers = new Set<() => void>();

  static async connect(url, options?) {
    const client = new Client(new WebSocket(url, { maxPayload: 0, ...options }));
    await once(client.socket, 'open');
    return client;
  }

  constructor(socket) {
    this.socket = socket;
    socket.on('message', (data) => {
      const message = JSON.parse(data.toString());
      this.messages.push(message);
      this.#pending.get(message.id)?.(message);
      this.#pending.delete(message.id);
      for (const watcher of this.#watchers) watcher();
    });
    socket.on('close', () => {
      for (const settle of this.#pending.values()) settle({ error: 'closed', message: 'the socket closed' });
    });
  }

  /** Resolves with the result, or rejects with a `BidiFailure`. */
  send(method, params = {}): Promise<any> {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#pending.set(id, (reply) => (reply.error ? reject(new BidiFailure(reply)) : resolve(reply.result)));
      this.socket.send(JSON.stringify({ id, method, params }));
    });
  }

  /** The parameters of the events of this name so far. */
  events(method) {
    return this.messages.filter((message) => message.method === method).map((message) => message.params);
  }

  /** Resolves with the first truthy result of `check`, which runs now and after each message. */
  until(check): Promise<any> {
    return new Promise((resolve) => {
      const watcher = () => {
        const result = check();
        if (!result) return;
        this.#watchers.delete(watcher);
        resolve(result);
      };
      this.#watchers.add(watcher);
      watcher();
    });
  }

  /** The first matching event, past or future. */
  event(method, matches = (_params) => true) {
    return this.until(() => this.events(method).find(matches));
  }

  /** Forgets the messages so far. */
  clear() {
    this.messages = [];
  }

  /** `target` is a context id or a script target. Gives a plain value, and throws what the script throws. */
  async evaluate(target, expression, options = {}) {
    const reply = await this.send('script.evaluate', {
      target: typeof target === 'string' ? { context: target } : target,
      expression,
      awaitPromise: true,
      ...options,
    });
    if (reply.type === 'exception') throw new Error(reply.exceptionDetails.text);
    return plain(reply.result);
  }

  navigate(context, url, wait = 'complete') {
    return this.send('browsingContext.navigate', { context, url, wait });
  }

  async createTab(params = {}) {
    return (await this.send('browsingContext.create', { type: 'tab', ...params })).context;
  }

  async createUserContext(params = {}) {
    return (await this.send('browser.createUserContext', params)).userContext;
  }

  /** The ids of a context's child frames. */
  async frames(context) {
    const { contexts } = await this.send('browsingContext.getTree', { root: context });
    return contexts[0].children.map((child) => child.context);
  }

  async subscribe(events, scope = {}) {
    return (await this.send('session.subscribe', { events: [events].flat(), ...scope })).subscription;
  }

  async close() {
    if (this.socket.readyState === WebSocket.CLOSED) return;
    this.socket.close();
    await once(this.socket, 'close');
  }
}
