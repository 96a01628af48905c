/** Node's timers hold 31 bits of milliseconds, and fire at once beyond that. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A `late` for `Lifetime.within` that fails the wait with this message. */
export const failWith = (message: string) => (): never => {
  throw new Error(message);
};

/**
 * The time for which an object exists. It owns the object's listeners, timers and waits: when it ends, its
 * children end, its clean-ups run and its waits fail. So a wait ends with its answer, its timeout or its owner.
 */
export class Lifetime {
  readonly #cleanups = new Set<(reason: Error) => void>();
  #reason: Error | undefined;
  #signal: AbortSignal | undefined;

  /** Why it ended; `undefined` while it lasts. */
  get reason(): Error | undefined {
    return this.#reason;
  }

  get ended(): boolean {
    return this.#reason !== undefined;
  }

  /** Aborts at the end, for the functions of Node and of libraries that take a signal. */
  get signal(): AbortSignal {
    if (!this.#signal) {
      const controller = new AbortController();
      this.#signal = controller.signal;
      this.own((reason) => controller.abort(reason));
    }
    return this.#signal;
  }

  /** Runs `cleanup` at the end, or at once if that has passed. Returns a function that cancels it. */
  own(cleanup: (reason: Error) => void): () => void {
    if (this.#reason) cleanup(this.#reason);
    else this.#cleanups.add(cleanup);
    return () => this.#cleanups.delete(cleanup);
  }

  /** A lifetime that ends with this one, unless it ends before. */
  child(): Lifetime {
    const child = new Lifetime();
    child.own(this.own((reason) => child.end(reason)));
    return child;
  }

  /**
   * Waits until `start` settles the wait, or this lifetime ends. The functions that `start` returns are called
   * either way, to stop listening.
   */
  wait<T = void>(
    start: (resolve: (value: T) => void, reject: (error: unknown) => void) => (() => void)[] | (() => void) | void,
  ): Promise<T> {
    if (this.#reason) return Promise.reject(this.#reason);
    let stop: ReturnType<typeof start>;
    let disown: () => void;
    return new Promise<T>((resolve, reject) => {
      disown = this.own(reject);
      stop = start(resolve, reject);
    }).finally(() => {
      disown();
      if (Array.isArray(stop)) for (const each of stop) each();
      else stop?.();
    });
  }

  /** Like `work`, but fails when this lifetime ends first. */
  guard<T>(work: Promise<T>): Promise<T> {
    return this.within<T, never>(work, null, failWith('There is no limit'));
  }

  /** Like `guard`, but after `ms` the wait ends with what `late` returns or throws. `null` is no limit. */
  within<T, Late>(work: Promise<T>, ms: number | null, late: () => Late): Promise<T | Late> {
    // The end of the lifetime is the failure to report, whatever becomes of the work.
    if (this.#reason) void Promise.allSettled([work]);
    return this.wait<T | Late>((resolve, reject) => {
      work.then(resolve, reject);
      if (ms === null) return undefined;
      let immediate: NodeJS.Immediate | undefined;
      const giveUp = (): void => {
        try {
          resolve(late());
        } catch (error) {
          reject(error);
        }
      };
      // Node runs timers before it reads sockets. If we were the busy ones, the answer is waiting there.
      return [this.setTimeout(() => (immediate = setImmediate(giveUp)), ms), () => clearImmediate(immediate)];
    });
  }

  sleep(ms: number): Promise<void> {
    return this.wait((resolve) => this.setTimeout(resolve, ms));
  }

  /** Returns a function that cancels the timer. */
  setTimeout(callback: () => void, ms: number): () => void {
    let timer: NodeJS.Timeout;
    const fire = (): void => {
      disown();
      callback();
    };
    const arm = (left: number): void => {
      timer = left > MAX_TIMER_MS ? setTimeout(arm, MAX_TIMER_MS, left - MAX_TIMER_MS) : setTimeout(fire, left);
    };
    arm(ms);
    const disown = this.own(() => clearTimeout(timer));
    return () => {
      disown();
      clearTimeout(timer);
    };
  }

  /** Calls `callback` every `ms` until the end. Returns a function that stops it sooner. */
  setInterval(callback: () => void, ms: number): () => void {
    const tick = (): void => {
      cancel = this.setTimeout(tick, ms);
      callback();
    };
    let cancel = this.setTimeout(tick, ms);
    return () => cancel();
  }

  end(reason: Error): void {
    if (this.#reason) return;
    this.#reason = reason;
    for (const cleanup of this.#cleanups) cleanup(reason);
    this.#cleanups.clear();
  }
}
