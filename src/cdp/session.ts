import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';
import { CdpClosedError, CdpError, REFUSED_BY_VIEW, SESSION_NOT_FOUND, UnsupportedError } from './errors.ts';

export type CdpMethod = keyof ProtocolMapping.Commands;
export type CdpParams<M extends CdpMethod> = ProtocolMapping.Commands[M]['paramsType'];
export type CdpResult<M extends CdpMethod> = ProtocolMapping.Commands[M]['returnType'];
export type CdpEventName = keyof ProtocolMapping.Events;
export type CdpEvent<E extends CdpEventName> = ProtocolMapping.Events[E][0];

export interface CdpReply {
  id: number;
  result?: unknown;
  error?: { code: number; message: string; data?: string };
}

interface PendingCall {
  method: string;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** One CDP session. Every pending call fails when its target detaches or crashes. */
export class CdpSession {
  /** Keeps its calls and events from the connection's observers, so that no client or trace hears of them. */
  unobserved = false;
  readonly #pending = new Map<number, PendingCall>();
  readonly #listeners = new Map<string, ((params: never) => void)[]>();
  readonly #write: (method: string, params: object | undefined) => number;
  #closed: CdpClosedError | undefined;

  /** `write` sends a call and returns its id. The browser's own session has no `id`. */
  constructor(
    readonly id: string | undefined,
    write: (method: string, params: object | undefined) => number,
  ) {
    this.#write = write;
  }

  get closed(): CdpClosedError | undefined {
    return this.#closed;
  }

  send<M extends CdpMethod>(method: M, ...params: CdpParams<M>): Promise<CdpResult<M>> {
    return this.sendRaw(method, params[0]) as Promise<CdpResult<M>>;
  }

  /** For methods that are named at run time. */
  sendRaw(method: string, params?: object): Promise<unknown> {
    if (this.#closed) return Promise.reject(this.#closed);
    return new Promise((resolve, reject) => {
      this.#pending.set(this.#write(method, params), { method, resolve, reject });
    });
  }

  /** Sends a call whose outcome changes nothing for us, such as a clean-up in a page that may be gone. */
  post<M extends CdpMethod>(method: M, ...params: CdpParams<M>): void {
    if (!this.#closed) this.#write(method, params[0]);
  }

  /** Returns the function that stops listening. Listeners go with the session. */
  on<E extends CdpEventName>(event: E, listener: (params: CdpEvent<E>) => void): () => void {
    // Lists are replaced, not changed, so a listener may be removed while they are being called.
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
    return () => {
      const others = this.#listeners.get(event)?.filter((other) => other !== listener);
      if (others) this.#listeners.set(event, others);
    };
  }

  receiveReply({ id, result, error }: CdpReply): void {
    const call = this.#pending.get(id);
    if (!call) return;
    this.#pending.delete(id);
    if (!error) call.resolve(result);
    else if (error.code === SESSION_NOT_FOUND) call.reject(new CdpClosedError('detached', 'The target has closed'));
    else if (error.code === REFUSED_BY_VIEW) call.reject(new UnsupportedError(error.message));
    else
      call.reject(
        new CdpError(call.method, error.code, error.data ? `${error.message}: ${error.data}` : error.message),
      );
  }

  receiveEvent(event: string, params: unknown): void {
    // A crashed target stays attached and can be navigated again, so the session stays open.
    if (event === 'Inspector.targetCrashed') this.#failPending(new CdpClosedError('crashed', 'The tab has crashed'));
    const listeners = this.#listeners.get(event);
    if (listeners) for (const listener of listeners) listener(params as never);
  }

  close(error: CdpClosedError): void {
    this.#closed ??= error;
    this.#failPending(error);
    this.#listeners.clear();
  }

  #failPending(error: Error): void {
    for (const call of this.#pending.values()) call.reject(error);
    this.#pending.clear();
  }
}
