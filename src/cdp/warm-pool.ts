import { isDeepStrictEqual } from 'node:util';
import { Lifetime } from '../common/lifetime.ts';
import type { Browser } from './browser.ts';
import type { LaunchOptions } from './launch.ts';
import { switchValue } from './switches.ts';

type Launch = (options: LaunchOptions, owner: Lifetime) => Promise<Browser>;

/** A new session's first page loads before the next browser starts, rather than beside it. */
const REFILL_DELAY_MS = 1000;

/** Keeps fresh browsers started ahead, with the options last asked for. Each is handed out once. */
export class WarmPool {
  readonly #size: number;
  readonly #launch: Launch;
  readonly #lifetime = new Lifetime();
  readonly #closing = new Set<Promise<unknown>>();
  #options: LaunchOptions | undefined;
  #spares: Promise<Browser | undefined>[] = [];
  #cancelRefill: (() => void) | undefined;

  constructor(size: number, launch: Launch) {
    this.#size = size;
    this.#launch = launch;
  }

  /** Starts browsers until there are enough with these options, and closes those with others. */
  fill(options: LaunchOptions): void {
    this.#expect(options);
    while (this.#spares.length < this.#size && !this.#lifetime.ended) {
      // The session that finds no spare launches a browser itself, and so gets the error.
      this.#spares.push(this.#launch(options, this.#lifetime).catch(() => undefined));
    }
  }

  async take(options: LaunchOptions, owner: Lifetime): Promise<Browser> {
    // Only one browser at a time can have a given profile or port.
    const exclusive = ['user-data-dir', 'remote-debugging-port'].some((name) =>
      switchValue(
        options.args.map((arg) => `--${arg}`),
        name,
      ),
    );
    if (exclusive || this.#size === 0) return this.#launch(options, owner);
    this.#expect(options);
    try {
      for (let next = this.#spares.shift(); next; next = this.#spares.shift()) {
        const spare = await next;
        if (spare && !spare.connection.root.closed) return spare;
        await spare?.close();
      }
      return await this.#launch(options, owner);
    } finally {
      this.#cancelRefill?.();
      this.#cancelRefill = this.#lifetime.setTimeout(() => this.fill(this.#options ?? options), REFILL_DELAY_MS);
    }
  }

  async close(): Promise<void> {
    this.#lifetime.end(new Error('The server is shutting down'));
    this.#expect(undefined);
    await Promise.all(this.#closing);
  }

  #expect(options: LaunchOptions | undefined): void {
    if (isDeepStrictEqual(options, this.#options)) return;
    this.#options = options;
    const closing = Promise.allSettled(this.#spares.splice(0).map(async (spare) => (await spare)?.close()));
    this.#closing.add(closing);
    void closing.then(() => this.#closing.delete(closing));
  }
}
