import { type Navigable, RealmGoneError, untilPrompt } from '../mapper/index.ts';
import { callInFrame } from './call.ts';
import { ClassicError, type ClassicErrorCode } from './errors.ts';
import { untilInteractable } from './page/click.page.ts';
import type { Reference } from './references.ts';
import type { ClassicSession } from './session.ts';

/** The longest that the page watches at a time. It bounds what a change costs that the page cannot see, as in a parent frame. */
const WATCH_MS = 250;

/** Suites written for chromedriver count on an overlay getting this long to fade. */
const OVERLAY_PATIENCE_MS = 1000;

/**
 * Repeats `attempt` while it fails with one of the given errors, each for its number of milliseconds.
 * Between attempts, `watch` waits in the page for at most `ms` until another is worthwhile.
 */
export async function retrying<T>(
  session: ClassicSession,
  patience: Partial<Record<ClassicErrorCode, number | null>>,
  attempt: () => Promise<T>,
  watch: (ms: number) => Promise<unknown>,
): Promise<T> {
  const { frame, command } = session;
  const start = performance.now();
  for (;;) {
    let left: number;
    try {
      return await attempt();
    } catch (error) {
      const limit = error instanceof ClassicError ? patience[error.code] : undefined;
      left = limit === undefined ? 0 : (limit ?? Infinity) - (performance.now() - start);
      if (left <= 0) throw error;
    }
    const ms = Math.min(left, WATCH_MS);
    // Whatever makes the watch fail, the next attempt meets it too, and reports it.
    const watching = Promise.allSettled([watch(ms)]);
    // A document that may run no script runs no timer either.
    await command.lifetime.within(untilPrompt(frame.top, watching), ms, () => {});
  }
}

/** Repeats `attempt` until the element is interactable. Gives `undefined` if the page has left meanwhile. */
export function whenInteractable<T>(
  session: ClassicSession,
  element: Reference,
  attempt: () => Promise<T>,
): Promise<T | undefined> {
  const { frame, timeouts } = session;
  const patience = { 'element not interactable': timeouts.implicit, 'element click intercepted': OVERLAY_PATIENCE_MS };
  const watch = (ms: number): Promise<void> => callInFrame(frame, untilInteractable, element, ms);
  return retrying(session, patience, attempt, watch).catch((error: unknown) => {
    if (error instanceof RealmGoneError) return undefined;
    throw error;
  });
}

/** Input may close the frame that it is sent to; that is no failure. */
export function unlessClosed(frame: Navigable, input: Promise<void>): Promise<void> {
  return input.catch((error: unknown) => {
    if (!frame.lifetime.ended) throw error;
  });
}
