import type { CdpConnection } from './connection.ts';
import { CdpClosedError } from './errors.ts';
import type { CdpSession } from './session.ts';

/** Asks the browser something in a blank page of our own, which no client sees. */
export async function inHiddenPage<T>(
  connection: CdpConnection,
  ask: (page: CdpSession) => Promise<T>,
  browserContextId?: string,
): Promise<T> {
  const { root } = connection;
  const { targetId } = await root.send('Target.createTarget', {
    url: 'about:blank',
    hidden: true,
    background: true,
    browserContextId,
  });
  try {
    const { sessionId } = await root.send('Target.attachToTarget', { targetId, flatten: true });
    const page = connection.session(sessionId);
    if (!page) throw new CdpClosedError('detached', 'The target has closed');
    return await ask(page);
  } finally {
    root.post('Target.closeTarget', { targetId });
  }
}
