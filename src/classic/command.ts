import type { Lifetime } from '../common/lifetime.ts';
import type { Navigable } from '../mapper/index.ts';
import { ClassicError } from './errors.ts';

/** How long a command runs before its page is checked, and the time between checks. Most commands never see one. */
const CHECK_MS = 500;
/** What a page gets beyond the page load timeout, so that a timeout of next to nothing spares a healthy page. */
const GRACE_MS = 1500;

const FINISHED = new Error('The command has finished');

/**
 * One classic command while it runs. Commands take turns, so one that waited for ever on a page that does not answer
 * (a loop, a synchronous request, a prompt in another tab of its process) would wedge the whole session.
 */
export class Command {
  /** Owns the command's waits, so that after a timeout it does nothing more. */
  readonly lifetime: Lifetime;
  readonly #page: () => Navigable | undefined;
  readonly #limit: number | null;
  #stopWatching: (() => void) | undefined;
  #hasOwnLimit = false;

  /** The command fails once its `page` has been silent for `limit` milliseconds. */
  constructor(owner: Lifetime, page: () => Navigable | undefined, limit: number | null) {
    this.lifetime = owner.child();
    this.#page = page;
    this.#limit = limit;
  }

  async run(work: () => unknown): Promise<unknown> {
    try {
      this.#checkSoon();
      return await this.lifetime.guard(Promise.resolve(work()));
    } finally {
      this.lifetime.end(FINISHED);
    }
  }

  /** From here on the command has a limit of its own: a client's script may keep the page busy until its timeout. */
  useOwnLimit(): void {
    this.#hasOwnLimit = true;
    this.#stopWatching?.();
  }

  #checkSoon(): void {
    const limit = this.#limit;
    if (limit === null || this.#hasOwnLimit) return;
    this.#stopWatching = this.lifetime.setTimeout(() => {
      const page = this.#page();
      if (!page) return;
      const cancel = this.lifetime.setTimeout(() => {
        this.lifetime.end(new ClassicError('timeout', `The page did not answer within ${limit} ms`));
      }, limit + GRACE_MS);
      this.#stopWatching = cancel;
      const answers = [...new Set([page.target, page.top.target])].map((target) => target.ping());
      void Promise.allSettled(answers).then(() => {
        cancel();
        if (!this.lifetime.ended) this.#checkSoon();
      });
    }, CHECK_MS);
  }
}
