import type { Protocol } from 'devtools-protocol';
import type { CdpConnection } from './connection.ts';
import { CdpClosedError } from './errors.ts';
import type { CdpSession } from './session.ts';

/** The hidden pages of one connection. */
class HiddenPages {
  readonly ids = new Set<string>();
  /** Settles once the ids of all that have been asked for are known. */
  opening: Promise<unknown> | undefined;

  async open(creating: Promise<{ targetId: string }>): Promise<string> {
    const noted = creating.then(({ targetId }) => (this.ids.add(targetId), targetId));
    const opening = Promise.allSettled([this.opening, noted]).then(() => {
      if (this.opening === opening) this.opening = undefined;
    });
    this.opening = opening;
    return noted;
  }
}

const hiddenPages = new WeakMap<CdpConnection, HiddenPages>();

/** Asks the browser something in a blank page of our own, which no client sees. */
export async function inHiddenPage<T>(
  connection: CdpConnection,
  ask: (page: CdpSession) => Promise<T>,
  browserContextId?: string,
): Promise<T> {
  const { root } = connection;
  const pages = hiddenPages.get(connection) ?? new HiddenPages();
  hiddenPages.set(connection, pages);
  const request = { url: 'about:blank', hidden: true, background: true, browserContextId };
  const targetId = await pages.open(root.send('Target.createTarget', request));
  try {
    const { sessionId } = await root.send('Target.attachToTarget', { targetId, flatten: true });
    const page = connection.session(sessionId);
    if (!page) throw new CdpClosedError('detached', 'The target has closed');
    return await ask(page);
  } finally {
    void Promise.allSettled([root.send('Target.closeTarget', { targetId })]).then(() => pages.ids.delete(targetId));
  }
}

/**
 * Calls `listener` for each target that the browser attaches, but for our hidden pages. The headless shell and
 * older browsers attach such a page like any tab, and before the reply that tells its id. So while one is being
 * opened, new targets wait for that reply; `targetsReported` waits for them.
 */
export function onTargetAttached(
  connection: CdpConnection,
  listener: (event: Protocol.Target.AttachedToTargetEvent) => void,
): void {
  connection.root.on('Target.attachedToTarget', (event) => {
    const pages = hiddenPages.get(connection);
    const report = (): void => {
      const { sessionId, targetInfo, waitingForDebugger } = event;
      if (!pages?.ids.has(targetInfo.targetId)) listener(event);
      else if (waitingForDebugger) connection.session(sessionId)?.post('Runtime.runIfWaitingForDebugger');
    };
    if (pages?.opening) pages.opening.then(report).catch(connection.onListenerError);
    else report();
  });
}

/** Resolves once `onTargetAttached` has told of every target so far. */
export const targetsReported = async (connection: CdpConnection): Promise<unknown> =>
  hiddenPages.get(connection)?.opening;
