import type { Lifetime } from '../common/lifetime.ts';
import { ClassicError, type ClassicErrorCode } from './errors.ts';

/** No event tells that a selector has begun to match, or that an element has come into view. */
const RETRY_MS = 25;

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
    await lifetime.sleep(RETRY_MS);
  }
}
