import { BidiError } from '../../bidi/errors.ts';
import { CdpClosedError, CdpError } from '../../cdp/errors.ts';

/** The realm went away. If the script had not `started`, it can be run in the realm that follows. */
export class RealmGoneError extends BidiError {
  constructor(readonly started: boolean) {
    super(started ? 'unknown error' : 'no such frame', 'Execution context was destroyed: the page navigated or closed');
  }
}

/** Chromium's words for a call that met a document on its way out. */
const DOCUMENT_GONE =
  /navigated or closed|Target crashed|Promise was collected|Not attached to an active page|No frame|Frame with the given (frameId|id) (is|was) not found/;

const ENDED = new Set(['no such frame', 'no such user context', 'invalid session id']);

/** Whether a call failed only because its document, tab, user context or browser has gone. */
export function isGone(error: unknown): boolean {
  if (error instanceof CdpError) return DOCUMENT_GONE.test(error.reason);
  return (
    error instanceof CdpClosedError ||
    error instanceof RealmGoneError ||
    (error instanceof BidiError && ENDED.has(error.code))
  );
}

/** For the `catch` of work that no longer matters once its page has gone. Every other failure is kept. */
export function ignoreGone(error: unknown): undefined {
  if (!isGone(error)) throw error;
  return undefined;
}
