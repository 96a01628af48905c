/**
 * The time for which an object exists. It owns the object's listeners, timers and waits:
 * when it ends, its children end, its clean-ups run and its waits fail.
 */
export class Lifetime {
  readonly #cleanups = new Set<(reason: Error) => void>();
  #reason: Error | undefined;

  /** Why it ended; `undefined` while it lasts. */
  get reason(): Error | undefined {
    return this.#reason;
  }

  get ended(): boolean {
    return this.#reason !== undefined;
  }

  /** Runs `cleanup` at the end, or at once if that has passed. Returns a function that cancels it. */
  own(cleanup: (reason: Error) => void): () => void {
    if (this.#reason) cleanup(this.#reason);
    else this.#cleanups.add(cleanup);
    return () => this.#cleanups.delete(cleanup);
  }

  child(): Lifetime {
    const child = new Lifetime();
    child.own(this.own((reason) => child.end(reason)));
    return child;
  }

  /**
   * Waits until `start` settles the wait, or this lifetime ends. The function that `start` returns
   * is called either way, to stop listening.
   */
  wait<T = void>(
    start: (resolve: (value: T) => void, reject: (error: unknown) => void) => (() => void) | void,
  ): Promise<T> {
    if (this.#reason) return Promise.reject(this.#reason);
    let stop: (() => void) | void;
    let disown: () => void;
    return new Promise<T>((resolve, reject) => {
      disown = this.own(reject);
      stop = start(resolve, reject);
    }).finally(() => {
      disown();
      stop?.();
    });
  }

  /** Like `promise`, but fails when this lifetime ends first. */
  guard<T>(promise: Promise<T>): Promise<T> {
    if (this.#reason) promise.catch(() => {});
    return this.wait((resolve, reject) => void promise.then(resolve, reject));
  }

  /** Returns a function that cancels the timer. */
  setTimeout(callback: () => void, ms: number): () => void {
    const timer = setTimeout(() => {
      disown();
      callback();
    }, ms);
    const disown = this.own(() => clearTimeout(timer));
    return () => {
      disown();
      clearTimeout(timer);
    };
  }

  end(reason: Error): void {
    if (this.#reason) return;
    this.#reason = reason;
    for (const cleanup of this.#cleanups) cleanup(reason);
    this.#cleanups.clear();
  }
}
