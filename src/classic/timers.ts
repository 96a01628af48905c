import type { Lifetime } from '../mapper/model/lifetime.ts';
import { ClassicError, type ClassicErrorCode } from './errors.ts';

/** A timer holds 31 bits. A longer limit is as good as none. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** No event tells that a selector has begun to match, or that an element has come into view. */
const RETRY_MS = 25;

/** Like `work`, but ends as `late` does if that takes more than `ms`. */
export function within<T>(lifetime: Lifetime, ms: number | null, work: Promise<T>, late: () => T): Promise<T> {
  if (ms === null || ms > MAX_TIMER_MS) return work;
  work.catch(() => {});
  return lifetime.wait<T>((resolve, reject) => {
    work.then(resolve, reject);
    return lifetime.setTimeout(() => void Promise.resolve().then(late).then(resolve, reject), ms);
  });
}

/** Repeats `attempt` while it fails with one of the given errors, each for its number of milliseconds. */
export async function retrying<T>(
  lifetime: Lifetime,
  patience: Partial<Record<ClassicErrorCode, number | null>>,
  attempt: () => Promise<T>,
): Promise<T> {
  const start = performance.now();
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      const limit = error instanceof ClassicError ? patience[error.code] : undefined;
      if (limit === undefined || performance.now() - start >= (limit ?? Infinity)) throw error;
    }
    await lifetime.wait((resolve) => lifetime.setTimeout(resolve, RETRY_MS));
  }
}
