import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { type CommandMessage, errorMessage, readMessage, successMessage } from '../bidi/envelope.ts';
import { BidiError } from '../bidi/errors.ts';
import { CLIENT_LIMITS } from '../bidi/json.ts';
import type { LargeMessage } from '../common/json/incoming.ts';
import { type JsonText, Outbox } from '../common/json/outgoing.ts';
import { readLargeMessages } from '../common/json/websocket.ts';
import { Lifetime } from '../common/lifetime.ts';
import { isCommand, toBidiError } from '../mapper/mapper.ts';
import { MAX_MESSAGE_BYTES, MAX_QUEUED_BYTES } from './options.ts';
import type { ServerSession, SessionSocket } from './session.ts';
import type { Sessions } from './sessions.ts';

const [GOING_AWAY, POLICY_VIOLATION] = [1001, 1008];
/** The most that a WebSocket close frame can say. */
const MAX_REASON_BYTES = 123;

/** One client's BiDi socket. It belongs to a session from the start, or from its `session.new`. */
export class ClientSocket implements SessionSocket {
  readonly #socket: WebSocket;
  readonly #stream: Duplex;
  readonly #sessions: Sessions;
  readonly #socketBase: string;
  readonly #lifetime = new Lifetime();
  readonly #outbox = new Outbox({
    whole: (text) => this.#write(text, true),
    slice: (bytes, last) => this.#write(bytes, last),
  });
  /** Whether a large message has been written in part. */
  #midMessage = false;
  #session: ServerSession | undefined;
  #creating = false;
  #corked = false;
  /** Any bytes from the client show that it is alive, not only a pong. */
  #silentBeats = 0;

  constructor(socket: WebSocket, stream: Duplex, sessions: Sessions, socketBase: string, session?: ServerSession) {
    this.#socket = socket;
    this.#stream = stream;
    this.#sessions = sessions;
    this.#socketBase = socketBase;
    this.#session = session;
    session?.addSocket(this);
    readLargeMessages(
      socket,
      stream,
      { ...CLIENT_LIMITS, maxBytes: MAX_MESSAGE_BYTES },
      (message) => void this.#receive(message),
    );
    stream.on('data', () => (this.#silentBeats = 0));
    socket.on('message', (data: Buffer, binary) => void this.#receive(binary ? undefined : data.toString()));
    // `ws` closes the socket itself, with the right code: 1009 for a message that is too long.
    socket.on('error', ({ message }) => this.#session?.logger.warn({ reason: message }, 'Socket closed'));
    socket.on('close', () => {
      this.#lifetime.end(new Error('The client has gone'));
      this.#session?.removeSocket(this);
    });
  }

  /** Pings, and drops a socket that has let two pings pass. */
  heartbeat(): void {
    if (this.#silentBeats++ < 2) this.#socket.ping();
    else this.#socket.terminate();
  }

  send(message: JsonText): void {
    if (this.#socket.readyState === this.#socket.OPEN) this.#outbox.send(message);
  }

  /** What has been sent leaves first. */
  close(reason: string): void {
    this.#session?.removeSocket(this);
    this.#outbox.send(() => this.#closeNow(reason, GOING_AWAY));
  }

  #closeNow(reason: string, code: number): void {
    this.#session?.removeSocket(this);
    this.#socket.close(code, reason.replace(/[^ -~]/g, ' ').slice(0, MAX_REASON_BYTES));
  }

  #write(data: string | Buffer, last: boolean): void {
    const socket = this.#socket;
    if (socket.readyState !== socket.OPEN) return;
    if (!this.#midMessage && socket.bufferedAmount > MAX_QUEUED_BYTES) {
      const reason = `The client has left more than ${MAX_QUEUED_BYTES / 2 ** 20} MB unread`;
      this.#session?.logger.warn({ reason }, 'Socket closed');
      return this.#closeNow(reason, POLICY_VIOLATION);
    }
    this.#midMessage = !last;
    socket.send(data, { binary: false, fin: last });
    if (!this.#corked) {
      // The first message of a turn of the event loop leaves at once, and all the others in one write.
      this.#corked = true;
      this.#stream.cork();
      setImmediate(this.#uncork);
    }
  }

  readonly #uncork = (): void => {
    this.#corked = false;
    this.#stream.uncork();
  };

  async #receive(text: string | LargeMessage | undefined): Promise<void> {
    const message = readMessage(text, isCommand);
    const trace = this.#session?.trace;
    if ('error' in message) {
      trace?.refusal(message.id, message.error);
      return this.send(errorMessage(message.id, message.error));
    }
    try {
      const { id, method, params } = message;
      const result = trace
        ? await trace.command({ protocol: 'bidi', clientId: id, method, params }, () => this.#execute(message))
        : await this.#execute(message);
      this.send(successMessage(id, result));
    } catch (error) {
      this.send(errorMessage(message.id, toBidiError(error)));
    }
  }

  #execute({ method, params }: CommandMessage): object | Promise<object> {
    const session = this.#session;
    if (method === 'session.status') return this.#sessions.status();
    if (method === 'session.new') return this.#newSession(params);
    if (!session) throw new BidiError('invalid session id', 'This socket has no session; send session.new first');
    if (method === 'session.end') return session.end('The client ended the session').then(() => ({}));
    if (method === 'browser.close') return session.end('The client closed the browser', true).then(() => ({}));
    return session.run(method, () => session.mapper.execute(method, params));
  }

  /** https://w3c.github.io/webdriver-bidi/#command-session-new */
  async #newSession({ capabilities = {} }: CommandMessage['params']): Promise<object> {
    if (this.#session || this.#creating)
      throw new BidiError('session not created', 'This socket has a session already');
    this.#creating = true;
    try {
      const request = { capabilities, http: false, socketBase: this.#socketBase, client: this.#lifetime };
      const { session, result } = await this.#sessions.create(request);
      this.#session = session;
      if (!this.#lifetime.ended) session.addSocket(this);
      return result;
    } finally {
      this.#creating = false;
    }
  }
}
