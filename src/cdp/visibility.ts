import { pathToFileURL } from 'node:url';
import type { CdpConnection } from './connection.ts';

/** Whether the browser's file system has this folder. It is asked in a hidden page, which no client sees. */
export async function browserSeesFolder(connection: CdpConnection, folder: string): Promise<boolean> {
  const { root } = connection;
  const { targetId } = await root.send('Target.createTarget', { url: 'about:blank', hidden: true, background: true });
  try {
    const { sessionId } = await root.send('Target.attachToTarget', { targetId, flatten: true });
    const answer = await connection
      .session(sessionId)
      ?.send('Page.navigate', { url: `${pathToFileURL(folder).href}/` });
    return !/ERR_FILE_NOT_FOUND|ERR_ACCESS_DENIED/.test(answer?.errorText ?? '');
  } finally {
    root.post('Target.closeTarget', { targetId });
  }
}
