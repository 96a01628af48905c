import { isDeepStrictEqual } from 'node:util';
import { Lifetime } from '../common/lifetime.ts';
import type { Browser } from './browser.ts';

/** Keeps fresh browsers, or views of a shared one, ready ahead, of the kind last asked for. Each is handed out once. */
export class WarmPool<Kind> {
  readonly #size: number;
  readonly #refillDelayMs: number;
  readonly #start: (kind: Kind, owner: Lifetime) => Promise<Browser>;
  readonly #lifetime = new Lifetime();
  readonly #closing = new Set<Promise<unknown>>();
  #kind: Kind | undefined;
  #spares: Promise<Browser | undefined>[] = [];
  #cancelRefill: (() => void) | undefined;

  /** `refillDelayMs` lets a new session's first page load before the next spare starts, rather than beside it. */
  constructor(size: number, refillDelayMs: number, start: (kind: Kind, owner: Lifetime) => Promise<Browser>) {
    this.#size = size;
    this.#refillDelayMs = refillDelayMs;
    this.#start = start;
  }

  /** Starts spares until there are enough of this kind, and closes those of another. */
  fill(kind: Kind): void {
    this.#expect(kind);
    while (this.#spares.length < this.#size && !this.#lifetime.ended) {
      // The session that finds no spare starts a browser itself, and so gets the error.
      this.#spares.push(this.#start(kind, this.#lifetime).catch(() => undefined));
    }
  }

  async take(kind: Kind, owner: Lifetime): Promise<Browser> {
    if (this.#size === 0) return this.#start(kind, owner);
    this.#expect(kind);
    try {
      for (let next = this.#spares.shift(); next; next = this.#spares.shift()) {
        const spare = await next;
        if (spare && !spare.connection.root.closed) return spare;
        await spare?.close();
      }
      return await this.#start(kind, owner);
    } finally {
      this.#cancelRefill?.();
      this.#cancelRefill = this.#lifetime.setTimeout(() => this.fill(this.#kind ?? kind), this.#refillDelayMs);
    }
  }

  /** Closes the spares. The next `take` starts new ones. */
  async empty(): Promise<void> {
    this.#cancelRefill?.();
    this.#expect(undefined);
    await Promise.all(this.#closing);
  }

  close(): Promise<void> {
    this.#lifetime.end(new Error('The server is shutting down'));
    return this.empty();
  }

  #expect(kind: Kind | undefined): void {
    if (isDeepStrictEqual(kind, this.#kind)) return;
    this.#kind = kind;
    const closing = Promise.allSettled(this.#spares.splice(0).map(async (spare) => (await spare)?.close()));
    this.#closing.add(closing);
    void closing.then(() => this.#closing.delete(closing));
  }
}
