import type { Lifetime } from './lifetime.ts';

/** Runs pieces of work one at a time, in the order in which they came. */
export class Queue {
  /** Each function starts one piece of work. */
  readonly #waiting = new Set<() => void>();
  #busy = false;

  /**
   * Runs `work` after those before it. When `owner` ends, the work fails, whether it was waiting or running, and
   * the next goes on.
   */
  async run<T>(owner: Lifetime, work: () => T | Promise<T>): Promise<T> {
    if (this.#busy) {
      await owner.wait((resolve) => {
        this.#waiting.add(resolve);
        return owner.own(() => this.#waiting.delete(resolve));
      });
    }
    this.#busy = true;
    try {
      if (owner.reason) throw owner.reason;
      return await owner.guard(Promise.resolve(work()));
    } finally {
      this.#startNext();
    }
  }

  #startNext(): void {
    const [next] = this.#waiting;
    this.#busy = next !== undefined;
    if (!next) return;
    this.#waiting.delete(next);
    next();
  }
}
