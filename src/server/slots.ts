import type { Lifetime } from '../common/lifetime.ts';
import type { Metrics } from './metrics.ts';
import { type Config, MAX_WAITING_SESSIONS } from './options.ts';

/** A request for a session that waits for a slot. */
export interface Waiting {
  /** As from `Date.now()`. */
  readonly since: number;
  /** Whether it came over HTTP, and not as `session.new`. */
  readonly http: boolean;
  /** Its `se:name`. */
  readonly name?: string;
}

/** Room for sessions, handed out in the order of the requests. */
export class Slots {
  readonly #config: Config;
  readonly #metrics: Metrics;
  /** How many sessions the browser of `--attach` admits. */
  readonly #room: () => number;
  /** A slot is taken from the request for a session until nothing of that session is left. */
  readonly #taken = new Set<Lifetime>();
  readonly #waiting = new Map<Lifetime, Waiting & { admit(): void }>();

  constructor(config: Config, metrics: Metrics, room: () => number) {
    this.#config = config;
    this.#metrics = metrics;
    this.#room = room;
    metrics.sessionCounts = () => ({ taken: this.#taken.size, waiting: this.#waiting.size });
  }

  /** Longest wait first. */
  get waiting(): Waiting[] {
    return [...this.#waiting.values()].map(({ since, http, name }) => ({ since, http, name }));
  }

  /** Why no session can start now, if so. */
  get full(): string | undefined {
    const [room, { maxSessions }] = [this.#room(), this.#config];
    if (this.#taken.size >= room)
      return `The attached browser admits ${room === 1 ? 'one session' : `${room} sessions`} at a time`;
    return this.#taken.size >= maxSessions ? `All ${maxSessions} session(s) are in use; see --max-sessions` : undefined;
  }

  /** Waits up to `--queue-timeout`, or until `request` ends. Call `free` afterwards, whatever the outcome. */
  async take(request: Lifetime, asking: Omit<Waiting, 'since'>): Promise<void> {
    this.#admitNext();
    const { full } = this;
    if (full === undefined) return void this.#taken.add(request);
    const seconds = this.#config.queueTimeout;
    if (seconds === 0) throw new Error(full);
    if (this.#waiting.size === MAX_WAITING_SESSIONS) {
      this.#metrics.queued('full', 0);
      throw new Error(`${full}. The queue is full too: ${MAX_WAITING_SESSIONS} requests wait`);
    }

    const since = Date.now();
    let outcome = 'left';
    try {
      await request.wait((admit, reject) => {
        this.#waiting.set(request, { ...asking, since, admit });
        return request.setTimeout(() => {
          outcome = 'timeout';
          reject(new Error(`No session ended within ${seconds} s of --queue-timeout. ${full}`));
        }, seconds * 1000);
      });
      outcome = 'admitted';
    } finally {
      this.#metrics.queued(outcome, Date.now() - since);
    }
  }

  free(request: Lifetime): void {
    this.#waiting.delete(request);
    this.#taken.delete(request);
    this.#admitNext();
  }

  /** Fails the requests that wait. */
  turnAway(reason: Error): void {
    for (const request of this.#waiting.keys()) request.end(reason);
  }

  #admitNext(): void {
    for (const [request, waiting] of this.#waiting) {
      if (this.full !== undefined) return;
      this.#waiting.delete(request);
      this.#taken.add(request);
      waiting.admit();
    }
  }
}
