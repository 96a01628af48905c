import { isDeepStrictEqual } from 'node:util';
import { Lifetime } from '../../common/lifetime.ts';
import type { Browser } from '../browser.ts';
import { watchForFreeze } from '../watchdog.ts';
import { SharedBrowser } from './shared-browser.ts';

/** How long a launched browser without sessions waits for the next. */
export const IDLE_MS = 60_000;
/** A suite that gives each test other switches must not leave a browser behind for each. */
export const MAX_IDLE_BROWSERS = 4;
/** Chromium's own process grows a little with each context, so after this many sessions it takes no more. */
export const RETIRE_AFTER_SESSIONS = 500;

/** The kind of browser that a session wants. Sessions with equal ones may share. */
export interface Kind {
  /** Of an attached browser there is only the one: it is never retired, and never held without a session. */
  attached: boolean;
  ignoresCertificateErrors: boolean;
}

interface Entry<K> {
  kind: K;
  /** Ends when the browser is to close. */
  lifetime: Lifetime;
  started: Promise<SharedBrowser>;
  sessions: number;
  served: number;
  cancelIdle?: () => void;
}

/** Gives each session a view, in a running browser of its kind that has room, or else in a new one. */
export class SharedPool<K extends Kind> {
  readonly #sessionsPerBrowser: number;
  readonly #heartbeatMs: number;
  readonly #start: (kind: K, owner: Lifetime) => Promise<Browser>;
  readonly #lifetime = new Lifetime();
  readonly #entries = new Set<Entry<K>>();
  /** Those without a session, the longest idle first. */
  readonly #idle = new Set<Entry<K>>();
  readonly #closing = new Set<Promise<unknown>>();

  constructor(sessionsPerBrowser: number, heartbeatMs: number, start: (kind: K, owner: Lifetime) => Promise<Browser>) {
    this.#sessionsPerBrowser = sessionsPerBrowser;
    this.#heartbeatMs = heartbeatMs;
    this.#start = start;
  }

  /** When `owner` ends the wait fails, but the browser goes on starting for the others who wait. */
  async take(kind: K, owner: Lifetime): Promise<Browser> {
    if (this.#lifetime.reason) throw this.#lifetime.reason;
    const entry = this.#withRoom(kind) ?? this.#add(kind);
    entry.cancelIdle?.();
    this.#idle.delete(entry);
    entry.sessions++;
    entry.served++;
    const shared = await owner.guard(entry.started).catch(async (error: unknown) => {
      await this.#leave(entry);
      throw error;
    });
    const opening = shared.open(() => this.#leave(entry));
    return owner.guard(opening).catch((error: unknown) => {
      void Promise.allSettled([opening.then((late) => late.close())]);
      throw error;
    });
  }

  /** Closes each browser as soon as it has no session. The last session of each waits for that. */
  async close(): Promise<void> {
    this.#lifetime.end(new Error('The server is shutting down'));
    for (const entry of this.#idle) void this.#remove(entry);
    await Promise.all(this.#closing);
  }

  /** The fullest, so that the others can empty and close. */
  #withRoom(kind: K): Entry<K> | undefined {
    return [...this.#entries]
      .filter((entry) => entry.sessions < this.#sessionsPerBrowser && !isRetired(entry))
      .filter((entry) => isDeepStrictEqual(entry.kind, kind))
      .sort((a, b) => b.sessions - a.sessions)[0];
  }

  #add(kind: K): Entry<K> {
    const lifetime = new Lifetime();
    const started = this.#start(kind, lifetime).then((browser) => {
      watchForFreeze(browser.connection, this.#heartbeatMs);
      browser.connection.lifetime.own(() => queueMicrotask(() => void this.#remove(entry)));
      return new SharedBrowser(browser, kind.ignoresCertificateErrors);
    });
    const entry: Entry<K> = { kind, lifetime, started, sessions: 0, served: 0 };
    this.#entries.add(entry);
    // The sessions that wait for it get the error.
    started.catch(() => this.#remove(entry));
    return entry;
  }

  async #leave(entry: Entry<K>): Promise<void> {
    if (--entry.sessions > 0 || !this.#entries.has(entry)) return;
    if (entry.kind.attached || isRetired(entry) || this.#lifetime.ended) return this.#remove(entry);
    entry.cancelIdle = entry.lifetime.setTimeout(() => void this.#remove(entry), IDLE_MS);
    this.#idle.add(entry);
    const [longestIdle] = this.#idle;
    if (longestIdle && this.#idle.size > MAX_IDLE_BROWSERS) void this.#remove(longestIdle);
  }

  async #remove(entry: Entry<K>): Promise<void> {
    if (!this.#entries.delete(entry)) return;
    this.#idle.delete(entry);
    entry.lifetime.end(new Error('No session needs the browser any more'));
    // A browser that failed to start has nothing to close, and a folder that stays is removed by a later run.
    const closing = Promise.allSettled([entry.started.then(({ browser }) => browser.close())]);
    this.#closing.add(closing);
    await closing;
    this.#closing.delete(closing);
  }
}

const isRetired = ({ kind, served }: Entry<Kind>): boolean => !kind.attached && served >= RETIRE_AFTER_SESSIONS;
