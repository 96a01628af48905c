import { Lifetime } from '../common/lifetime.ts';
import { CdpClosedError } from './errors.ts';
import { type CdpReply, CdpSession } from './session.ts';
import type { CdpCallMessage, CdpEventMessage, IncomingMessage, Transport } from './transport.ts';

export type { CdpCallMessage, CdpEventMessage };

type Parsed = Exclude<IncomingMessage, string>;

/** Sees the traffic of a connection, before any listener does. */
export interface CdpObserver {
  call?(message: CdpCallMessage): void;
  reply?(message: CdpReply): void;
  event?(message: CdpEventMessage): void;
}

/** Routes the messages of one browser to its flat sessions. */
export class CdpConnection {
  /** The session of the browser itself. */
  readonly root: CdpSession;
  /** Resolves, with the cause, once the connection is gone. */
  readonly closed: Promise<CdpClosedError>;
  /** Ends, with the cause, when the connection does. */
  readonly lifetime = new Lifetime();
  readonly observers = new Set<CdpObserver>();
  /** Gets what a listener throws: a fault of ours must not stop the messages behind it. */
  onListenerError: (error: unknown) => void = () => {};

  readonly #transport: Transport;
  readonly #sessions = new Map<string, CdpSession>();
  readonly #children = new Map<CdpSession, Set<CdpSession>>();
  #inbox: IncomingMessage[] = [];
  #inboxHead = 0;
  #draining = false;
  #lostBecause: string | undefined;
  #lastId = 0;
  #resolveClosed!: (error: CdpClosedError) => void;

  constructor(transport: Transport) {
    this.#transport = transport;
    this.root = this.#createSession(undefined);
    this.closed = new Promise((resolve) => (this.#resolveClosed = resolve));
    transport.listen(
      (message) => {
        this.#inbox.push(message);
        if (!this.#draining) this.#drain();
      },
      (reason) => {
        this.#lostBecause = reason;
        if (!this.#draining) this.close(reason);
      },
    );
  }

  session(id: string): CdpSession | undefined {
    return this.#sessions.get(id);
  }

  /** Fails every pending call with `reason`. */
  close(reason = 'The connection to the browser was closed'): void {
    if (this.root.closed) return;
    const error = new CdpClosedError('disconnected', reason);
    this.#closeSession(this.root, error);
    this.#transport.close();
    this.lifetime.end(error);
    this.#resolveClosed(error);
  }

  #createSession(sessionId: string | undefined): CdpSession {
    const session: CdpSession = new CdpSession(sessionId, (method, params) => {
      // CDP ids are 32-bit integers.
      const message = { id: (this.#lastId = (this.#lastId % 0x7fffffff) + 1), method, params, sessionId };
      this.#transport.send(message);
      if (!session.unobserved) for (const observer of this.observers) observer.call?.(message);
      return message.id;
    });
    return session;
  }

  /**
   * Handles one message, then lets every promise that it settled run before the next. So code after an
   * `await` sees the browser as it was at that reply, however the messages were split into chunks.
   */
  readonly #drain = (): void => {
    const message = this.#inbox[this.#inboxHead];
    this.#draining = message !== undefined;
    if (message === undefined) {
      this.#inbox = [];
      this.#inboxHead = 0;
      if (this.#lostBecause !== undefined) this.close(this.#lostBecause);
      return;
    }
    this.#inbox[this.#inboxHead++] = '';
    try {
      this.#dispatch(typeof message === 'string' ? (JSON.parse(message) as Parsed) : message);
    } catch (error) {
      this.onListenerError(error);
    }
    void Promise.resolve().then(this.#drainAfterMicrotasks);
  };

  readonly #drainAfterMicrotasks = (): void => process.nextTick(this.#drain);

  #dispatch(message: Parsed): void {
    const session = message.sessionId === undefined ? this.root : this.#sessions.get(message.sessionId);
    if ('id' in message) {
      for (const observer of this.observers) observer.reply?.(message);
      session?.receiveReply(message);
      return;
    }
    if (!session) return;
    if (message.method === 'Target.attachedToTarget') {
      const { sessionId } = message.params as { sessionId: string };
      const child = this.#createSession(sessionId);
      this.#sessions.set(sessionId, child);
      this.#children.set(session, (this.#children.get(session) ?? new Set<CdpSession>()).add(child));
    } else if (message.method === 'Target.detachedFromTarget') {
      const child = this.#sessions.get((message.params as { sessionId: string }).sessionId);
      if (child) {
        this.#children.get(session)?.delete(child);
        this.#closeSession(child, new CdpClosedError('detached', 'The target has closed'));
      }
    }
    if (!session.unobserved) for (const observer of this.observers) observer.event?.(message);
    session.receiveEvent(message.method, message.params);
  }

  /** Chromium does not report the detaching of a closed target's own children. */
  #closeSession(session: CdpSession, error: CdpClosedError): void {
    for (const child of this.#children.get(session) ?? []) this.#closeSession(child, error);
    this.#children.delete(session);
    if (session.id !== undefined) this.#sessions.delete(session.id);
    session.close(error);
  }
}
